"""Closed-loop episodes through the detector, in shards with their own seeds."""

import hashlib
import zlib
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.events import Frame, Touchdown
from halo_sim.policy.loading import Policy
from halo_sim.simulation.conditions import Conditions
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.simulator import SimOptions
from halo_sim.systems.system import Noise, System
from halo_train.rollouts.joystick import Joystick
from halo_train.rollouts.manners import Manners
from halo_train.rollouts.overlap import stop_if_abandoned
from halo_train.rollouts.record import Trial, pack, tabulate, touchdown_table, unpack
from halo_train.rollouts.scenarios import LongWalks, Scenario
from halo_train.rollouts.shards import Job, Runner, Shard
from halo_train.rollouts.truth import TruthLog

SHARD_SIZE = 128
_TOPPLING, _SINKING = 0.35, 0.75
"""A biped that tilts by more rad, or is under this share of its height at rest, may yet fall."""
_OVERTIME = 2.0
"""Its trial goes on for up to so many seconds, or a fall that had begun would count as survived."""


@dataclass(frozen=True)
class Plan:
    """A set of trials."""

    name: str
    """Shown as the progress stage. It also enters the seeds, so two names never share a trial."""
    scenario: Scenario
    count: int
    ideal: bool = False
    """The paper's robot: no sensor noise, none of the system's flaws, and the usual command."""
    steered: bool = True
    """A joystick drives the robots, if the system has a range of commands."""
    conditions: Conditions | None = None
    timestep: float = 0.002
    """Seconds between physics steps, and so between samples."""
    frames: bool = False
    """Keep the 50 Hz frames beside the touchdowns."""

    def options(self, system: System, seeds: tuple[int, ...]) -> SimOptions:
        """Return how to simulate these trials."""
        noise, flaws = (Noise(), None) if self.ideal else (None, system.flaws)
        return SimOptions(
            self.count,
            seeds,
            noise,
            timestep=self.timestep,
            flaws=flaws,
            conditions=self.conditions,
        )


def run_trials(
    system: System, policy: Policy, plan: Plan, seed: int, runner: Runner | None = None
) -> list[Trial]:
    """Simulate a plan. The result depends on neither the runner nor the number of threads."""
    shards = (runner or Runner()).run(plan.name, trial_jobs(system, policy, plan, seed))
    return [trial for shard in shards for trial in unpack(shard)]


def trial_jobs(system: System, policy: Policy, plan: Plan, seed: int) -> list[Job]:
    """Split a plan into shards."""
    jobs, subject = [], fingerprint(system, policy)
    for first in range(0, plan.count, SHARD_SIZE):
        part = replace(plan, count=min(SHARD_SIZE, plan.count - first))
        seeds = (seed, zlib.crc32(plan.name.encode()), first)
        work = partial(_simulate, system, policy, part, seeds)
        jobs.append(Job(work, f"{subject} {part} {seeds}", part.count))
    return jobs


def fingerprint(system: System, policy: Policy) -> str:
    """Return a checksum of the system's settings and model, and of the policy."""
    settings = repr((system.name, system.start, system.noise, policy.digest))
    settings += repr((system.flaws, system.command, system.commands, system.mannered, _OVERTIME))
    model = system.mjcf.encode() if system.mjcf else system.model_path.read_bytes()
    return hashlib.sha256(settings.encode() + model).hexdigest()


def _simulate(system: System, policy: Policy, plan: Plan, seeds: tuple[int, ...]) -> Shard:
    loop = ClosedLoop(system, policy, plan.options(system, seeds))
    sim, detector, log = loop.sim, Detector(system.robot, plan.count), TruthLog()
    steered = system.commands and plan.steered and not plan.ideal
    joystick = Joystick(sim, patient=isinstance(plan.scenario, LongWalks)) if steered else None
    manners = Manners(sim) if system.mannered and not plan.ideal else None
    script = plan.scenario.begin(sim)
    faults = np.zeros((plan.count, 0, 4)) if script.faults is None else script.faults
    pushes = np.zeros((plan.count, 0, 4)) if script.pushes is None else script.pushes
    touchdowns: list[list[Touchdown]] = [[] for _ in range(plan.count)]
    frames: list[list[Frame]] = [[] for _ in range(plan.count)]
    fall_time, period = np.full(plan.count, np.nan), policy.layout.control_period
    tilt = np.zeros(plan.count)
    while not sim.paused.all():
        stop_if_abandoned()
        until = pushes[..., 0] - sim.physics.time[:, None]
        due = np.nonzero((until >= 0) & (until < period + 1e-6))
        sim.push(due[0], pushes[due][:, 1:], pushes[due][:, 0])
        for hand in (joystick, manners):
            if hand is not None:
                hand.move()
        samples, truth = loop.step()
        log.add(sim, truth)
        for robot, events in enumerate(detector.update(samples)):
            for event in events if not sim.paused[robot] else ():
                if isinstance(event, Touchdown):
                    touchdowns[robot].append(event)
                else:
                    tilt[robot] = event.tilt
                    frames[robot] += [event] * plan.frames
        down = (truth.base[..., 2] < system.fall_height) & ~sim.paused[:, None]
        fell = down.any(axis=1)
        fall_time[fell] = samples.time[fell, down[fell].argmax(axis=1)]
        end = script.end
        if system.robot.biped:
            low = truth.base[:, -1, 2] < _SINKING * sim.rest[2]
            end = end + _OVERTIME * (low | (tilt > _TOPPLING))
        sim.paused |= fell | (sim.physics.time >= end)
        if script.after_step is not None:
            script.after_step(truth)
    tables = [touchdown_table(found, len(system.robot.state_names)) for found in touchdowns]
    truths = log.tables(sim, [table["time"] for table in tables])
    trials = [
        Trial(
            tables[robot],
            tabulate(frames[robot], frames[robot][0]) if frames[robot] else np.zeros(0),
            pushes[robot, pushes[robot, :, 0] < end],
            np.nan if script.onset is None else script.onset[robot],
            fall_time[robot],
            end,
            truths[robot],
            faults[robot, faults[robot, :, 0] < end],
        )
        for robot, end in enumerate(sim.physics.time)
    ]
    return pack(trials)
