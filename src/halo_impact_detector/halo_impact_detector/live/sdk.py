"""The only module that calls `unitree_sdk2py`. It moves LowState as bytes, without its objects."""

import importlib.util
import re
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from halo_impact_detector.errors import HaloError

TOPIC = "rt/lowstate"
SLOW_TOPIC = "rt/lf/lowstate"
LOOPBACK = "lo"
MAX_DOMAIN = 232


def require(domain: int) -> None:
    """Raise HaloError unless the SDK is installed and `domain` is a DDS domain."""
    if not 0 <= domain <= MAX_DOMAIN:
        raise HaloError(f"A DDS domain is from 0 to {MAX_DOMAIN}, not {domain}. A G1 uses 0.")
    if importlib.util.find_spec("unitree_sdk2py") is None:
        raise HaloError(
            "This needs the 'unitree' extra, or the vendor's unitree_sdk2py. "
            "In HALO's checkout, run: pip install '.[unitree]'"
        )


def subscribe(interface: str, domain: int, topic: str, handler: Callable[[bytes], None]) -> Any:
    """Call `handler` with each message's CDR, for as long as the result is kept.

    From here on the SDK's `LowState_` no longer deserialises in this process.
    """
    channel, message_type = _join(interface, domain)
    message_type.deserialize = lambda data, **_: SimpleNamespace(data=data)
    subscriber = channel.ChannelSubscriber(topic, message_type)
    # Without a queue the handler runs in the receiving thread, and nothing is dropped.
    subscriber.Init(lambda message: handler(message.data), 0)
    return subscriber


def publish_on_loopback(domain: int, topic: str = TOPIC) -> Callable[[bytes], None]:
    """Return a function that sends one message's CDR to this computer alone."""
    channel, message_type = _join(LOOPBACK, domain)
    publisher = channel.ChannelPublisher(topic, message_type)
    publisher.Init()
    message = object.__new__(message_type)

    def send(data: bytes) -> None:
        message.serialize = lambda **_: data
        publisher.Write(message)

    return send


_joined: set[tuple[str, int]] = set()


def _join(interface: str, domain: int) -> tuple[Any, Any]:
    require(domain)
    from unitree_sdk2py.core import channel
    from unitree_sdk2py.idl.unitree_hg.msg.dds_ import LowState_

    # The SDK silently keeps the first network of a process, which could be a robot's.
    taken = getattr(channel.ChannelFactory, "_ChannelFactory__participant", None) is not None
    if taken and (interface, domain) not in _joined:
        raise HaloError("This process already uses the SDK on another network. Start a new one.")
    # The SDK traces to one fixed file in /tmp, which a second user cannot open.
    config = re.sub("(?s)<Tracing>.*</Tracing>", "", channel.ChannelConfigHasInterface)
    channel.ChannelConfigHasInterface = config
    try:
        channel.ChannelFactoryInitialize(domain, interface)
    except Exception as error:  # The SDK raises a bare Exception.
        raise HaloError(f"The SDK cannot join DDS domain {domain} on {interface}.") from error
    _joined.add((interface, domain))
    return channel, LowState_
