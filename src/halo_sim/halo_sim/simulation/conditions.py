"""Conditions that a user fixes, to find where a policy fails."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError

_LIMITS = {
    "delay": (0.0, 1.0, " s"),
    "friction": (0.0, 10.0, ""),
    "payload": (0.0, 1000.0, " kg"),
    "slope": (-np.pi / 4, np.pi / 4, " rad"),
    "motor_strength": (0.0, 10.0, ""),
    "gain_scale": (0.0, 10.0, ""),
}


@dataclass(frozen=True)
class Conditions:
    """Each is a number, or one number a robot. None leaves the robot as it is, ideal or flawed."""

    delay: ArrayLike | None = None
    """From an action to the motors, s."""
    friction: ArrayLike | None = None
    """The floor's coefficient of friction."""
    payload: ArrayLike | None = None
    """A load at the pushed body's centre of mass, kg."""
    slope: ArrayLike | None = None
    """The floor rises this steeply along the world's x, the way that robots face at first, rad."""
    motor_strength: ArrayLike | None = None
    """Multiplies every motor's torque, and so its limits too."""
    gain_scale: ArrayLike | None = None
    """Multiplies every servo's stiffness and damping. Torque limits stay."""

    def per_robot(self, count: int) -> dict[str, Array]:
        """Return the (count,) values of each condition that is set."""
        fixed = {}
        for name in (f.name for f in fields(self) if getattr(self, f.name) is not None):
            values, (low, high, unit) = np.asarray(getattr(self, name), float), _LIMITS[name]
            if values.shape not in ((), (count,)):
                raise HaloError(f"Give one {name}, or one for each of the {count} robots.")
            wrong = values[~((values >= low) & (values <= high))]
            if wrong.size:
                raise HaloError(
                    f"The {name.replace('_', ' ')} cannot be {wrong[0]:g}{unit}. "
                    f"Give a value from {low:.4g} to {high:.4g}{unit}."
                )
            fixed[name] = np.broadcast_to(values, count).copy()
        return fixed
