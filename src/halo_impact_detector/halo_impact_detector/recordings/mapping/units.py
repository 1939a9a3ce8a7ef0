"""The units in which each quantity may be stored."""

import math
import re

_DEGREE = math.pi / 180
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "seconds": 1.0, "secs": 1.0}
_SECONDS |= {"millis": 1e-3, "milliseconds": 1e-3, "μs": 1e-6, "microseconds": 1e-6}
_SECONDS |= {"nanoseconds": 1e-9}
_ANGLES = {"rad": 1.0, "deg": _DEGREE, "radians": 1.0, "degrees": _DEGREE, "°": _DEGREE}
_RATES = {"rad/s": 1.0, "deg/s": _DEGREE, "rpm": math.pi / 30, "radps": 1.0, "rad s^-1": 1.0}
_RATES |= {"dps": _DEGREE, "°/s": _DEGREE}
_FORCES = {"m/s^2": 1.0, "g": 9.80665, "m/s/s": 1.0, "mps2": 1.0}
UNITS = {
    "time": _SECONDS,
    "imu_time": _SECONDS,
    "q": _ANGLES | {"m": 1.0, "mm": 1e-3},
    "dq": _RATES | {"m/s": 1.0, "mm/s": 1e-3},
    "quat": {"1": 1.0},
    "rpy": _ANGLES,
    "gravity": {"1": 1.0} | _FORCES,
    "yaw": _ANGLES,
    "gyro": _RATES,
    "accel": _FORCES,
}
"""For each quantity, the size of each of its units in SI."""


def size(quantity: str, unit: str) -> float | None:
    """Return what turns `unit` into SI, however it is punctuated, or None if it is unknown."""
    return next((v for name, v in UNITS[quantity].items() if _key(name) == _key(unit)), None)


def _key(unit: str) -> str:
    return re.sub(r"[\s_/^*·-]", "", unit.casefold()).replace("²", "2").replace("sec", "s")
