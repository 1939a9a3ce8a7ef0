"""Makes many controllers of one policy: each robot gets its own clock, posture and arm motions."""

import mujoco
import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_rom.model.legs import leg_joints
from halo_sim.simulation.simulator import Simulator

_TEMPO = (0.85, 1.18)
"""Multiplies the speed of the gait clock. A policy without one keeps its own pace."""
_CROUCH = (-0.06, 0.16)
"""Radians at the hip and the ankle, and twice that at the knee."""
_LEG_SCATTER, _ARM_SCATTER = 0.02, 0.2
_SWING, _SWING_HERTZ = 0.3, (0.2, 1.2)
_EASE_SECONDS = 1.0


class Manners:
    """Call `move` once each control period."""

    def __init__(self, sim: Simulator) -> None:
        robot, rng, shape = sim.system.robot, sim.rng, sim.posture.shape
        legs = [[robot.joint_names.index(name) for name in leg] for leg in leg_joints(robot)]
        arms = _limb_ends(sim)
        arms[[joint for leg in legs for joint in leg]] = False
        self._sim, self._tempo = sim, rng.uniform(*_TEMPO, sim.count)
        self._held = rng.normal(0, np.where(arms, _ARM_SCATTER, _LEG_SCATTER), shape)
        crouch = rng.uniform(*_CROUCH, (sim.count, 1))
        for leg in legs:
            self._held[:, leg] += crouch * _bend(sim, leg)
        waving = rng.random((sim.count, 1)) < 0.5
        self._swing = rng.normal(0, _SWING, shape) * arms * waving
        self._rate = 2 * np.pi * rng.uniform(*_SWING_HERTZ, shape)

    def move(self) -> None:
        """Advance the clocks and the arms."""
        sim, time = self._sim, self._sim.physics.time[:, None]
        sim.clock += (self._tempo - 1) * sim.layout.control_period
        eased = np.minimum(time / _EASE_SECONDS, 1)
        sim.posture[:] = eased * (self._held + self._swing * np.sin(self._rate * time))


def _limb_ends(sim: Simulator) -> Array:
    """Return which joints carry under an eighth of the robot's mass, as arms do and a waist not."""
    model = sim.model
    bodies = [model.joint(name).bodyid[0] for name in sim.system.robot.joint_names]
    return np.asarray(model.body_subtreemass[bodies] < model.body_mass.sum() / 8)


def _bend(sim: Simulator, leg: list[int]) -> Array:
    """Return the motion of a leg's joints that bends its knee and keeps its sole level."""
    model, data = sim.model, mujoco.MjData(sim.model)
    mujoco.mj_kinematics(model, data)
    names = sim.system.robot.joint_names
    pitch = np.array([data.joint(names[joint]).xaxis[1] for joint in leg]).round()
    bend, pitching = np.zeros(len(leg)), np.flatnonzero(pitch)
    if len(pitching) == 3:
        bend[pitching] = pitch[pitching] * [-1, 2, -1]
    return bend
