"""The touchdowns of a user's recording."""

from dataclasses import dataclass

import numpy as np

from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.events import Touchdown
from halo_impact_detector.recordings import Recording
from halo_rom.model.bundle import Bundle
from halo_train.rollouts.record import Trial, touchdown_table
from halo_train.rom.view import View


@dataclass(frozen=True)
class Recorded:
    """A recording, as the bundle's monitor would see it."""

    path: str
    start: float
    """The first sample's time."""
    view: View | None
    """None if it has no touchdown."""
    warnings: list[str]


def read_recording(recording: Recording, bundle: Bundle) -> Recorded:
    """Run the detector over a recording. Raises HaloError if it is of another robot."""
    bundle, detector, start = bundle.for_robot(recording.robot), Detector(recording.robot), None
    found: list[Touchdown] = []
    for samples in recording:
        if start is None and len(samples.time):
            start = float(samples.time[0])
        found += [event for event in detector.update(samples)[0] if isinstance(event, Touchdown)]
    found = [touchdown for touchdown in found if np.isfinite(touchdown.state).all()]
    trial = Trial(touchdown_table(found, len(recording.robot.state_names)))
    view = View.of(bundle, [trial]) if found else None
    return Recorded(str(recording.path), start or 0.0, view, recording.warnings)
