"""The shipped bundle for any controller, on simulated robots."""

from dataclasses import replace

import numpy as np
import pytest

from halo_rom import Level, load_bundle
from halo_rom.monitor.status import Status
from halo_rom.running.pipeline import Pipeline
from halo_sim.policy.loading import load_policy
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.systems.system import load_system


def levels(loop, pipeline, seconds):
    found, status = [], pipeline.monitor.status
    for _ in range(round(50 * seconds)):
        for result in pipeline.update(loop.step()[0][0]):
            if isinstance(result, Status):
                status = result
            else:
                found.append(status.level)
    return found


def slower_and_stiffer(layout):
    terms = [replace(t, params={"period": 0.72}) if t.params else t for t in layout.observations]
    return replace(layout, observations=terms, stiffness=[1.15 * k for k in layout.stiffness])


@pytest.mark.parametrize("order", [1, -1])
def test_a_change_of_controller_in_mid_walk_is_no_fall_and_soon_reads_ok(order):
    system = load_system("g1_29dof")
    policy = load_policy(system)
    policies = [policy, replace(policy, layout=slower_and_stiffer(policy.layout))]
    first, second = (ClosedLoop(system, policy) for policy in policies[::order])
    pipeline = Pipeline(system.robot, load_bundle("g1_any"))
    before = levels(first, pipeline, 3.6)
    assert before[:2] == [Level.IDLE] * 2 and set(before[5:]) == {Level.OK}

    old, new = first.sim, second.sim
    second.reset(np.array([0]), old.physics.qpos, old.physics.qvel)
    new.physics.time[:], new.clock[:] = old.physics.time, old.clock
    assert set(levels(second, pipeline, 5)[9:]) == {Level.OK}
    assert new.physics.qpos[0, 2] > 0.7
    assert pipeline.summary()["first_critical_time"] is None
