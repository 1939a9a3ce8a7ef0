"""The two ways in which LowState is described to DDS peers. The bytes on the wire are the same.

Peers match only if their descriptions agree. The vendor's Cyclone DDS 0.10 calls a one-byte field
an octet. The same SDK on version 11 calls it a uint8, and a 0.10 process that is sent that
description crashes. So HALO speaks as the robot does, and adds the other description only for a
peer that has announced it first.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any


def raw_type(*, as_robot: bool) -> Any:
    """Return a twin of the SDK's `LowState_` whose messages are CDR bytes, in `.data`."""
    from cyclonedds.idl import make_idl_struct, types
    from unitree_sdk2py.idl.unitree_hg.msg.dds_ import LowState_, MotorState_

    def twin(original: Any, **fields: Any) -> Any:
        name, fields = original.__idl_typename__, original.__annotations__ | fields
        return make_idl_struct(original.__name__, name, fields)

    small = getattr(types, "byte", types.uint8) if as_robot else types.uint8
    message = twin(
        LowState_,
        mode_pr=small,
        mode_machine=small,
        motor_state=types.array[twin(MotorState_, mode=small), 35],
        wireless_remote=types.array[small, 40],
    )
    message.deserialize = lambda data, **_: SimpleNamespace(data=data)
    message.serialize = lambda self, **_: self.data
    return message


def watch_for_other_type(domain: int, topic: str, *, writers: bool) -> Callable[[], Any]:
    """Return a check that gives the uint8 type once, after a writer or reader has announced it."""
    from cyclonedds import builtin
    from cyclonedds.domain import DomainParticipant
    from cyclonedds.idl import types

    if not hasattr(types, "byte"):
        return lambda: None
    kind = builtin.BuiltinTopicDcpsPublication if writers else builtin.BuiltinTopicDcpsSubscription
    participant = DomainParticipant(domain)
    peers = builtin.BuiltinDataReader(participant, kind)
    peers.participant_kept_alive = participant
    other = raw_type(as_robot=False)
    wanted = (topic, other.__idl__.get_type_id())

    def check() -> Any:
        nonlocal other
        if other and any((peer.topic_name, peer.type_id) == wanted for peer in peers.take(1000)):
            found, other = other, None
            return found
        return None

    return check
