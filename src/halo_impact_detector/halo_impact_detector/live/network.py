"""This computer's network interfaces. Nothing here sends a packet."""

import fcntl
import socket
import struct
from dataclasses import dataclass

from halo_impact_detector.common.errors import HaloError

ROBOT_SUBNET = "192.168.123."
_GET_FLAGS, _GET_ADDRESS, _RUNNING = 0x8913, 0x8915, 0x40


@dataclass(frozen=True)
class Link:
    """The state of one interface."""

    index: int
    """The kernel's number for it, which changes when a USB adapter is plugged in again."""
    connected: bool
    address: str | None
    """Its IPv4 address."""


def links() -> dict[str, Link]:
    """Return every interface by name."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as handle:

        def ask(request: int, name: str) -> bytes | None:
            try:
                return fcntl.ioctl(handle, request, struct.pack("40s", name.encode()))
            except OSError:
                return None

        found = {}
        for index, name in socket.if_nameindex():
            flags, address = ask(_GET_FLAGS, name), ask(_GET_ADDRESS, name)
            connected = bool(flags and struct.unpack_from("H", flags, 16)[0] & _RUNNING)
            found[name] = Link(
                index, connected, socket.inet_ntoa(address[20:24]) if address else None
            )
    return found


def require_interface(name: str | None) -> None:
    """Raise HaloError unless this computer has an interface called `name`."""
    known = links()
    if name not in known:
        cause = f"There is no network interface '{name}'" if name else "No interface is named"
        choices = ", ".join(
            f"{key} ({link.address or 'no address'})" for key, link in known.items()
        )
        raise HaloError(
            f"{cause}. Name the one that is cabled to the robot, with an address in "
            f"{ROBOT_SUBNET}x, or lo for the stand-in robot. Choose from: {choices}."
        )


def link_fault(name: str, link: Link | None) -> str:
    """Return why DDS cannot use an interface, with the remedy, or "" if it can."""
    if link is None:
        return f"The interface {name} is gone. Plug the adapter in again."
    if not link.connected:
        return f"The interface {name} has no link. Check the cable, and that the robot is on."
    if link.address is None:
        return (
            f"The interface {name} has no IPv4 address. "
            f"Give it one: sudo ip address add {ROBOT_SUBNET}99/24 dev {name}"
        )
    return ""
