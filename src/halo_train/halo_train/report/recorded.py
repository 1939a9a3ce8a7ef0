"""The touchdowns of a user's recording."""

from dataclasses import dataclass

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.events import Touchdown
from halo_impact_detector.recordings import Recording
from halo_rom.model.bundle import Bundle


@dataclass(frozen=True)
class Recorded:
    """N touchdowns, in order."""

    path: str
    time: Array
    """(N,) seconds from the first sample."""
    states: Array
    """(N, nx)"""
    feet: Array
    """(N,)"""
    follows: Array
    """(N,) whether each is a clean return of the one before."""
    warnings: list[str]


def read_recording(recording: Recording, bundle: Bundle) -> Recorded:
    """Run the detector over a recording. Raises HaloError if it is of another robot."""
    bundle.require(recording.robot)
    detector, start = Detector(recording.robot), None
    found: list[Touchdown] = []
    for samples in recording:
        if start is None and len(samples.time):
            start = float(samples.time[0])
        found += [event for event in detector.update(samples)[0] if isinstance(event, Touchdown)]
    found = [touchdown for touchdown in found if np.isfinite(touchdown.state).all()]
    time, feet = np.array([t.time for t in found]), np.array([t.foot for t in found], int)
    gaps = np.diff(time, prepend=-np.inf)
    usual = np.median(gaps[1:]) if len(found) > 1 else 0.0
    follows = (
        np.array([not (t.after_gap or t.chatter) for t in found], bool)
        & (feet == (np.roll(feet, 1) + 1) % len(bundle.feet))
        & (gaps < 2 * usual)
    )
    states = np.reshape([t.state for t in found], (len(found), len(bundle.state_names)))
    path = str(recording.path)
    return Recorded(path, time - (start or 0.0), states, feet, follows, recording.warnings)
