"""Detection in one call."""

from collections.abc import Iterable

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.events import Touchdown
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples


def detect(samples: Samples | Iterable[Samples], robot: Robot | None = None) -> list[Touchdown]:
    """Return the touchdowns of a recording, or of (T,) samples of `robot`."""
    robot = robot or getattr(samples, "robot", None)
    if robot is None:
        raise HaloError("Name the robot of these samples, as in detect(samples, load_robot('g1')).")
    detector = Detector(robot)
    chunks = [samples] if isinstance(samples, Samples) else samples
    events = (event for chunk in chunks for event in detector.update(chunk)[0])
    return [event for event in events if isinstance(event, Touchdown)]
