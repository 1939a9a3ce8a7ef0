"""Teaches the hopper to travel at its usual speed in hops that top out at 2 m."""

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_sim.policy.layout import Layout, Term
from halo_sim.systems.system import System
from halo_train.rl.bouncing import Bouncing, apex, closeness
from halo_train.rl.task import Recipe

_APEX = 2.0


class Hopping(Bouncing):
    """The paper's 8 observations, a pitch torque and a leg force."""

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
    timestep = 0.005
    hardest_push = 80.0
    roughness_cost = (0.3, 0.3)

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

    def _rewards(self, qpos: Array, qvel: Array, action: Array) -> dict[str, Array]:
        return {
            "height": closeness(apex(qpos[:, 1], qvel[:, 1]) - _APEX, 0.7, 0.2),
            "speed": 0.7 * closeness(qvel[:, 0] - self.sim.command[:, 0], 1.0, 0.3),
            "upright": -2 * qpos[:, 2] ** 2 - 0.03 * qvel[:, 2] ** 2,
            "effort": -0.1 * np.square(action).sum(axis=1),
        }

    def privileged(self) -> Array:
        """Return how far the apex is from its target, and the last action."""
        qpos, qvel = self.sim.physics.qpos, self.sim.physics.qvel
        return np.c_[2 * (apex(qpos[:, 1], qvel[:, 1]) - _APEX), self.sim.last_action]
