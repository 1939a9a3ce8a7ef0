"""Finds touchdowns in streams of joint and IMU samples."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.events import Detection, Touchdown
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples


class Detector:
    """A causal detector for one stream, or for a batch of independent ones.

    The events do not depend on how the samples are cut into chunks. A sample whose time repeats
    is skipped. A NaN, a gap or a jump in time starts the tracking again.
    """

    def __init__(self, robot: Robot, streams: int = 1) -> None:
        if streams < 1:
            raise HaloError(f"A detector needs at least one stream, not {streams}.")
        self.robot, self.streams = robot, streams
        self._tracker: Any
        if robot.biped is None:
            from halo_impact_detector.detection.gap_detector import GapDetector

            self._tracker = GapDetector(robot, streams)
        else:
            from halo_impact_detector.detection.biped_detector import BipedDetector

            self._tracker = BipedDetector(robot.biped, robot.joint_names, streams)

    def update(self, samples: Samples) -> Detection:
        """Take the next (T,) or (B, T) samples, and return each stream's new events."""
        self._check(samples)
        events: Detection = self._tracker.update(samples)
        return events

    def touchdowns(self, samples: Samples) -> list[Touchdown]:
        """Do as `update` for one stream, but make no frames."""
        self._check(samples)
        skip = {} if self.robot.biped is None else {"frames": False}
        return [e for e in self._tracker.update(samples, **skip)[0] if isinstance(e, Touchdown)]

    def reset(self, streams: Array | Sequence[int] | int | None = None) -> None:
        """Forget all about the streams with these indices, or about every stream."""
        self._tracker.reset(streams)

    def _check(self, samples: Samples) -> None:
        lead, joints = np.shape(samples.time), len(self.robot.joint_names)
        if not lead or (lead[:-1] or (1,)) != (self.streams,):
            raise HaloError(
                f"The samples' times have shape {lead}, and the detector has {self.streams} "
                "stream(s). Give (T,) for one stream, or (streams, T)."
            )
        for name, width in (("q", joints), ("dq", joints), ("quat", 4), ("gyro", 3), ("accel", 3)):
            shape = np.shape(getattr(samples, name))
            if shape != (*lead, width):
                raise HaloError(
                    f"The samples' {name} has shape {shape}, and {self.robot.name} needs "
                    f"{(*lead, width)}. Check that the data is from this robot."
                )
