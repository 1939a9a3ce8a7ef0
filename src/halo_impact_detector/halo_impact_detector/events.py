"""What the detector reports."""

from dataclasses import dataclass

from halo_impact_detector.common.arrays import Array

FRAME_PERIOD = 0.02
"""Seconds between frames."""


@dataclass(frozen=True)
class Touchdown:
    """One foot landing."""

    time: float
    """Seconds on the source's clock at which the foot landed."""
    foot: int
    """Index into `Robot.feet`: 0 is left and 1 is right."""
    state: Array
    """(nx,) the pre-impact state in the section frame, as in `Robot.state_names`."""
    detected_at: float = 0.0
    """Time of the sample that confirmed the landing."""
    sliding: bool = False
    """The stance foot slid, or the foot landed in a skid, so the state is less sure."""
    chatter: bool = False
    """The foot had barely left the ground."""
    after_gap: bool = False
    """This is the first touchdown since the stream began or broke off."""


@dataclass(frozen=True)
class Frame:
    """The robot's motion between touchdowns. Vectors are in the stance foot's section frame."""

    time: float
    """Time of the sample. Frames come from the first sample in each `FRAME_PERIOD`."""
    state: Array
    """(nx,) laid out as a pre-impact state. All NaN if the sample was unusable."""
    swing: int
    """The foot that is not the frame's origin: `state` reads as if this foot landed now."""
    swing_foot: Array
    """(6,) position in m and velocity in m/s of that foot's sole."""
    acceleration: Array
    """(3,) the IMU's mean specific force since the last frame, m/s^2."""
    tilt: float
    """Angle of the base from upright, rad."""
    height: float
    """Height of the base above the lower sole, m."""
    supported: bool
    """False while the robot hangs, so that its feet carry no weight."""
    stepping: bool
    """False while the robot stands on both feet."""
    touchdowns: int
    """How many touchdowns the stream reported before this frame."""


Detection = list[list[Touchdown | Frame]]
"""For each stream, its new events in the order they were found."""
