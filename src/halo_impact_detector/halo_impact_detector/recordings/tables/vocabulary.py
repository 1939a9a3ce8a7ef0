"""Finds the columns that may hold a quantity, by the names that people give them."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from halo_impact_detector.recordings.tables.table import Column
from halo_impact_detector.recordings.tables.titles import Title, flat

_JOINT = r"(?:joints?|dofs?|motors?|j)(?:_states?)?_?"
_NAMES = {
    "time": r"(?:header_|log_|publish_|sim_|wall_|ros_)?(?:t|time|time_?stamp|stamp)s?"
    r"|date_?time|elapsed(?:_time)?|clock|tick",
    "q": rf"(?:{_JOINT})?(?:q|q_?pos|pos|positions?|angles?)|q_?j",
    "dq": rf"(?:{_JOINT})?(?:dq|qd|q_?vel|q_?dot|vel|velocity|velocities)|dq_?j",
    "quat": r"(?:orientation|quaternions?|quat|(?<=root_)rot|(?<=base_)rot)(?:_wxyz|_xyzw)?",
    "rpy": r"rpy|euler(?:_angles)?",
    "gravity": r"(?:projected_|proj_)?gravity(?:_vec|_vector|_orientation|_dir)?",
    "yaw": r"yaw|heading",
    "gyro": r"angular_?velocity|ang_?vel|gyroscope|gyro|gyr|omega",
    "accel": r"(?:linear_?|lin_)?acc(?:el(?:eration|erometer)?)?",
}
_BEFORE_AN_AXIS = {"quat": "|q", "rpy": "|orientation|", "gyro": "|w", "accel": "|a"}
"""Names that are too vague before a number, such as the q of qw."""
AXES = {"quat": tuple("wxyz"), "rpy": ("roll", "pitch", "yaw")}
AXES |= dict.fromkeys(["gravity", "gyro", "accel"], tuple("xyz"))
_NOT_MEASURED = re.compile(
    r"cmd|command|target|desired|goal|setpoint|default|action|mocap|vicon|covariance"
    r"|(?<![a-z])(?:des|ref|reference|init|last|prev|foot|feet|hand|object|ball|bias)(?![a-z])"
)
_CARRIER = re.compile(r"(?:^|[_/])(?:base|root|pelvis|torso|trunk|body)(?:[_/]|$)")
_RECORD = re.compile(r"(?:^|_)(?:obs|observations?|(?:low_?)?states?|sensors?|data|field)_$")
_NAMED_JOINT = {"dq": "velocity|vel|dq|qd|qvel", "q": "position|pos|angle|q|qpos"}


@dataclass(frozen=True)
class Candidate:
    """Columns whose names fit a quantity."""

    owner: str
    """What comes before the quantity's own name, such as "torso_imu_"."""
    name: str
    """The path that they share."""
    parts: dict[str | int, list[Column]]
    """By axis or by number."""

    @property
    def columns(self) -> list[Column]:
        """One for each part, in the order of their numbers or of their axes' names."""
        return [self.parts[part][0] for part in sorted(self.parts)]

    @property
    def numbered(self) -> bool:
        """Whether the parts are numbers."""
        return isinstance(next(iter(self.parts)), int)


def candidates(columns: Iterable[Column], quantity: str) -> list[Candidate]:
    """Return the groups of columns that are named like `quantity`. Joints are numbered ones."""
    groups: dict[tuple[str, str, bool], dict[str | int, list[Column]]] = defaultdict(dict)
    for column in columns:
        if found := _read(column.title, quantity):
            owner, name, part = found
            groups[owner, name, isinstance(part, int)].setdefault(part, []).append(column)
    return [Candidate(owner, name, parts) for (owner, name, _), parts in groups.items()]


def is_time(title: str) -> bool:
    """Return whether a column of that name would be a clock."""
    return _read(Title(title), "time") is not None


def named_joint(title: Title) -> tuple[str, str]:
    """Return "q" or "dq" with the joint that a column names, or "" with its bare name."""
    for quantity, word in _NAMED_JOINT.items():
        after, before = rf"(.+?)[\W_]+(?:{word})", rf"(?:joint[\W_])?(?:{word})[\W_]+(.+)"
        if found := re.fullmatch(after, title.name) or re.fullmatch(before, title.name):
            return quantity, found[1]
    return "", title.name


def _read(title: Title, quantity: str) -> tuple[str, str, str | int] | None:
    """Return the owner, the shared name and the part, if the title fits the quantity."""
    name, axes = _NAMES[quantity], AXES.get(quantity)
    if quantity not in ("q", "dq"):
        part = f"_?(?P<part>{'|'.join(axes)})" if axes else "(?P<part>)"
        if found := _fit(
            title.path, f"(?:{name}{_BEFORE_AN_AXIS.get(quantity, '')}){part}", quantity
        ):
            return found[0], title.path[: found[1].start("part")], found[1]["part"]
    if title.number is None or quantity in ("time", "yaw"):
        return None
    # Isaac Lab marks the frame: _b is the body's, and _w the world's, as befits an orientation.
    frame = "(?:_w)?" if quantity == "quat" else "(?:_b|_meas|_measured|_actual)?"
    found = _fit(title.family, f"(?:{name}){frame}", quantity)
    return (found[0], title.family, title.number) if found else None


def _fit(path: str, pattern: str, quantity: str) -> tuple[str, re.Match[str]] | None:
    found = re.fullmatch(rf"((?:.*?_|imu)??){pattern}", flat(path))
    if not found or _NOT_MEASURED.search(owner := path[: len(found[1])]):
        return None
    sensor = "imu" in owner or bool(_CARRIER.search(owner))
    grouped = not owner or owner.endswith("/") or bool(_RECORD.search(flat(owner)))
    if quantity in ("q", "dq"):
        fits = not sensor and (grouped or bool(re.match(_JOINT, flat(path[len(owner) :]))))
    elif quantity == "time":
        fits = grouped or bool(re.fullmatch(rf"(?:imu_|{_JOINT})", owner))
    else:
        fits = "imu" in owner or grouped or bool(_CARRIER.search(owner[:-1].rpartition("_")[2]))
    return (owner, found) if fits else None
