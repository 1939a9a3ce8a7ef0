"""Teaches the paper's two small systems to bounce to a given height."""

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_sim.policy.layout import Layout, Term
from halo_sim.simulation.pushes import random_forces
from halo_sim.simulation.sensors import Truth
from halo_sim.simulation.simulator import SimOptions
from halo_sim.systems.system import System
from halo_train.rl.task import Recipe, Task

_GRAVITY = 9.81
_PUSH_SECONDS = 4.0


def closeness(error: Array, wide: float, narrow: float) -> Array:
    """Return up to 2: the wide peak leads the way from afar, and the narrow one asks precision."""
    return np.asarray(1 / (1 + (error / wide) ** 2) + np.exp(-((error / narrow) ** 2)))


class Bouncing(Task):
    """Direct forces at 50 Hz, with a push now and then."""

    recipe = Recipe(
        iterations=300,
        envs=256,
        hidden=(32, 32),
        critic_hidden=(64, 64),
        activation="swish",
        episode_seconds=8.0,
        entropy=0.002,
        gamma=0.99,
        steps=32,
        optimiser="soap",
    )
    flier: int
    """The coordinate that is to reach `apex`."""
    apex: float
    """m"""
    apex_tolerance: tuple[float, float]
    """The wide and the narrow peak of its reward, m."""
    timestep: float
    """Seconds between physics steps in training."""
    hardest_push: float
    """N"""
    roughness_cost: tuple[float, float]
    """Of a squared change of action, at the start and from half way through training. Impacts fall
    anywhere between two actions, so returns are only as repeatable as the actions are smooth."""

    def step(self, action: Array) -> tuple[dict[str, Array], Array, Truth]:
        """Act, and now and then push."""
        sim, change = self.sim, action - self.sim.last_action
        _, truth = sim.step(action)
        cost = np.exp(np.interp(self.progress, [0.15, 0.5], np.log(self.roughness_cost)))
        rewards = self._rewards(sim.physics.qpos, sim.physics.qvel) | {
            "height": closeness(self._overshoot(), *self.apex_tolerance),
            "effort": -0.1 * np.square(action).sum(axis=1),
            "alive": np.ones(sim.count),
            "action_rate": -cost * np.square(change).sum(axis=1),
        }
        failed = truth.base[..., 2].min(axis=1) < sim.system.fall_height

        chance = sim.layout.control_period / _PUSH_SECONDS
        pushed = np.flatnonzero(sim.rng.random(sim.count) < chance)
        sizes = sim.rng.uniform(0, self.hardest_push, len(pushed))
        sim.push(pushed, random_forces(sim.system, sizes, sim.rng))
        return rewards, failed, truth

    def privileged(self) -> Array:
        """Return how far the apex is from its target, and the last action."""
        return np.c_[2 * self._overshoot(), self.sim.last_action]

    def _options(self, count: int, seed: int) -> SimOptions:
        return SimOptions(count, seed, timestep=self.timestep)

    def _overshoot(self) -> Array:
        height, climb = self.sim.physics.qpos[:, self.flier], self.sim.physics.qvel[:, self.flier]
        return np.asarray(height + climb**2 / (2 * _GRAVITY) - self.apex)

    @abstractmethod
    def _rewards(self, qpos: Array, qvel: Array) -> dict[str, Array]:
        """Return the system's own (B,) rates by name, from the state after an action."""


class Hopping(Bouncing):
    """The hopper travels at its usual speed, on the paper's 8 observations."""

    flier, apex, apex_tolerance = 1, 2.0, (0.7, 0.2)
    timestep, hardest_push, roughness_cost = 0.005, 80.0, (0.3, 0.3)

    def _layout(self, system: System) -> Layout:
        joints = list(system.robot.joint_names)
        return Layout(
            joint_names=["torso_pitch", "leg"],
            observations=[
                Term("named_joint_pos", 2.0, params={"joints": ["torso_z"], "zero": 1.25}),
                Term("named_joint_cos_sin", [1.0, 5.0], params={"joints": ["torso_pitch"]}),
                Term("named_joint_pos", 8.0, params={"joints": ["leg"]}),
                Term("named_joint_vel", [1.0, 0.4, 0.5, 0.25], params={"joints": joints}),
            ],
            default_pose=[0.0, 0.0],
            action_scale=[5.0, 150.0],
        )

    def _rewards(self, qpos: Array, qvel: Array) -> dict[str, Array]:
        return {
            "speed": 0.7 * closeness(qvel[:, 0] - self.sim.command[:, 0], 1.0, 0.3),
            "upright": -2 * qpos[:, 2] ** 2 - 0.03 * qvel[:, 2] ** 2,
        }


class Juggling(Bouncing):
    """The paddle stays near its height and bounces the ball, on the paper's 4 observations."""

    recipe = replace(Bouncing.recipe, iterations=70, episode_seconds=5.0, gamma=0.985)
    flier, apex, apex_tolerance = 0, 1.5, (0.5, 0.15)
    timestep, hardest_push, roughness_cost = 0.002, 10.0, (0.5, 30.0)
    paddle_height = 0.5

    def _layout(self, system: System) -> Layout:
        joints = list(system.robot.joint_names)
        zero = [(self.apex + self.paddle_height) / 2, self.paddle_height]
        return Layout(
            joint_names=["paddle_z"],
            observations=[
                Term("named_joint_pos", [2.0, 6.0], params={"joints": joints, "zero": zero}),
                Term("named_joint_vel", [0.4, 0.8], params={"joints": joints}),
            ],
            default_pose=[0.0],
            action_scale=[50.0],
        )

    def _rewards(self, qpos: Array, qvel: Array) -> dict[str, Array]:
        return {"paddle": np.exp(-(((qpos[:, 1] - self.paddle_height) / 0.2) ** 2))}
