"""Teaches the paddle to stay near 0.5 m and to bounce the ball up to 1.5 m."""

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_sim.policy.layout import Layout, Term
from halo_sim.systems.system import System
from halo_train.rl.bouncing import Bouncing, apex, closeness
from halo_train.rl.task import Recipe

_APEX = 1.5
_PADDLE_HEIGHT = 0.5


class Juggling(Bouncing):
    """The paper's 4 observations and one force."""

    recipe = Recipe(
        iterations=70,
        envs=256,
        hidden=(32, 32),
        critic_hidden=(64, 64),
        activation="swish",
        episode_seconds=5.0,
        entropy=0.002,
        gamma=0.985,
        steps=32,
        optimiser="soap",
    )
    timestep = 0.002
    hardest_push = 10.0
    roughness_cost = (0.5, 30.0)

    def _layout(self, system: System) -> Layout:
        joints = list(system.robot.joint_names)
        zero = [(_APEX + _PADDLE_HEIGHT) / 2, _PADDLE_HEIGHT]
        return Layout(
            joint_names=["paddle_z"],
            observations=[
                Term("named_joint_pos", [2.0, 6.0], params={"joints": joints, "zero": zero}),
                Term("named_joint_vel", [0.4, 0.8], params={"joints": joints}),
            ],
            default_pose=[0.0],
            action_scale=[50.0],
        )

    def _rewards(self, qpos: Array, qvel: Array, action: Array) -> dict[str, Array]:
        return {
            "height": closeness(apex(qpos[:, 0], qvel[:, 0]) - _APEX, 0.5, 0.15),
            "paddle": np.exp(-(((qpos[:, 1] - _PADDLE_HEIGHT) / 0.2) ** 2)),
            "effort": -0.1 * action[:, 0] ** 2,
        }

    def privileged(self) -> Array:
        """Return how far the ball's apex is from its target, and the last action."""
        qpos, qvel = self.sim.physics.qpos, self.sim.physics.qvel
        return np.c_[2 * (apex(qpos[:, 0], qvel[:, 0]) - _APEX), self.sim.last_action]
