"""Turns samples into LowState as a G1 sends it, for the stand-in robot."""

import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.unitree import wire
from halo_impact_detector.recordings.unitree.variants import SLOT_NAMES, VARIANTS
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples


def mode_machine(robot: Robot) -> int:
    """Return the `mode_machine` of the G1 that has exactly this robot's joints."""
    for variant in VARIANTS:
        names = {name for slot, name in enumerate(SLOT_NAMES) if slot not in variant.unused}
        if names == set(robot.joint_names):
            return variant.machines[0]
    choices = " or ".join(dict.fromkeys(variant.robot for variant in VARIANTS))
    raise HaloError(f"LowState describes a G1, and '{robot.name}' is none. Choose {choices}.")


def to_lowstate(samples: Samples, robot: Robot, first_tick: int = 0) -> Array:
    """Return the (T,) `LOWSTATE` records of (T,) samples. Time 0 is at `first_tick`."""
    states = np.zeros(len(samples.time), wire.LOWSTATE)
    states["mode_machine"] = mode_machine(robot)
    states["tick"] = (np.rint(samples.time * 1000).astype(np.int64) + first_tick) % 2**32
    motors, slots = states["motor_state"], [SLOT_NAMES.index(name) for name in robot.joint_names]
    motors["mode"][:, slots], motors["q"][:, slots], motors["dq"][:, slots] = (
        1,
        samples.q,
        samples.dq,
    )
    imu, (x, y, z) = states["imu_state"], rotations.up_in_body(samples.quat).T
    imu["quaternion"], imu["gyroscope"] = samples.quat, samples.gyro
    imu["accelerometer"] = samples.accel
    imu["rpy"] = np.c_[
        np.arctan2(y, z), np.arctan2(-x, np.hypot(y, z)), rotations.yaw(samples.quat)
    ]
    states["crc"] = wire.crc(states)
    return states
