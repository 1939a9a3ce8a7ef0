from dataclasses import fields, replace

import numpy as np
import pytest

from halo_impact_detector.samples import Samples
from halo_rom.display import lines as display
from halo_rom.model.bundle import load_bundle
from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.status import Level, Status
from halo_rom.running.pipeline import Pipeline
from halo_sim.policy.loading import load_policy
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.simulator import SimOptions
from halo_sim.systems.system import load_system

START, PUSH_TIME = 1000.0, 5.0


@pytest.fixture(scope="module")
def run():
    """The shipped G1 walks and is pushed over. Its clock starts at START."""
    system = load_system("g1")
    loop = ClosedLoop(system, load_policy(system), SimOptions(seed=3))
    loop.sim.push(0, np.array([0.0, 1000.0, 0.0]), PUSH_TIME)
    parts, truths = zip(*(loop.step() for _ in range(400)), strict=True)
    samples = Samples(
        *(np.concatenate([getattr(part, f.name)[0] for part in parts]) for f in fields(Samples))
    )
    height = np.concatenate([truth.base[0, :, 2] for truth in truths])
    fall_time = samples.time[np.flatnonzero(height < system.fall_height)[0]]
    return system.robot, replace(samples, time=samples.time + START), fall_time


def follow(robot, samples, chunk=10_000):
    pipeline = Pipeline(robot, load_bundle("g1"))
    starts = range(0, len(samples.time), chunk)
    return pipeline, [item for i in starts for item in pipeline.update(samples[i : i + chunk])]


def changes(results):
    return [(item.time, item.level, item.reason) for item in results if isinstance(item, Status)]


def test_a_fall_is_foretold_and_stays_critical(run):
    robot, samples, fall_time = run
    pipeline, results = follow(robot, samples)
    summary = pipeline.summary()
    assert PUSH_TIME < summary["first_critical_time"] < fall_time - 0.25
    assert summary["touchdowns"] == sum(isinstance(item, Judgement) for item in results) >= 15
    assert summary["touchdown_levels"]["OK"] >= 12
    after = {level for time, level, _ in changes(results) if time > START + fall_time}
    assert after <= {Level.CRITICAL} and summary["final_reason"] == "the robot is down"
    assert f"CRITICAL at {summary['first_critical_time']:.2f} s" in display.summary_line(summary)


def test_the_alarms_do_not_depend_on_the_chunks(run):
    robot, samples, _ = run
    assert changes(follow(robot, samples, 7)[1]) == changes(follow(robot, samples)[1])


@pytest.mark.parametrize("fault", ["gap", "nan"])
def test_bad_data_reads_stale_and_the_gait_is_ok_again_afterwards(run, fault):
    robot, samples, _ = run
    samples = samples[samples.time < START + PUSH_TIME]
    bad = np.abs(samples.time - START - 2.5) < 0.2
    spoilt = replace(samples, q=np.where(bad[:, None], np.nan, samples.q))
    pipeline, results = follow(robot, samples[~bad] if fault == "gap" else spoilt)
    levels = [level for time, level, _ in changes(results) if time > START + 2.25]
    assert levels[0] == Level.STALE and levels[-1] == Level.OK
    assert pipeline.summary()["first_critical_time"] is None
