"""Turns serialised LowState messages into samples, for bags and for the live robot alike."""

from collections.abc import Sequence

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.unitree import variants, wire
from halo_impact_detector.recordings.unitree.clock import TickClock
from halo_impact_detector.recordings.unitree.variants import Variant
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples

Message = tuple[int, bytes]
"""The time of receipt in nanoseconds, and the CDR bytes."""
MALFORMED = (
    "Dropped {n} message(s) that lack the layout of unitree_hg's LowState, 2,092 bytes of "
    "little-endian CDR. Check that the sender uses the vendor's current definition."
)
BAD_CRC = (
    "Dropped {n} message(s) with a wrong CRC. Check the cable. If a tool rewrote the messages "
    "and left the old CRC, pass --ignore-crc."
)
MOTOR_ANGLES = (
    "Dropped {n} message(s) in AB mode (mode_pr = 1), where the ankle and waist slots hold motor "
    "angles and not pitch and roll. Have the controller send mode_pr = 0 (PR mode)."
)


class LowStateDecoder:
    """Checks, times and unpacks the messages of one robot."""

    def __init__(self, notes: Notes, robot: Robot | None = None, check_crc: bool = True) -> None:
        self.robot = robot
        """The given robot, or the one that the first usable message came from."""
        self.variant: Variant | None = None
        self.mode_machine: int | None = None
        self.clock = TickClock(notes)
        self.with_crc = 0
        """Messages that carried a CRC."""
        self._notes, self._check_crc = notes, check_crc
        self.slots = self.locked = np.zeros(0, int)
        """(J,) each joint's motor slot, and whether the joint is fixed at 0."""

    def decode(self, messages: Sequence[Message]) -> Samples | None:
        """Return the (T,) samples of the new and sound messages, or None if there are none.

        Raises:
            HaloError: they come from another robot than `robot`, or than a G1 with legs.
        """
        whole = [(at, cdr) for at, data in messages if (cdr := wire.as_cdr(data))]
        self._notes.add(MALFORMED, len(messages) - len(whole))
        states = wire.decode([cdr for _, cdr in whole])
        usable = np.flatnonzero(self._usable(states))
        if not len(usable):
            return None
        machine, motors = int(states["mode_machine"][usable[-1]]), states["motor_state"]
        if machine != self.mode_machine:
            self.identify(machine, motors["q"][usable], motors["dq"][usable])
        ticks = states["tick"].tolist()
        times = [self.clock.advance(ticks[i], whole[i][0]) for i in usable.tolist()]
        time = np.array(times, float)
        rows = usable[~np.isnan(time)]
        if not len(rows):
            return None
        imu = states["imu_state"]
        with np.errstate(invalid="ignore"):
            q, dq = (motors[name][rows[:, None], self.slots].astype(float) for name in ("q", "dq"))
            q[:, self.locked] = dq[:, self.locked] = 0
            parts = ("quaternion", "gyroscope", "accelerometer")
            return Samples(
                time[~np.isnan(time)], q, dq, *(imu[name][rows].astype(float) for name in parts)
            )

    def _usable(self, states: Array) -> Array:
        sent = states["crc"] != 0
        self.with_crc += int(sent.sum())
        corrupt = np.zeros(len(states), bool)
        if self._check_crc and sent.any():
            corrupt = sent & (wire.crc(states) != states["crc"])
        motor_angles = ~corrupt & (states["mode_pr"] != 0)
        self._notes.add(BAD_CRC, corrupt.sum())
        self._notes.add(MOTOR_ANGLES, motor_angles.sum())
        return ~(corrupt | motor_angles)

    def identify(self, machine: int, q: Array, dq: Array) -> None:
        """Find the sender of (N, 35) motor angles and velocities, and the slots of its joints."""
        variant = variants.identify(self.robot, machine, q, dq, self._notes)
        self.robot, self.variant, self.mode_machine = variant.robot, variant, machine
        self.slots = np.array([variant.slots[name] for name in variant.robot.joint_names])
        self.locked = np.isin(self.slots, variant.locked)
