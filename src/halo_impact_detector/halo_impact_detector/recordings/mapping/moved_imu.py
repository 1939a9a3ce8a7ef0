"""Turns the readings of an IMU elsewhere on the robot into those of the robot's own."""

from dataclasses import replace

import mujoco
import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError, unknown
from halo_impact_detector.common.rotations import from_rotation_vector, inverse, multiply, rotate
from halo_impact_detector.recordings.mapping.frames import frame_named, joints_between
from halo_impact_detector.recordings.velocities import Slope
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.robots.tree import Link, pose
from halo_impact_detector.samples import Samples


class MovedImu:
    """Call it with one stream's consecutive (T,) samples, whose IMU data is in the frame `name`."""

    def __init__(self, robot: Robot, name: str) -> None:
        frames, frame = robot.frames, frame_named(robot, name)
        if frame is None or robot.biped is None:
            raise unknown("IMU frame", name, sorted(frames, key=lambda f: "imu" not in f.lower()))
        self._target = robot.biped.imu
        self._source = self._target if frame == robot.imu else _sensor(frames, frame, self._target)
        self.joints = sorted(joints_between(self._source, self._target))
        """Those that the readings are carried through."""
        if missing := [joint for joint in self.joints if joint not in robot.joint_names]:
            raise HaloError(
                f"The IMU is in the frame {frame}, and reading it at {robot.imu} needs "
                f"{', '.join(missing)}. Record those joints too, or the IMU at {robot.imu}."
            )
        moved = robot.with_imu(frame)
        self.recorded_robot = replace(
            moved, biped=replace(moved.biped or robot.biped, imu=self._source)
        )
        """The robot with its IMU where the readings were taken."""
        self._columns = {joint: robot.joint_names.index(joint) for joint in self.joints}
        self._slope = Slope()

    def __call__(self, samples: Samples) -> Samples:
        """Return the samples as the robot's own IMU would have given them."""
        with np.errstate(invalid="ignore", over="ignore"):
            turn_a, place_a, spin_a, speed_a = self._motion(self._source, samples)
            turn_b, place_b, spin_b, speed_b = self._motion(self._target, samples)
            root = multiply(samples.quat, inverse(turn_a))
            root_spin = rotate(turn_a, samples.gyro) - spin_a
            quat = multiply(root, turn_b)
            relative = rotate(root, np.cross(root_spin, place_b - place_a) + speed_b - speed_a)
            force = rotate(samples.quat, samples.accel) + self._slope(samples.time, relative)
            measured = samples.accel.any(axis=1, keepdims=True)
            return replace(
                samples,
                quat=quat,
                gyro=rotate(inverse(turn_b), root_spin + spin_b),
                accel=np.where(measured, rotate(inverse(quat), force), 0.0),
            )

    def _motion(self, end: Link, samples: Samples) -> tuple[Array, Array, Array, Array]:
        """Return a frame's orientation, position and their rates, in the model's root frame."""
        turn = np.tile([1.0, 0, 0, 0], (len(samples.time), 1))
        place = spin = speed = np.zeros((len(samples.time), 3))
        for link in end.lineage():
            step, fixed = rotate(turn, link.offset[:3, 3]), np.zeros(4)
            mujoco.mju_mat2Quat(fixed, link.offset[:3, :3].flatten())
            turn = multiply(turn, fixed)
            if link.joint in self._columns:
                column, axis = [self._columns[link.joint]], rotate(turn, link.axis)
                q, rate = samples.q[:, column], axis * samples.dq[:, column]
                if link.slides:
                    step, speed = step + axis * q, speed + rate
                else:
                    turn = multiply(turn, from_rotation_vector(link.axis * q))
                    speed, spin = speed - np.cross(rate, step), spin + rate
            place, speed = place + step, speed + np.cross(spin, step)
        return turn, place, spin, speed


def _sensor(frames: dict[str, Link], frame: str, own: Link) -> Link:
    """Return the frame, moved to its body's IMU: a link's name gives the axes but not the place."""
    link = frames[frame]
    imus = [own, *(other for name, other in frames.items() if "imu" in name.casefold())]
    nearby = [imu for imu in imus if not joints_between(imu, link)]
    if "imu" in frame.casefold() or not nearby:
        return link
    return Link(link, pose((np.linalg.inv(link.rest_pose()) @ nearby[0].rest_pose())[:3, 3]))
