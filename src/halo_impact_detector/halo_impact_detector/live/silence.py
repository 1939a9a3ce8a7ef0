"""Finds out why no data comes."""

import os
import time
from contextlib import ExitStack, closing

from halo_impact_detector.live import network, sdk
from halo_impact_detector.live.subscription import Subscription

USUAL_DOMAINS: tuple[int, ...] = (0, 1)
"""Where the robot and the vendor's simulator publish."""
STARTUP = 30.0
"""Most seconds that the SDK may take to start."""
_SEARCH = 2.0


def why_silent(link: Subscription) -> str:
    """Return the cause and the remedy, after a look at the interface's other usual places."""
    cause = f"Nothing came on {link.topic} ({link.interface}, domain {link.domain})."
    ros = os.environ.get("ROS_DOMAIN_ID", "")
    domains = {
        *USUAL_DOMAINS,
        link.domain,
        *([int(ros)] if ros.isdecimal() and int(ros) <= sdk.MAX_DOMAIN else []),
    }
    here = (link.domain, link.topic)
    places = [here, *((d, sdk.TOPIC) for d in sorted(domains)), (link.domain, sdk.SLOW_TOPIC)]
    found = _first_heard(link.interface, list(dict.fromkeys(places)))
    if found == here:
        return f"{cause} It has begun since, so run this again."
    if found and found[1] == sdk.SLOW_TOPIC:
        return f"{cause} Only the slow copy, {sdk.SLOW_TOPIC}, is there. Connect directly by cable."
    if found:
        flags = f"--domain {found[0]}" + f" --topic {found[1]}" * (found[1] != link.topic)
        return f"{cause} A robot is sending in domain {found[0]}. Pass {flags}."
    links = network.links().items()
    cabled = [name for name, each in links if (each.address or "").startswith(network.ROBOT_SUBNET)]
    if cabled and link.interface not in cabled:
        return f"{cause} The robot's subnet is on {cabled[0]}. Pass --interface {cabled[0]}."
    if link.interface == sdk.LOOPBACK:
        return (
            f"{cause} Start `halo stand-in g1`, or name the interface that is cabled to the robot."
        )
    if not cabled:
        command = f"sudo ip address add {network.ROBOT_SUBNET}99/24 dev {link.interface}"
        return f"{cause} If the robot is there, take an address in its subnet: {command}"
    return f"{cause} Check that the robot has booted, and that no firewall drops UDP."


def _first_heard(interface: str, places: list[tuple[int, str]]) -> tuple[int, str] | None:
    with ExitStack() as stack:
        links = [stack.enter_context(closing(Subscription(interface, *place))) for place in places]
        heard, end = set(), time.monotonic() + STARTUP
        while time.monotonic() < end:
            heard |= {(link.domain, link.topic) for link in links if link.receive(0.05)}
            if all(link.listening for link in links):
                end = min(end, time.monotonic() + _SEARCH)
    return next((place for place in places if place in heard), None)
