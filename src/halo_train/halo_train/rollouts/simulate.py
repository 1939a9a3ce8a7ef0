"""Closed-loop episodes through the detector, in shards with their own seeds."""

import hashlib
import zlib
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.events import Frame, Touchdown
from halo_sim.policy.loading import Policy
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.simulator import SimOptions
from halo_sim.simulation.variation import Variation
from halo_sim.systems.system import Noise, System
from halo_train.rollouts.record import Trial, pack, tabulate, touchdown_table, unpack
from halo_train.rollouts.scenarios import Scenario
from halo_train.rollouts.shards import Job, Runner, Shard

SHARD_SIZE = 128


@dataclass(frozen=True)
class Plan:
    """A set of trials."""

    name: str
    """Shown as the progress stage. It also enters the seeds, so two names never share a trial."""
    scenario: Scenario
    count: int
    noise: Noise | None = None
    """None takes the system's sensor noise, and `Noise()` turns it off."""
    variation: Variation | None = None
    frames: bool = False
    """Keep the 50 Hz frames beside the touchdowns."""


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
    return hashlib.sha256(settings.encode() + system.model_path.read_bytes()).hexdigest()


def _simulate(system: System, policy: Policy, plan: Plan, seeds: tuple[int, ...]) -> Shard:
    loop = ClosedLoop(system, policy, SimOptions(plan.count, seeds, plan.noise, plan.variation))
    sim, detector = loop.sim, Detector(system.robot, plan.count)
    script = plan.scenario.begin(sim)
    pushes = np.zeros((plan.count, 0, 4)) if script.pushes is None else script.pushes
    touchdowns: list[list[Touchdown]] = [[] for _ in range(plan.count)]
    frames: list[list[Frame]] = [[] for _ in range(plan.count)]
    fall_time, period = np.full(plan.count, np.nan), policy.layout.control_period
    while not sim.paused.all():
        until = pushes[..., 0] - sim.physics.time[:, None]
        due = np.nonzero((until >= 0) & (until < period + 1e-6))
        sim.push(due[0], pushes[due][:, 1:], pushes[due][:, 0])
        samples, truth = loop.step()
        for robot, events in enumerate(detector.update(samples)):
            for event in events if not sim.paused[robot] else ():
                if isinstance(event, Touchdown):
                    touchdowns[robot].append(event)
                elif plan.frames:
                    frames[robot].append(event)
        down = (truth.base[..., 2] < system.fall_height) & ~sim.paused[:, None]
        fell = down.any(axis=1)
        fall_time[fell] = samples.time[fell, down[fell].argmax(axis=1)]
        sim.paused |= fell | (sim.physics.time >= script.end)
        if script.after_step is not None:
            script.after_step(truth)
    trials = [
        Trial(
            touchdown_table(touchdowns[robot], len(system.robot.state_names)),
            tabulate(frames[robot], frames[robot][0]) if frames[robot] else np.zeros(0),
            pushes[robot, pushes[robot, :, 0] < end],
            np.nan if script.onset is None else script.onset[robot],
            fall_time[robot],
            end,
        )
        for robot, end in enumerate(sim.physics.time)
    ]
    return pack(trials)
