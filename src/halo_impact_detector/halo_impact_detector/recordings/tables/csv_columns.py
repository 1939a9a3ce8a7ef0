"""What a CSV column holds, and in which unit, going by its name."""

import math
import re
import unicodedata
from dataclasses import dataclass

from halo_impact_detector.common.errors import HaloError

_DEGREE = math.pi / 180
_SECONDS = {"s": 1.0, "sec": 1.0, "secs": 1.0, "seconds": 1.0, "ms": 1e-3, "millis": 1e-3}
_SECONDS |= {"milliseconds": 1e-3, "us": 1e-6, "μs": 1e-6, "usec": 1e-6, "microseconds": 1e-6}
_SECONDS |= {"ns": 1e-9, "nsec": 1e-9, "nanoseconds": 1e-9}
_ANGLES = {"rad": 1.0, "radians": 1.0, "deg": _DEGREE, "degrees": _DEGREE, "°": _DEGREE}
_RATES = {"rads": 1.0, "radps": 1.0, "rads1": 1.0, "rpm": math.pi / 30}
_RATES |= dict.fromkeys(["degs", "dps", "°s"], _DEGREE)
_UNITS = {
    "time": _SECONDS,
    "position": _ANGLES | {"m": 1.0, "mm": 1e-3},
    "velocity": _RATES | {"ms": 1.0, "mms": 1e-3},
    "orientation": {"1": 1.0},
    "euler": _ANGLES,
    "angular_velocity": _RATES,
    "linear_acceleration": {"ms2": 1.0, "mss": 1.0, "mps2": 1.0, "g": 9.80665},
}
_SUFFIX = re.compile(r"[\s_.]+((?:rad|deg)(?:[_/]?p?s)?|dps|m[_/]?p?s\^?2|g|[mun]s|s|sec)$")
_BRACKET = re.compile(r"\s*[\[(]([^\])]*)[\])]$")
_AXIS = r"_?(?P<part>[wxyz])"
_IMU = r"(?:(?:.*_)?imu_(?:data_|state_)?|base_|pelvis_)?"
_PATTERNS = {
    "time": r"(?:header_)?(?:t|time|time_?stamp|stamp|date_?time|elapsed(?:_time)?|sim_time)",
    "orientation": rf"{_IMU}(?:orientation|quaternion|quat|q){_AXIS}",
    "euler": rf"{_IMU}(?:orientation_|rpy_|euler_)?(?P<part>roll|pitch|yaw)",
    "angular_velocity": rf"{_IMU}(?:angular_?velocity|ang_?vel|gyroscope|gyro|gyr|omega){_AXIS}",
    "linear_acceleration": rf"{_IMU}(?:linear_?|lin_)?acc(?:el(?:eration|erometer)?)?{_AXIS}",
}
_JOINT_WORDS = {"velocity": "velocity|vel|dq|qd|qvel", "position": "position|pos|angle|q|qpos"}


@dataclass(frozen=True)
class Column:
    """One column that HALO can use."""

    index: int
    title: str
    kind: str
    """A key of the table of units, such as "time" or "velocity"."""
    part: str
    """The joint's name, or the axis."""
    unit: str | None
    bare: bool = False
    """The title is a name alone, which is a position only if the robot has such a joint."""

    @property
    def scale(self) -> float:
        """What turns the column's numbers into SI units."""
        units = _UNITS[self.kind]
        key = re.sub(r"[\s_/^*·-]", "", self.unit or "").replace("sec", "s")
        if key and self.unit not in units and key not in units:
            raise HaloError(
                f"The column '{self.title}' is in '{self.unit}', which is no unit that HALO knows "
                f"for {self.kind.replace('_', ' ')}. Convert it to SI units."
            )
        return units.get(self.unit or "", units.get(key, 1.0))


def read_title(index: int, title: str) -> Column:
    """Return what the column called `title` holds."""
    name, unit = unicodedata.normalize("NFKC", title).casefold().strip(" '\u200b"), None
    if found := _BRACKET.search(name) or _SUFFIX.search(name):
        name, unit = name[: found.start()], found[1].strip()
    words = "_".join(re.findall(r"[^\W_]+", name))
    for kind, pattern in _PATTERNS.items():
        if found := re.fullmatch(pattern, words):
            return Column(index, title, kind, found.groupdict().get("part", ""), unit)
    for kind, word in _JOINT_WORDS.items():
        after, before = rf"(.+?)[\W_]+(?:{word})", rf"(?:joint[\W_])?(?:{word})[\W_]+(.+)"
        if found := re.fullmatch(after, name) or re.fullmatch(before, name):
            return Column(index, title, kind, found[1], unit)
    return Column(index, title, "position", name, unit, bare=True)
