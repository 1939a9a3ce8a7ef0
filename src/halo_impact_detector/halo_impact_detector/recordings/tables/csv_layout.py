"""Picks the columns of a CSV file that a robot needs."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings import joints
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.tables.csv_columns import Column, read_title
from halo_impact_detector.robots.robot import Robot

NEEDED = (
    "The columns needed are time, <joint>.position, imu.orientation.w/x/y/z, "
    "imu.angular_velocity.x/y/z and imu.linear_acceleration.x/y/z, and <joint>.velocity helps."
)
_EULER = ("roll", "pitch", "yaw")


@dataclass(frozen=True)
class Layout:
    """The columns to read."""

    robot: Robot
    time: Column
    positions: list[Column]
    """In the order of the robot's joints."""
    velocities: list[Column | None]
    imu: list[Column]
    """The quaternion w, x, y, z, or roll, pitch and yaw; then the gyro and the accelerometer."""


def is_header(cells: Sequence[str]) -> bool:
    """Return whether a line names a time column and more. A note such as "Time,14:05" does not."""
    titles = [cell for cell in cells if cell and not cell[0].isdigit()]
    return len(titles) > 2 and any(read_title(0, title).kind == "time" for title in titles)


def find_layout(header: Sequence[str], robot: Robot | None, notes: Notes) -> Layout:
    """Return the columns of the given or recognised robot."""
    columns = [read_title(index, title) for index, title in enumerate(header) if title]
    by_role: dict[tuple[str, str], list[Column]] = defaultdict(list)
    for column in columns:
        by_role[column.kind, joints.joint_key(column.part)].append(column)

    def one(kind: str, part: str) -> Column | None:
        found = by_role[kind, joints.joint_key(part)]
        found = [column for column in found if not column.bare] or found
        if len(found) > 1:
            raise HaloError(
                f"The columns '{found[0].title}' and '{found[1].title}' hold the same quantity. "
                "Remove or rename one."
            )
        return found[0] if found else None

    def every(kind: str, parts: Sequence[str]) -> list[Column]:
        if missing := [f"imu.{kind}.{part}" for part in parts if not one(kind, part)]:
            raise HaloError(f"It has no column for {', '.join(missing)}. {NEEDED}")
        return [column for part in parts if (column := one(kind, part))]

    robot = joints.recorded_robot(robot, [c.part for c in columns if c.kind == "position"], notes)
    time, *other_times = by_role["time", ""]
    if other_times:
        notes.add(f"Times come from the column '{time.title}', the first of several that hold one.")
    imu = []
    if robot.imu:
        euler = not one("orientation", "w") and all(one("euler", part) for part in _EULER)
        imu = every("euler", _EULER) if euler else every("orientation", "wxyz")
        imu += every("angular_velocity", "xyz") + every("linear_acceleration", "xyz")
    velocities = [one("velocity", name) for name in robot.joint_names]
    return Layout(robot, time, every("position", robot.joint_names), velocities, imu)
