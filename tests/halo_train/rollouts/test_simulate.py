from dataclasses import replace

import numpy as np
import pytest

from halo_rom import load_bundle
from halo_rom.model.region import Region
from halo_sim.policy.loading import load_policy
from halo_sim.systems.system import load_system
from halo_train.evaluation.evaluate import hypercube
from halo_train.evaluation.recovery import recovery_scores
from halo_train.evaluation.stay_up import Rollouts
from halo_train.intervals import rate
from halo_train.rollouts.scenarios import Pushes, Scenario
from halo_train.rollouts.shards import Runner
from halo_train.rollouts.simulate import Plan, run_trials
from halo_train.rom.view import View


@pytest.fixture(scope="module")
def g1():
    system = load_system("g1")
    return system, load_policy(system)


def test_trials_depend_on_the_seed_and_the_plans_name(g1):
    def first_state(name, seed):
        (trial,) = run_trials(*g1, Plan(name, Scenario(1.0), 1), seed)
        return trial.touchdowns["state"][0].tolist()

    assert first_state("a", 0) == first_state("a", 0)
    assert first_state("b", 0) != first_state("a", 0) != first_state("a", 1)


def test_light_pushes_stay_inside_and_hard_ones_leave_the_region_and_fall(g1):
    plans = [Plan("", Pushes(2.5, force, force), 8) for force in (60.0, 1500.0)]
    light, hard = (
        recovery_scores(View.of(load_bundle("g1"), trials), np.array([t.fell for t in trials]))
        for trials in (run_trials(*g1, replace(plan, steered=False), 123) for plan in plans)
    )
    assert (light["push_fall_rate"], light["recovery_inside_rate"]) == (0, 1)
    assert hard["push_fall_rate"] == 1
    assert hard["inside_fall_rate"] is None  # Not one of them landed inside.


def test_a_fall_that_has_begun_when_its_trial_ends_is_a_fall(g1):
    hard, light = (
        run_trials(*g1, Plan("", Pushes(0.3, force, force), 8, steered=False), 3)
        for force in (1300.0, 20.0)
    )
    assert all(trial.end == pytest.approx(trial.onset + 0.31, abs=0.011) for trial in light)
    assert sum(trial.fall_time > trial.onset + 0.33 for trial in hard) >= 4


def test_decoded_states_of_the_region_converge_and_far_ones_fall(g1):
    bundle, rng = load_bundle("g1"), np.random.default_rng(5)
    # The inner half, since about 2% of the whole region's states fall.
    inside = (bundle.region.z_star + bundle.region.sample(8, rng)) / 2
    far = bundle.region.z_star + 80 * (inside - bundle.region.z_star)
    rollouts = Rollouts(*g1, bundle, 0.005)
    up, converged = rollouts.run("", np.vstack([inside, far]), 12.0, Runner(), to_the_end=False)
    assert up[:8].all()
    assert converged[:8].all()
    assert not up[8:].all()


def test_a_rollout_that_runs_to_the_end_is_still_on_the_gait_after_150_strides(g1):
    bundle = load_bundle("g1")
    inside = bundle.region.sample(4, np.random.default_rng(6))
    up, converged = Rollouts(*g1, bundle, 0.005).run("", inside, 90.0, Runner())
    assert up.all()
    assert converged.all()


def test_the_hypercube_is_a_four_point_grid_as_wide_as_the_major_axis():
    region = Region(np.array([10.0, 0.0]), np.diag([1.0, 4.0]), 9.0, "searched")
    grid = hypercube(region, 100, np.random.default_rng(0))
    assert sorted(map(tuple, grid)) == [(x, y) for x in (7, 9, 11, 13) for y in (-3, -1, 1, 3)]


def test_a_rate_has_wilsons_interval():
    # With no failure in n trials the lower end is n / (n + 1.96^2).
    assert rate("up", np.ones(100, bool))["up_interval"] == pytest.approx([0.96301, 1], abs=1e-5)


def test_states_that_blow_up_count_as_falls_and_leave_no_log(g1, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    wild = np.random.default_rng(0).normal(0, 300, (64, 12))
    up, _ = Rollouts(*g1, load_bundle("g1"), 0.005).run("", wild, 2.0, Runner())
    assert not up.any()
    assert "unstable" not in "".join(capfd.readouterr()) and not list(tmp_path.iterdir())
