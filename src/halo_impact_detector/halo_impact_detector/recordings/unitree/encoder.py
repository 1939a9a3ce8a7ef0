"""Turns samples into LowState as a robot sends it, for the stand-in robot."""

import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.unitree import wire
from halo_impact_detector.recordings.unitree.variants import Variant, described, g1_builds
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples


def mode_machine(robot: Robot) -> int:
    """Return the `mode_machine` that the robot sends."""
    return next(iter(_sender(robot).machines), 0)


def _sender(robot: Robot) -> Variant:
    """Return the variant in the robot's YAML, or else the G1 that has exactly its joints."""
    if (own := described(robot)) and set(robot.joint_names) <= set(own.slots):
        return own
    for build in g1_builds():
        names = {name for name, slot in build.slots.items() if slot not in build.locked}
        if names == set(robot.joint_names):
            return build
    raise HaloError(
        f"LowState describes a G1, and '{robot.name}' is none. Choose g1 or g1_29dof, or a robot "
        "YAML that gives each joint's `motor_slots`."
    )


def to_lowstate(samples: Samples, robot: Robot, first_tick: int = 0) -> Array:
    """Return the (T,) `LOWSTATE` records of (T,) samples. Time 0 is at `first_tick`."""
    states, places = np.zeros(len(samples.time), wire.LOWSTATE), _sender(robot).slots
    states["mode_machine"] = mode_machine(robot)
    states["tick"] = (np.rint(samples.time * 1000).astype(np.int64) + first_tick) % 2**32
    motors, slots = states["motor_state"], [places[name] for name in robot.joint_names]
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
