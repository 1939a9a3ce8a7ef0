"""The simulator: one robot for a node or thousands for training, by the same code."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields

import mujoco
import numpy as np
from numpy.typing import ArrayLike

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.samples import Samples
from halo_sim.policy.inputs import Inputs
from halo_sim.policy.layout import Layout
from halo_sim.policy.observations import Observer
from halo_sim.simulation.conditions import Conditions
from halo_sim.simulation.drives import Drives
from halo_sim.simulation.hardware import Hardware
from halo_sim.simulation.physics import Physics
from halo_sim.simulation.scene import compile_scene
from halo_sim.simulation.sensor_flaws import SensorFlaws
from halo_sim.simulation.sensors import Sensors, Truth
from halo_sim.simulation.variation import Variation, vary
from halo_sim.systems.anatomy import clearance
from halo_sim.systems.flaws import Flaws
from halo_sim.systems.system import Noise, System

PUSH_DURATION = 0.1
"""Seconds that a push lasts."""
_MODEL_VARIANTS = 128


@dataclass(frozen=True)
class SimOptions:
    """How to simulate."""

    count: int = 1
    """Robots in the batch, B."""
    seed: int | tuple[int, ...] = 0
    noise: Noise | None = None
    """Sensor noise. None takes the system's, and `Noise()` turns it off."""
    variation: Variation | None = None
    """Gives the robots random masses, floors and gains."""
    timestep: float = 0.002
    """Seconds between physics steps, which is also the time between samples, at the most."""
    threads: int | None = None
    """Physics threads. None takes one a core."""
    flaws: Flaws | None = None
    """Gives each robot its own flaws, usually `system.flaws`. None gives the ideal robot."""
    conditions: Conditions | None = None
    """Fixes the delay, floor, payload or motors, of ideal or flawed robots."""


class Simulator:
    """B robots that take actions and give sensor samples. They begin at random starts."""

    def __init__(self, system: System, layout: Layout, options: SimOptions | None = None) -> None:
        options = options or SimOptions()
        self.system, self.layout, self.count = system, layout, options.count
        self.rng = np.random.default_rng(options.seed)
        self.steps = math.ceil(round(layout.control_period / options.timestep, 6))
        """Samples in one control period, T."""
        self._options, timestep, flaws = options, layout.control_period / self.steps, options.flaws
        self.model = model = compile_scene(system, layout, timestep, flaws)
        # Flaws have their own stream, so that a seed gives the same starts with and without them.
        draws = np.random.default_rng(np.random.SeedSequence(options.seed).spawn(1)[0])
        conditions, joints = options.conditions or Conditions(), system.robot.joint_names
        self.hardware = Hardware(system, model, self.count, flaws, conditions, draws)
        self.physics = self._physics(model)
        self._drives = Drives(model, self.hardware, self.steps)
        errors = SensorFlaws(flaws, self.count, len(joints), timestep, draws) if flaws else None
        noise = options.noise or system.noise
        self.sensors = Sensors(system, model, noise, self.hardware.floor, self.rng, errors)
        self.command = np.tile(np.array(system.command, float), (self.count, 1))
        """(B, 3) forward and leftward m/s, and yaw rad/s. Write to it to steer."""
        self.clock = np.zeros(self.count)
        """(B,) seconds on the gait clock."""
        self.posture = np.zeros((self.count, len(joints)))
        """(B, J) shifts each joint's default pose: its target, and the zero of its observation."""
        self.last_action = np.zeros((self.count, len(layout.driven)))
        self.paused = np.zeros(self.count, bool)
        """(B,) robots that cost no time: they repeat their last sample until they are reset."""
        self.timetable: list[tuple[float, Array]] = []
        """Start and (3,) force of pushes that every robot gets. They add to any other push."""
        self._observer = Observer(layout)
        self._fresh = np.ones(self.count, bool)
        self._joints = [system.robot.joint_names.index(name) for name in layout.joint_names]
        self._actuators = [model.actuator(layout.joint_names[i]).id for i in layout.driven]
        self.rest = (model.key_qpos[0] if model.nkey else model.qpos0).copy()
        """(nq,) the robot on its feet in the policy's default pose."""
        self.rest[self.sensors.q_index[self._joints]] = layout.default_pose
        self._start_height = system.start.height
        if system.start.drop is not None:
            self.rest[2] -= clearance(
                model, [foot for foot, _ in system.contacts], self.rest[None]
            )[0]
            self._start_height = self.rest[2] + system.start.drop
        driven = self.hardware.motors.joints[: self.hardware.motors.count]
        self._servos = model.actuator_biasprm[: len(driven), 1] != 0
        self._held = model.jnt_qposadr[driven]
        self._encoders = [joints.index(model.joint(joint).name) for joint in driven]
        self._push_force, self._push_start = np.zeros((self.count, 3)), np.zeros(self.count)
        self._raw = np.zeros((self.count, 1, self.physics.state.shape[1] + model.nsensordata))
        self._latest = self._measure(self._raw)[0][:, 0]
        self.reset()

    def reset(
        self, robots: Array | None = None, qpos: Array | None = None, qvel: Array | None = None
    ) -> None:
        """Restart the robots with these indices at time 0, from random starts or given states."""
        robots = np.arange(self.count) if robots is None else robots
        random_qpos, random_qvel = self._random_starts(len(robots))
        self.physics.time[robots] = self.clock[robots] = self.last_action[robots] = 0
        self.physics.qpos[robots] = random_qpos if qpos is None else qpos
        self.physics.qvel[robots] = random_qvel if qvel is None else qvel
        self._push_force[robots], self.paused[robots], self._fresh[robots] = 0, False, True
        self.sensors.reset(robots)
        inputs = self.controls()[robots]
        self._drives.reset(self.physics, robots, inputs)
        _, data = self.physics.simulate(robots, inputs[:, None], 1)
        self._raw[robots] = np.concatenate([self.physics.state[robots, None], data], axis=2)
        sample = self.sensors.measure(self.physics.state[robots, None], data, robots)
        for field in fields(sample):
            getattr(self._latest, field.name)[robots] = getattr(sample, field.name)[:, 0]

    def push(self, robots: Array | int, force: Array, start: Array | float | None = None) -> None:
        """Push with world `force` (..., 3) in N, from time `start` or now. It replaces the last."""
        self._push_force[robots] = force
        self._push_start[robots] = self.physics.time[robots] if start is None else start

    def slip_encoder(self, robots: ArrayLike, joints: ArrayLike, radians: ArrayLike) -> None:
        """Add to an encoder's reading until the next reset. Its servo and the policy read it too.

        The arguments pair up element by element. `joints` index the robot's `joint_names`.
        """
        for robot, joint, slip in np.broadcast(robots, joints, radians):
            self.sensors.offset[robot, joint] += slip

    def weaken_motor(self, robots: ArrayLike, joints: ArrayLike, share: ArrayLike) -> None:
        """Multiply a motor's torque until the next reset. Arguments are as for `slip_encoder`."""
        for robot, joint, left in np.broadcast(robots, joints, share):
            joint_id = self.model.joint(self.system.robot.joint_names[joint]).id
            self._drives.weaken(self.physics, int(robot), joint_id, float(left))

    def furnish(self, add: Callable[[mujoco.MjSpec], object]) -> None:
        """Rebuild the scene with the fixed bodies that `add` puts in it. Flaws and states stay."""
        timestep, state = self.model.opt.timestep, self.physics.state
        model = compile_scene(self.system, self.layout, timestep, self._options.flaws, add)
        self.physics = self._physics(model)
        self.physics.state[:] = state

    def observe(self) -> Array:
        """Return the policy's (B, N) observations. Call it once before each `step`."""
        sample = self._latest
        inputs = Inputs(
            sample=sample,
            joint_names=self.system.robot.joint_names,
            q=(sample.q - self.posture)[:, self._joints] - np.asarray(self.layout.default_pose),
            dq=sample.dq[:, self._joints],
            command=self.command,
            clock=self.clock,
            last_action=self.last_action,
            default_pose=np.asarray(self.layout.default_pose),
            qpos=self.physics.qpos,
            qvel=self.physics.qvel,
        )
        observation = self._observer.observe(inputs, self._fresh)
        self._fresh[:] = False
        return observation

    def step(self, action: Array) -> tuple[Samples, Truth]:
        """Hold the (B, A) actions for one control period, and return its (B, T) samples."""
        self.last_action[:] = action
        robots, state = np.flatnonzero(~self.paused), self.physics.state
        inputs = self._drives.send(self.physics, robots, self.controls()[robots])
        after, data = self.physics.simulate(robots, inputs, self.steps, self._forces(robots))
        # MuJoCo evaluates sensors before it steps, so each reading goes with the state before.
        raw, size = np.repeat(self._raw, self.steps, axis=1), state.shape[1]
        raw[robots, 0, :size], raw[robots, 1:, :size] = state[robots], after[:, :-1]
        raw[robots, :, size:] = data
        state[robots], self._raw = after[:, -1], raw[:, -1:].copy()
        state[:, 0] = state[:, 0].round(9)
        self.clock += self.layout.control_period
        samples, truth = self._measure(raw)
        self._latest = samples[np.arange(self.count), -1]
        return samples, truth

    def _physics(self, model: mujoco.MjModel) -> Physics:
        physics, variation = (
            Physics(model, self.count, self._options.threads),
            self._options.variation,
        )
        if variation is not None:
            pool = [
                vary(model, variation, self.rng) for _ in range(min(self.count, _MODEL_VARIANTS))
            ]
            physics.models = [pool[i % len(pool)] for i in range(self.count)]
        physics.models = self.hardware.models(physics.models)
        return physics

    def _measure(self, raw: Array) -> tuple[Samples, Truth]:
        states, data = np.split(raw, [self.physics.state.shape[1]], axis=2)
        return self.sensors.measure(states, data), self.sensors.truth(states, data)

    def controls(self) -> Array:
        """Return (B, nu) inputs. Servos that the policy does not drive hold the rest pose."""
        ctrl = np.tile(self.rest[self._held] * self._servos, (self.count, 1))
        layout = self.layout
        offset = layout.action_offset or ctrl[:, self._actuators]
        targets = self.last_action * np.asarray(layout.action_scale) + offset
        if layout.target_limits is not None:
            targets = targets.clip(*np.transpose(layout.target_limits))
        ctrl[:, self._actuators] = targets
        # A servo brings its encoder's reading to the target, and not the true position.
        shift = (self.posture - self.sensors.offset)[:, self._encoders]
        return np.asarray(ctrl + shift * self._servos)

    def _forces(self, robots: Array) -> dict[int, Array] | None:
        offsets = (np.arange(self.steps) + 0.5) * self.model.opt.timestep
        times = (self.physics.time[robots, None] + offsets)[..., None]
        pushes: list[tuple[Array | float, Array]] = [
            (self._push_start[robots, None, None], self._push_force[robots, None]),
            *self.timetable,
        ]
        force = np.zeros((len(robots), self.steps, 3))
        for start, push in pushes:
            force += push * ((times > start) & (times < start + PUSH_DURATION))
        return {self.model.body(self.system.push_body).id: force} if force.any() else None

    def _random_starts(self, count: int) -> tuple[Array, Array]:
        start, model = self.system.start, self.model
        qpos = np.tile(self.rest, (count, 1))
        qvel = self.rng.uniform(start.velocity[0], start.velocity[1], (count, model.nv))
        if model.jnt_type[0] == mujoco.mjtJoint.mjJNT_FREE:
            qpos[:, 2], qvel[:, 2] = self._start_height, 0
        for name, (low, high) in start.joints.items():
            qpos[:, model.joint(name).qposadr[0]] = self.rng.uniform(low, high, count)
        for name, (low, high) in start.joint_velocities.items():
            qvel[:, model.joint(name).dofadr[0]] = self.rng.uniform(low, high, count)
        return qpos, qvel
