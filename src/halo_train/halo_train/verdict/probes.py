"""Trials in which each robot has its own command, push and conditions."""

import hashlib
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_sim.policy.loading import Policy
from halo_sim.simulation.conditions import Conditions
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.simulator import SimOptions, Simulator
from halo_sim.systems.system import System
from halo_train.rollouts.overlap import stop_if_abandoned
from halo_train.rollouts.shards import Job, Runner, Shard
from halo_train.rollouts.simulate import SHARD_SIZE, fingerprint
from halo_train.verdict.gait_log import GaitLog


@dataclass(frozen=True)
class Subject:
    """A policy as it would be deployed."""

    system: System
    policy: Policy
    added_delay: float = 0.0
    """Seconds from an action to the motors, on top of the robot's or the trial's."""
    gain_scale: float = 1.0
    """Multiplies every servo's stiffness and damping."""

    def options(self, count: int, conditions: Mapping[str, Array]) -> SimOptions:
        """Return how to simulate robots under these conditions."""
        flaws, fixed = self.system.flaws, dict(conditions)
        if flaws is None or "delay" in fixed:
            fixed["delay"] = fixed.get("delay", np.zeros(count)) + self.added_delay
        else:
            low, high = flaws.delay
            flaws = replace(flaws, delay=(low + self.added_delay, high + self.added_delay))
        if self.gain_scale != 1:
            fixed["gain_scale"] = np.full(count, self.gain_scale)
        return SimOptions(count, flaws=flaws, conditions=Conditions(**fixed))


@dataclass(frozen=True)
class Probes:
    """N trials."""

    command: Array
    """(N, 3)"""
    end: Array
    """(N,) seconds after which a robot has stayed up."""
    pushes: Array | None = None
    """(N, 4) start time, and force in the robot's heading frame."""
    conditions: Mapping[str, Array] = field(default_factory=dict)
    """(N,) values for fields of `Conditions`."""
    lead_in: float = 0.0
    """Seconds under the usual command, before each robot gets its own."""
    watch_from: float | None = None
    """When the `GaitLog` begins. None keeps only the falls."""

    def part(self, rows: slice) -> "Probes":
        """Return some of the trials."""
        return replace(
            self,
            command=self.command[rows],
            end=self.end[rows],
            pushes=None if self.pushes is None else self.pushes[rows],
            conditions={name: values[rows] for name, values in self.conditions.items()},
        )

    @property
    def digest(self) -> str:
        """A checksum of all that is asked."""
        arrays = (self.command, self.end, self.pushes, *self.conditions.values())
        values = [None if array is None else array.tolist() for array in arrays]
        text = repr((values, list(self.conditions), self.lead_in, self.watch_from))
        return hashlib.sha256(text.encode()).hexdigest()


@dataclass(frozen=True)
class Rig:
    """Gives several subjects the same trials, on the same robots with the same noise."""

    subjects: Sequence[Subject]
    seed: int
    timestep: float
    runner: Runner

    @property
    def system(self) -> System:
        """The first subject's, which sets the commands and the ranges for all."""
        return self.subjects[0].system

    def rng(self, stage: str) -> np.random.Generator:
        """Return a stage's own random numbers."""
        return np.random.default_rng([self.seed, zlib.crc32(stage.encode())])

    def run(self, stage: str, batches: Sequence[Probes]) -> list[Shard]:
        """Return each subject's results, one row a trial: `fell`, and those of the `GaitLog`."""
        parts = [
            probes.part(slice(first, first + SHARD_SIZE))
            for probes in batches
            for first in range(0, len(probes.end), SHARD_SIZE)
        ]
        jobs = []
        for subject in self.subjects:
            name = fingerprint(subject.system, subject.policy)
            name += repr((subject.added_delay, subject.gain_scale, self.timestep))
            for index, part in enumerate(parts):
                seeds = (self.seed, zlib.crc32(stage.encode()), index)
                work = partial(_simulate, subject, part, seeds, self.timestep)
                jobs.append(Job(work, f"{name} {part.digest} {seeds}", len(part.end)))
        shards = self.runner.run(stage, jobs)
        own = (shards[first : first + len(parts)] for first in range(0, len(shards), len(parts)))
        return [{key: np.concatenate([s[key] for s in some]) for key in some[0]} for some in own]


def _simulate(subject: Subject, probes: Probes, seeds: tuple[int, ...], timestep: float) -> Shard:
    system, count = subject.system, len(probes.end)
    options = replace(subject.options(count, probes.conditions), seed=seeds, timestep=timestep)
    loop = ClosedLoop(system, subject.policy, options)
    loop.begin(system.command if probes.lead_in else probes.command)
    sim, fell = loop.sim, np.zeros(count, bool)
    log = None if probes.watch_from is None else GaitLog(sim, probes.watch_from)
    while not sim.paused.all():
        stop_if_abandoned()
        steered = sim.physics.time >= probes.lead_in
        sim.command[steered] = probes.command[steered]
        if probes.pushes is not None:
            _push(sim, probes.pushes)
        _, truth = loop.step()
        if log is not None:
            log.add(truth)
        fell |= (truth.base[..., 2] < system.fall_height).any(axis=1) & ~sim.paused
        sim.paused |= fell | (sim.physics.time >= probes.end)
    return {"fell": fell} | (log.results() if log is not None else {})


def _push(sim: Simulator, pushes: Array) -> None:
    """Aim the pushes that begin in the coming control period."""
    until = pushes[:, 0] - sim.physics.time
    due = np.flatnonzero((until >= 0) & (until < sim.layout.control_period + 1e-6))
    force = pushes[due, 1:]
    if sim.system.robot.biped and len(due):
        force[:, :2] = rotations.to_heading(force, -rotations.yaw(sim.physics.qpos[due, 3:7]))
    sim.push(due, force, pushes[due, 0])
