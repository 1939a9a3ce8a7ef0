"""Applies a `--columns` mapping to samples as they come."""

from collections import deque

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.mapping.finish import finished
from halo_impact_detector.recordings.mapping.schema import Columns
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.source import Source
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples


class LiveCorrection:
    """Call it with one stream's consecutive (T,) samples. It treats them as a recording's."""

    def __init__(self, columns: Columns, robot: Robot, notes: Notes) -> None:
        if columns.located:
            raise HaloError(
                f"The mapping's `{columns.located[0]}` is for a table. A live stream takes orders, "
                "units, scales and offsets."
            )
        self._waiting: deque[Samples] = deque()
        source = Source(robot, lambda _: iter(self._waiting.popleft, None))
        self._corrected = finished(source, columns, notes).read(notes) if columns.given else None

    def __call__(self, samples: Samples) -> Samples:
        """Return the samples that the mapping means."""
        if self._corrected is None:
            return samples
        self._waiting.append(samples)
        return next(self._corrected)
