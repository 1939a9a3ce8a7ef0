"""Reads LowState that the SDK or ROS has already made into a Python object."""

import time
from typing import Any

import numpy as np

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.unitree import variants
from halo_impact_detector.recordings.unitree.clock import TickClock
from halo_impact_detector.robots.robot import Robot

Sample = tuple[float, list[float], list[float], Any, Any, Any]
"""The fields of `Samples`, for one moment."""


class LowStateObjects:
    """Times and unpacks the messages of one robot. Their CRC is not checked."""

    def __init__(self, robot: Robot) -> None:
        variants.g1_builds()  # Reads their files now, and not at the first message.
        self._robot, self._notes = robot, Notes()
        self._clock = TickClock(self._notes)
        self._machine: int | None = None
        self._slots: list[int] = []
        self._locked: list[int] = []

    def read(self, message: Any) -> Sample | None:
        """Return the message's sample, or None if its tick is not new.

        Raises:
            HaloError: it is no LowState, is in AB mode, or comes from another robot.
        """
        try:
            if message.mode_pr:
                raise HaloError("the robot is in AB mode (mode_pr = 1), and must send PR mode")
            if message.mode_machine != self._machine:
                self._identify(message)
            every, imu = message.motor_state, message.imu_state
            motors = [every[slot] for slot in self._slots]
            q, dq = [motor.q for motor in motors], [motor.dq for motor in motors]
            readings = imu.quaternion, imu.gyroscope, imu.accelerometer
            seconds = self._clock.advance(int(message.tick), time.monotonic_ns())
        except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
            raise HaloError("it is not unitree_hg's LowState") from None
        for joint in self._locked:
            q[joint] = dq[joint] = 0.0
        return None if seconds is None else (seconds, q, dq, *readings)

    def _identify(self, message: Any) -> None:
        self._machine, machine = None, int(message.mode_machine)
        q, dq = np.array([(motor.q, motor.dq) for motor in message.motor_state], float).T[:, None]
        variant = variants.identify(self._robot, machine, q, dq, self._notes)
        if variant.robot.joint_names != self._robot.joint_names:
            raise HaloError(f"some joints of '{self._robot.name}' have no motor slot")
        self._slots = [variant.slots[name] for name in self._robot.joint_names]
        self._locked = [joint for joint, slot in enumerate(self._slots) if slot in variant.locked]
        self._machine = machine
