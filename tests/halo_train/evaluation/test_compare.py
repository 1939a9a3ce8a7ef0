import json
from dataclasses import replace

import numpy as np
import pytest

from halo_impact_detector.cli import main
from halo_impact_detector.events import Touchdown
from halo_sim.policy.loading import load_policy
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.simulator import SimOptions
from halo_sim.systems.system import load_system
from halo_train.evaluation.push_response import AimedPushes, half_survived, recovery, stride_time
from halo_train.rollouts.record import Trial, touchdown_table
from support.events import plain_bundle

G1 = load_system("g1")


def test_the_half_survived_force_is_inside_its_interval_as_often_as_claimed():
    rng, sizes, hits = np.random.default_rng(0), np.linspace(0, 900, 96), 0
    for _ in range(40):
        _, (low, high) = half_survived(sizes, sizes + rng.logistic(0, 40, 96) > 400)
        hits += low < 400 < high < low + 220
    assert hits >= 35


def test_a_sharp_edge_lies_between_the_last_survival_and_the_first_fall():
    sizes = np.arange(0.0, 1000, 100)
    force, (low, high) = half_survived(sizes, sizes > 350)
    assert low < 310 < force < 390 < high


def test_recovery_counts_the_steps_before_three_steady_ones():
    def trial(errors, fall_time=np.nan):
        states = np.zeros((8 + len(errors), 59))
        states[8:, G1.robot.state_names.index("base.linear_velocity.y")] = errors
        steps = [Touchdown(0.3 * i, i % 2, state) for i, state in enumerate(states)]
        return Trial(touchdown_table(steps, 59), onset=2.2, fall_time=fall_time)

    trials = [
        trial([0.5, 0.2, 0.1, 0, 0]),
        trial([0.1, 0.5, 0.1, 0.3, 0, 0, 0]),
        trial([0.5] * 6),
        trial([0, 0, 0], fall_time=4.0),
    ]
    result = recovery(G1.robot, trials)
    assert (result["steps"], result["recovered_rate"]) == (3, 0.5)
    assert stride_time(G1.robot, trials) == pytest.approx(0.6)


def test_a_forward_push_follows_the_robot_s_heading():
    loop = ClosedLoop(G1, load_policy(G1), SimOptions(1))
    script = AimedPushes(limit=100, least=100).begin(loop.sim)
    loop.sim.physics.qpos[0, 3:7] = 0.5**0.5, 0, 0, 0.5**0.5
    script.after_step(loop.step()[1])
    assert script.pushes[0, 0, 1:] == pytest.approx([0, 100, 0], abs=5)


def test_a_comparison_measures_what_it_can_and_explains_the_rest(tmp_path, capsys):
    plain_bundle().save(tmp_path / "recorded")
    policy = load_policy(load_system("hopper"))
    limp = replace(policy.layout, action_scale=[0.0] * len(policy.layout.action_scale))
    replace(policy, layout=limp).save(tmp_path / "limp.onnx")
    sources = [str(path) for path in (policy.path, tmp_path / "limp.onnx", tmp_path / "recorded")]
    assert main(["compare", *sources, "--system", "hopper", "--trials", "12", "--json"]) == 0
    printed = capsys.readouterr()
    good, limp, recorded = json.loads(printed.out)["policies"]
    assert list(good["push_survived"]) == ["forward", "backward"]
    assert min(way["force"] for way in good["push_survived"].values()) > 20
    assert good["recovery"]["recovered_rate"] > 0.5
    assert good["slowest_mode"]["per_stride"] < 1
    assert "cannot walk" in limp["note"]
    assert "keeps no policy" in recorded["note"]
    assert "Push survived backward" in printed.err
