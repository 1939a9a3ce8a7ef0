"""What lies between an action and the joints: the delay, the torque limits and weak motors."""

import copy

import mujoco
import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_sim.simulation.hardware import Hardware
from halo_sim.simulation.physics import Physics


class Drives:
    """The motor drives of B robots, over control periods of T physics steps."""

    def __init__(self, model: mujoco.MjModel, hardware: Hardware, steps: int) -> None:
        self._motors, self._steps = hardware.motors, steps
        self._lag = (hardware.delay / model.opt.timestep).round(6)
        periods = int(np.ceil(self._lag.max() / steps)) + 1
        self._sent = np.zeros((len(self._lag), periods, self._motors.count))
        """The latest inputs, newest first."""
        self._full = np.outer(hardware.strength, np.ones(model.njnt))
        self._strength = self._full.copy()
        self._sound: dict[int, mujoco.MjModel] = {}
        """The models that weakened robots had before."""
        self._curved_dofs = model.jnt_dofadr[self._motors.curved]

    def reset(self, physics: Physics, robots: Array, inputs: Array) -> None:
        """Mend these robots' motors, and act as if they had always had the (N, nu) `inputs`."""
        self._sent[robots], self._strength[robots] = inputs[:, None], self._full[robots]
        for robot in self._sound.keys() & set(robots.tolist()):
            physics.models[robot] = self._sound.pop(robot)

    def weaken(self, physics: Physics, robot: int, joint: int, share: float) -> None:
        """Leave the joint with this id `share` of its present torque."""
        self._sound.setdefault(robot, physics.models[robot])
        physics.models[robot] = copy.copy(physics.models[robot])
        self._motors.scale_torque(physics.models[robot], np.array([joint]), share)
        self._strength[robot, joint] *= share

    def send(self, physics: Physics, robots: Array, inputs: Array) -> Array:
        """Take this period's (N, nu) inputs. Return the (N, T or 1, nu) that reach the motors."""
        self._limit_torques(physics, robots)
        if self._sent.shape[1] == 1:
            return inputs[:, None]
        sent = np.concatenate([inputs[:, None], self._sent[robots, :-1]], axis=1)
        self._sent[robots] = sent
        # A physics step gets the mean of the inputs that arrive during it.
        start = (np.arange(self._steps) - self._lag[robots, None])[..., None]
        begins = -self._steps * np.arange(sent.shape[1])
        overlap = np.minimum(start + 1, begins + self._steps) - np.maximum(start, begins)
        return np.asarray(overlap.clip(0) @ sent)

    def _limit_torques(self, physics: Physics, robots: Array) -> None:
        """A motor brakes harder than it drives. Which it does is decided once a period."""
        joints = self._motors.curved
        if len(joints):
            limits = self._motors.torque_limits(physics.qvel[robots][:, self._curved_dofs])
            limits *= self._strength[robots][:, joints, None]
            for robot, own in zip(robots.tolist(), limits, strict=True):
                physics.models[robot].jnt_actfrcrange[joints] = own
