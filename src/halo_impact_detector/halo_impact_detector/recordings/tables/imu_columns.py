"""Which of a table's columns hold the IMU, and how they become its readings."""

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.mapping import frames
from halo_impact_detector.recordings.mapping.correction import converted, from_euler
from halo_impact_detector.recordings.mapping.schema import Entry
from halo_impact_detector.recordings.tables.finder import Finder, Found
from halo_impact_detector.recordings.tables.table import Column
from halo_impact_detector.robots.robot import Robot

ORIENTATIONS = ("quat", "rpy", "gravity")


class ImuColumns:
    """An orientation in any of its forms, a gyro, and perhaps an accelerometer."""

    def __init__(self, finder: Finder, robot: Robot, base: dict[str, list[Column]]) -> None:
        self._mapping = mapping = finder.mapping
        forms = sorted(ORIENTATIONS, key=lambda form: form not in mapping.entries)
        found = {key: Found(columns) for key, columns in base.items()}
        if form := next((form for form in forms if finder.find(form)), None):
            found.pop("quat", None)
        wanted = [form or "quat", *["yaw"] * (form == "gravity"), "gyro", "accel"]
        found = {key: each for key in wanted if (each := finder.find(key) or found.get(key))}
        if wanted[0] not in found:
            raise HaloError(
                "It has no orientation: no quaternion like imu.orientation.w, no roll, pitch and "
                "yaw, and no projected_gravity_x."
            )
        if "gyro" not in found:
            raise HaloError("It has no column for imu.angular_velocity.x, .y and .z, or gyro_x.")
        self.name = found["gyro"].owner
        """The start of the columns' names, which may say where the IMU is."""
        self._found = _of_one_imu(found, robot, finder)
        self.columns = [column for each in self._found.values() for column in each.columns]
        self.scales = [finder.scale(k, c) for k, each in self._found.items() for c in each.columns]
        self.has_heading = form != "gravity" or "yaw" in self._found
        self._order = self._quaternion_order(finder)

    def readings(self, values: Array) -> Array:
        """Return (T, 10) quaternions, angular velocities and specific forces from `columns`."""
        ends = np.cumsum([len(each.columns) for each in self._found.values()])
        parts = dict(zip(self._found, np.split(values, ends[:-1], axis=1), strict=True))
        for key in parts.keys() & {"rpy", "gravity", "yaw"}:
            parts[key] = converted(key, self._mapping[key], parts[key])
        if "gravity" in parts:
            x, y, z = np.where(parts["gravity"].any(axis=1), parts["gravity"].T, np.nan)
            yaw = parts.get("yaw", np.zeros(len(x)))
            parts["rpy"] = np.c_[np.arctan2(-y, -z), np.arctan2(x, np.hypot(y, z)), yaw]
        if "rpy" in parts:
            parts["quat"] = from_euler(parts["rpy"])
        quat = converted("quat", self._order, parts["quat"])
        return np.hstack([quat, parts["gyro"], parts.get("accel", np.zeros((len(values), 3)))])

    def _quaternion_order(self, finder: Finder) -> Entry:
        """Return the order that the name gives, unless the mapping gives one of the usual two."""
        found = self._found.get("quat")
        if found is None or self._mapping["quat"].order in ("wxyz", "xyzw"):
            return Entry()
        if found.order == "":
            finder.notes.add(
                f"The quaternion from '{found.columns[0].title.text}' on is read as w, x, y, z. "
                "If w comes last, pass --columns with `quat: {order: xyzw}`."
            )
        return Entry(order=found.order)


def _of_one_imu(found: dict[str, Found], robot: Robot, finder: Finder) -> dict[str, Found]:
    """Leave out a yaw or an accelerometer of another IMU than the gyro's, and say so."""

    def place(key: str) -> str | None:
        owner = found[key].owner
        return frames.frame_named(robot, owner) if frames.remoteness(robot, owner) > 2 else ""

    given = {key for key in found if finder.mapping[key].places}
    foreign = [key for key in found if not given & {key, "gyro"} and place(key) != place("gyro")]
    for key in foreign:
        first, second = (found[each].columns[0].title.text for each in (key, "gyro"))
        if key in ORIENTATIONS:
            raise HaloError(f"'{first}' and '{second}' seem to be of two IMUs, and one is needed.")
        finder.notes.add(f"'{first}' seems to be of another IMU than '{second}', and is left out.")
    return {key: each for key, each in found.items() if key not in foreign}
