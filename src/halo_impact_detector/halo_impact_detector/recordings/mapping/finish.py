"""From the values that a reader gives to whole samples in SI units."""

from collections.abc import Iterator

from halo_impact_detector.recordings.mapping.correction import Correction
from halo_impact_detector.recordings.mapping.frames import frame_named, is_other_device
from halo_impact_detector.recordings.mapping.heading import with_heading
from halo_impact_detector.recordings.mapping.moved_imu import MovedImu
from halo_impact_detector.recordings.mapping.schema import Columns
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.source import Source
from halo_impact_detector.recordings.velocities import with_velocities
from halo_impact_detector.samples import Samples


def finished(source: Source, columns: Columns, notes: Notes) -> Source:
    """Return the `corrected` source, with its IMU's data carried to the robot's IMU."""
    whole = corrected(source, columns, notes)
    if not (frame := whole.imu_name):
        return whole
    return Source(whole.robot, lambda notes: map(MovedImu(whole.robot, frame), whole.read(notes)))


def corrected(source: Source, columns: Columns, notes: Notes) -> Source:
    """Correct a source and derive what it lacks.

    The result's `imu_name` is the frame that its IMU's data must be carried from, or "".
    """
    robot, correct = source.robot, Correction(columns, source.robot)
    frame = columns.imu_frame or frame_named(robot, source.imu_name)
    if frame is None and is_other_device(source.imu_name):
        notes.add(
            f"The IMU is {source.imu_name}, a camera's or a lidar's that {robot.name}'s model "
            f"lacks, and is taken to be at {robot.imu}. Record the robot's own IMU."
        )
    frame = None if frame == robot.imu else frame
    if frame and (joints := MovedImu(robot, frame).joints) and not columns.imu_frame:
        notes.add(
            f"The IMU is in the frame {frame}, so its readings are carried to {robot.imu} through "
            f"{', '.join(joints)}. If it is not, pass --columns with `imu_frame: {robot.imu}`."
        )

    def read(notes: Notes) -> Iterator[Samples]:
        chunks = with_velocities(map(correct, source.read(notes)), notes)
        return chunks if source.has_heading else with_heading(chunks)

    return Source(robot, read, frame or "", origin=source.origin)
