"""The conditions as users set them: flags of `halo run`, and parameters of the node."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from halo_impact_detector.common.errors import HaloError

if TYPE_CHECKING:
    from halo_sim.simulation.simulator import SimOptions
    from halo_sim.systems.system import System


@dataclass(frozen=True)
class Option:
    """One condition, in the unit that people use for it."""

    condition: str
    help: str
    limits: tuple[float, float]
    to_si: float = 1.0


OPTIONS = {
    "delay_ms": Option("delay", "Milliseconds from an action to the motors", (0, 1000), 1e-3),
    "friction": Option("friction", "The floor's coefficient of friction", (0, 10)),
    "payload": Option("payload", "A load on the torso, kg", (0, 1000)),
    "slope_deg": Option("slope", "Degrees that the floor rises ahead", (-45, 45), math.pi / 180),
    "motor_strength": Option("motor_strength", "Multiplies every motor's torque", (0, 10)),
    "gain_scale": Option("gain_scale", "Multiplies every servo's gains", (0, 10)),
}
FLAWS_HELP = "Give the robot hardware's flaws, drawn from the seed"


def sim_options(system: "System", values: Mapping[str, Any], **others: Any) -> "SimOptions":
    """Return the options that `values` ask for: `seed`, `flaws`, and `OPTIONS` or None for each."""
    from halo_sim.simulation.conditions import Conditions
    from halo_sim.simulation.simulator import SimOptions

    if values["flaws"] and system.flaws is None:
        raise HaloError(f"{system.name} has no flaws to draw. Set single conditions instead.")
    fixed = {}
    for name, option in OPTIONS.items():
        (low, high), value = option.limits, values[name]
        if value is None:
            continue
        if not low <= value <= high:
            raise HaloError(f"{name} cannot be {value:g}. {option.help}, from {low} to {high}.")
        fixed[option.condition] = value * option.to_si
    flaws = system.flaws if values["flaws"] else None
    return SimOptions(seed=values["seed"], flaws=flaws, conditions=Conditions(**fixed), **others)
