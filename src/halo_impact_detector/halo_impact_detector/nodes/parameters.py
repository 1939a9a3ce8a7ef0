"""Declares a node's parameters from a dataclass, with descriptions and ranges."""

from dataclasses import field, fields
from typing import Any, TypeVar

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.exceptions import ParameterException
from rclpy.node import Node

from halo_impact_detector.common.errors import HaloError

Settings = TypeVar("Settings")
SEEDS = (0, 2**32 - 1)
"""The range of a seed parameter."""


def parameter(
    default: Any, description: str, limits: tuple[Any, Any] | None = None, *, live: bool = False
) -> Any:
    """Return a dataclass field that is a parameter. Only a `live` one can change after start."""
    descriptor = ParameterDescriptor(description=description, read_only=not live)
    if limits is not None and isinstance(default, float):
        low, high = map(float, limits)
        descriptor.floating_point_range = [FloatingPointRange(from_value=low, to_value=high)]
    elif limits is not None:
        descriptor.integer_range = [IntegerRange(from_value=limits[0], to_value=limits[1])]
    return field(default=default, metadata={"descriptor": descriptor, "limits": limits})


def declare(node: Node, settings: type[Settings]) -> Settings:
    """Declare each field of the dataclass `settings`, and return the values in force."""
    values = {}
    for entry in fields(settings):  # type: ignore[arg-type]
        try:
            declared = node.declare_parameter(
                entry.name, entry.default, entry.metadata["descriptor"]
            )
        except ParameterException as error:
            limits = entry.metadata["limits"]
            within = f" from {limits[0]} to {limits[1]}" if limits else ""
            raise HaloError(
                f"The parameter '{entry.name}' of {node.get_name()} takes a "
                f"{type(entry.default).__name__}{within}, such as {entry.default!r}."
            ) from error
        values[entry.name] = declared.value
    return settings(**values)
