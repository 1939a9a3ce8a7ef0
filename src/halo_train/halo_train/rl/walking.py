"""Teaches the G1 to follow velocity commands, to stand, and to ride out pushes."""

import mujoco
import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_sim.policy.layout import Layout, Term
from halo_sim.policy.observations import STANDING_COMMAND
from halo_sim.simulation.pushes import random_forces
from halo_sim.simulation.sensors import Truth
from halo_sim.simulation.simulator import SimOptions
from halo_sim.systems.system import Noise, System
from halo_train.rl.task import Mirror, Recipe, Task
from halo_train.rl.walking_rewards import GAIT_PERIOD, WalkingRewards, base_velocity

FORWARD, CLOCK = 6, (9, 10)
"""Where the forward command and the gait clock are in an observation."""
_COMMAND_RANGE = np.array([[-0.5, -0.4, -1.0], [1.0, 0.4, 1.0]])
_COMMAND_SECONDS, _STANDING_SECONDS = 4.0, 1.8
_PUSH_SECONDS = 3.5
_STANDING_PUSH_SHARE = 0.4
_PUSH_RANGE = (100.0, 320.0)
"""The hardest push in N, at the start and from half way through training."""


class Walking(Task):
    """The paper's 80 observations and 23 joint targets."""

    recipe = Recipe(
        iterations=1120,
        envs=512,
        hidden=(160, 128),
        critic_hidden=(160, 128),
        activation="swish",
        episode_seconds=12.0,
        entropy=0.002,
        epochs=2,
        optimiser="soap",
    )

    def __init__(self, system: System, count: int, seed: int) -> None:
        self._flaws = system.flaws
        super().__init__(system, count, seed)
        self._rewards = WalkingRewards(self.sim)
        self._feet = np.zeros((count, 4))

    def _layout(self, system: System) -> Layout:
        model = mujoco.MjModel.from_xml_path(str(system.model_path))
        stiffness = model.actuator_gainprm[:, 0]
        return Layout(
            joint_names=list(system.robot.joint_names),
            observations=[
                Term("base_ang_vel", 0.5),
                Term("projected_gravity", 3.0),
                Term("velocity_commands", 2.0),
                Term("gait_phase", params={"period": GAIT_PERIOD}),
                Term("joint_pos_rel", 2.0),
                Term("joint_vel_rel", 0.15),
                Term("last_action", 0.5),
            ],
            default_pose=model.key("home").qpos[7:].tolist(),
            # A unit action asks for a quarter of the motor's torque.
            action_scale=(model.actuator_forcerange[:, 1] / stiffness / 4).round(2).tolist(),
            stiffness=stiffness.tolist(),
            damping=(-model.actuator_biasprm[:, 2]).tolist(),
        )

    def _options(self, count: int, seed: int) -> SimOptions:
        noise = Noise(q=0.004, dq=0.3, orientation=0.01, gyro=0.06, tilt_bias=0.03)
        return SimOptions(count, seed, noise, timestep=0.005, flaws=self._flaws)

    def reset(self, robots: Array) -> None:
        """Begin new episodes, half of them at a random point of the gait clock."""
        sim = self.sim
        sim.reset(robots)
        sim.clock[robots] = sim.rng.uniform(-GAIT_PERIOD, GAIT_PERIOD, len(robots)).clip(0)
        self._feet[robots] = 0
        self._draw_commands(robots)
        # Balancing is learnt from a quiet stance. Stopping is learnt when the command changes.
        still = robots[~sim.command[robots].any(axis=1) & (sim.rng.random(len(robots)) < 0.25)]
        if len(still):
            sim.reset(still, sim.model.key("home").qpos, 0.3 * sim.physics.qvel[still])

    def step(self, action: Array) -> tuple[dict[str, Array], Array, Truth]:
        """Act, and now and then change a command or push."""
        sim, change = self.sim, action - self.sim.last_action
        _, truth = sim.step(action)
        rewards = self._rewards(truth, change)
        self._feet = np.concatenate([truth.foot_force[:, -1] > 1, truth.feet[:, -1, :, 2] * 10], 1)
        upright = rotations.up_in_body(truth.qpos[:, -1, 3:7])[:, 2]
        failed = (truth.base[:, -1, 2] < 0.5) | (upright < 0.6)

        moving = sim.command.any(axis=1)
        self._draw_commands(
            self._about_every(np.where(moving, _COMMAND_SECONDS, _STANDING_SECONDS))
        )
        pushed = self._about_every(_PUSH_SECONDS)
        hardest = np.interp(self.progress, [0.1, 0.5], _PUSH_RANGE)
        sizes = sim.rng.uniform(0, hardest, len(pushed))
        sizes[~sim.command[pushed].any(axis=1)] *= _STANDING_PUSH_SHARE
        sim.push(pushed, random_forces(sim.system, sizes, sim.rng))
        return rewards, failed, truth

    def privileged(self) -> Array:
        """Return the base's velocity and height, and the feet's contacts and heights."""
        qpos, qvel = self.sim.physics.qpos, self.sim.physics.qvel
        parts = [2 * base_velocity(qpos, qvel), qvel[:, 2:3], 10 * (qpos[:, 2:3] - 0.75)]
        return np.concatenate([*parts, self._feet], axis=1)

    def mirrors(self) -> tuple[Mirror, Mirror]:
        """Reflect left and right, which also moves the gait clock by half a period."""
        names = self.sim.layout.joint_names
        other = {"left": "right", "right": "left", "waist": "waist"}
        index = np.array(
            [
                names.index(f"{other[side]}_{rest}")
                for side, rest in (n.split("_", 1) for n in names)
            ]
        )
        sign = np.array([-1.0 if "roll" in name or "yaw" in name else 1.0 for name in names])
        head = [-1, 1, -1, 1, -1, 1, 1, -1, -1, -1, -1]
        blocks = [len(head) + len(names) * block + index for block in range(3)]
        order = np.r_[np.arange(len(head)), np.ravel(blocks)]
        return Mirror(order, np.r_[head, sign, sign, sign]), Mirror(index, sign)

    def _about_every(self, seconds: Array | float) -> Array:
        chance = self.sim.layout.control_period / seconds
        return np.flatnonzero(self.sim.rng.random(self.sim.count) < chance)

    def _draw_commands(self, robots: Array) -> None:
        rng, count = self.sim.rng, len(robots)
        command = rng.uniform(_COMMAND_RANGE[0], _COMMAND_RANGE[1], (count, 3))
        command *= rng.random((count, 3)) < 0.75
        kind = rng.random(count)
        command[kind < 0.25] = self.sim.system.command
        command[(kind > 0.72) | (np.linalg.norm(command, axis=1) < STANDING_COMMAND)] = 0
        self.sim.command[robots] = command
