"""Opens any recording as one stream of samples."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.bags.topics import Wishes
from halo_impact_detector.recordings.checks.checker import Checker
from halo_impact_detector.recordings.checks.diagnosis import Finding
from halo_impact_detector.recordings.formats import open_source
from halo_impact_detector.recordings.health import Health, require_usable
from halo_impact_detector.recordings.mapping.moved_imu import MovedImu
from halo_impact_detector.recordings.mapping.schema import Columns, read_columns
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.source import Source
from halo_impact_detector.robots.robot import Robot, load_robot
from halo_impact_detector.samples import Samples


class Recording:
    """Iterate over it, as often as needed, for (T,) chunks of `Samples` whose times increase."""

    def __init__(self, path: Path, source: Source, notes: Notes, columns: Columns) -> None:
        self.path = path
        self.robot = source.robot
        """The robot, less any joints that were not recorded."""
        self.origin = source.origin
        """Seconds on the recording's own clock at which the samples' time is 0."""
        self.columns = columns
        """The user's mapping, which the samples have been through."""
        self.health = Health()
        """The rate and the gaps of the part that has been read."""
        self._source, self._opening, self._reading = source, notes, Notes()
        self._checker: Checker | None = None

    @property
    def contradictions(self) -> list[Finding]:
        """Where the part that has been read contradicts itself, and what may mend that."""
        return self._checker.findings(self.columns.given) if self._checker else []

    @property
    def warnings(self) -> list[str]:
        """What was wrong with the part that has been read. Ask after the last chunk."""
        lines = [finding.text for finding in self.contradictions]
        lines += self._opening.lines() + self._reading.lines() + self.health.warnings()
        return list(dict.fromkeys(lines))

    def __iter__(self) -> Iterator[Samples]:
        notes, health = self._reading, self.health = Notes(), Health()
        moved = MovedImu(self.robot, self._source.imu_name) if self._source.imu_name else None
        # An IMU is checked where it sits, since that is where a mapping would correct it.
        checker = self._checker = Checker(moved.recorded_robot if moved else self.robot)
        try:
            for chunk in self._source.read(notes):
                health.update(chunk)
                checker.update(chunk)
                yield moved(chunk) if moved else chunk
        except HaloError as error:
            raise HaloError(f"{self.path}: {error}") from error


def open_recording(
    path: str | Path,
    robot: Robot | str | Path | None = None,
    *,
    columns: Mapping[str, Any] | str | Path | None = None,
    joint_topic: str | None = None,
    imu_topic: str | None = None,
    lowstate_topic: str | None = None,
    check_crc: bool = True,
) -> Recording:
    """Open a ROS bag, a table (CSV, HDF5, Parquet or NumPy), or a folder of tables.

    Without `robot`, a built-in one is recognised from the data. Topics are found by their type
    unless they are named. `columns` is a mapping, as a YAML file or a dictionary, that says where
    each quantity is, and its order, unit, scale and offset.

    Raises:
        HaloError: it is unreadable, lacks what the robot needs, or is past a limit.
    """
    path, notes = Path(path).expanduser(), Notes()
    robot = load_robot(robot) if isinstance(robot, str | Path) else robot
    mapping = read_columns(columns)
    try:
        wishes = Wishes(lowstate_topic, joint_topic, imu_topic)
        source = open_source(path, robot, mapping, wishes, check_crc, notes)
        faults, times = Notes(), np.zeros(0)
        for chunk in source.read(faults):
            if len(times := np.r_[times, chunk.time]) >= 200:
                break
        require_usable(times, faults)
    except (HaloError, OSError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        known = [line for line in notes.lines() if "left out" in line or "damaged" in line]
        raise HaloError("\n".join([f"{path}: {cause}", *known])) from error
    return Recording(path, source, notes, mapping)
