"""Channels of `unitree_sdk2py` that move LowState as bytes, without building its objects."""

import importlib.util
import itertools
import re
from collections.abc import Callable
from typing import Any

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.live import dds_types

TOPIC = "rt/lowstate"
SLOW_TOPIC = "rt/lf/lowstate"
LOOPBACK = "lo"
MAX_DOMAIN = 232
# On loopback, Cyclone DDS 0.10 discovers by unicast and 11 by multicast. With this, both meet.
_LOCAL_PEERS = (
    "<Discovery><ParticipantIndex>auto</ParticipantIndex>"
    "<MaxAutoParticipantIndex>50</MaxAutoParticipantIndex>"
    '<Peers><Peer address="127.0.0.1"/></Peers></Discovery>'
)


def require(domain: int) -> None:
    """Raise HaloError unless the SDK is installed and `domain` is a DDS domain."""
    if not 0 <= domain <= MAX_DOMAIN:
        raise HaloError(f"A DDS domain is from 0 to {MAX_DOMAIN}, not {domain}. A G1 uses 0.")
    if importlib.util.find_spec("unitree_sdk2py") is None:
        raise HaloError(
            "This needs the 'unitree' extra, or the vendor's unitree_sdk2py. "
            "In HALO's checkout, run: pip install '.[unitree]'"
        )


def subscribe(
    interface: str, domain: int, topic: str, handler: Callable[[bytes], None]
) -> Callable[[], None]:
    """Call `handler` with each message's CDR, for as long as the result is kept.

    Call the result during silence: it takes up senders that describe LowState the other way.
    """
    channel, subscribers = _join(interface, domain), []
    other_type = dds_types.watch_for_other_type(domain, topic, writers=True)

    def add(message_type: Any) -> None:
        if message_type is not None:
            subscribers.append(channel.ChannelSubscriber(topic, message_type))
            # Without a queue the handler runs in the receiving thread, and nothing is dropped.
            subscribers[-1].Init(lambda message: handler(message.data), 0)

    add(dds_types.raw_type(as_robot=True))
    return lambda: add(other_type())


def publish_on_loopback(domain: int, topic: str = TOPIC) -> Callable[[bytes], None]:
    """Return a function that sends one message's CDR to this computer alone."""
    channel, outlets, turns = _join(LOOPBACK, domain), [], itertools.cycle(range(50))
    other_type = dds_types.watch_for_other_type(domain, topic, writers=False)

    def add(message_type: Any) -> None:
        publisher = channel.ChannelPublisher(topic, message_type)
        publisher.Init()
        outlets.append((publisher, object.__new__(message_type)))

    def send(data: bytes) -> None:
        if next(turns) == 0 and (message_type := other_type()):
            add(message_type)
        for publisher, message in outlets:
            message.data = data
            publisher.Write(message)

    add(dds_types.raw_type(as_robot=True))
    return send


_joined: set[tuple[str, int]] = set()


def _join(interface: str, domain: int) -> Any:
    require(domain)
    from unitree_sdk2py.core import channel

    # The SDK silently keeps the first network of a process, which could be a robot's.
    taken = getattr(channel.ChannelFactory, "_ChannelFactory__participant", None) is not None
    if taken and (interface, domain) not in _joined:
        raise HaloError("This process already uses the SDK on another network. Start a new one.")
    # The SDK traces to one fixed file in /tmp, which a second user cannot open.
    config = re.sub("(?s)<Tracing>.*</Tracing>", "", channel.ChannelConfigHasInterface)
    if interface == LOOPBACK and _LOCAL_PEERS not in config:
        config = config.replace("</Domain>", f"{_LOCAL_PEERS}</Domain>")
    channel.ChannelConfigHasInterface = config
    try:
        channel.ChannelFactoryInitialize(domain, interface)
    except Exception as error:  # The SDK raises a bare Exception.
        raise HaloError(f"The SDK cannot join DDS domain {domain} on {interface}.") from error
    _joined.add((interface, domain))
    return channel
