import json
from dataclasses import replace

import numpy as np
import pytest

from halo_impact_detector import cli
from halo_impact_detector.common.errors import HaloError
from halo_rom.model.bundle import load_bundle
from halo_rom.monitor.fall.calibration import stored_calibration
from halo_rom.monitor.fall.features import FallFeatures
from halo_rom.monitor.monitor import Monitor
from halo_sim.policy.loading import load_policy
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.simulator import SimOptions
from halo_sim.systems.system import load_system
from halo_train.fall_warning import causes
from halo_train.fall_warning.examples import network_inputs
from halo_train.fall_warning.fit import add_fall_warning
from halo_train.fall_warning.pushed import Pushed
from halo_train.fall_warning.rules import add_physical_rules
from halo_train.fall_warning.scenarios import PushesAndShoves
from halo_train.fall_warning.traces import CRITICAL, follow, monitor_traces
from halo_train.fall_warning.warning import FallWarning, can_carry, with_fall_warning_of
from halo_train.onnx_graph import Graph
from halo_train.recipe import load_recipe
from halo_train.rollouts.scenarios import Pushes
from halo_train.rollouts.shards import Runner
from halo_train.rollouts.simulate import Plan, run_trials
from support.bundles import linear_bundle
from support.events import plain_bundle


def trials(name, scenario, count):
    system = load_system(name)
    return run_trials(system, load_policy(system), Plan("Test", scenario, count, frames=True), 0)


def push_test(capsys, *arguments):
    code = cli.main(["push-test", "hopper", *map(str, arguments), "--json"])
    printed = capsys.readouterr()
    return json.loads(printed.out) if code == 0 else printed.err


@pytest.fixture(scope="module")
def warned():
    """The hopper's bundle, with a warning trained over two subjects."""
    system = load_system("hopper")
    subjects = [(system, load_policy(system))] * 2
    bundle, recipe = load_bundle("hopper"), replace(load_recipe("hopper"), fall_trials=96)
    pushed = Pushed(subjects, [bundle.info.push_limit] * 2, recipe, 1, Runner())
    return add_fall_warning(bundle, pushed)


def test_a_batch_gives_the_live_monitors_verdicts_with_gaps_and_bad_frames():
    found, robot = trials("g1", Pushes(1.5, 1100.0, 500.0), 3), load_system("g1").robot
    network = network_inputs(robot) | {"quiet": -2.0, "limit": 3.0, "features_version": 2}
    size, graph = FallFeatures.named(network, robot.state_names).size, Graph()
    odds = graph.op("MatMul", "features", np.random.default_rng(0).normal(0, 0.3, (size, 1)))
    rules = {"tilt": {"quiet": 0.1, "limit": 0.9}, "capture": {"quiet": 0.2, "limit": 1.5}}
    entry = {"method": "network", "rules": rules, "network": network, "raise": 1.0, "clear": 0.5}
    warning = FallWarning(entry, graph.serialise({"features": size}, {"log_odds": (odds, 1)}))
    bundle = warning.into(plain_bundle())
    found[0].frames["state"][-25] = np.nan
    found[1] = replace(found[1], frames=np.delete(found[1].frames, slice(-40, -20)))
    batch = monitor_traces(bundle, robot, found)
    for trial, ours, critical in zip(found, batch["monitor"], batch[CRITICAL], strict=True):
        live = follow(Monitor(bundle), trial)
        np.testing.assert_allclose(ours.scores, live[0], atol=1e-4)
        assert critical.scores.tolist() == live[1].tolist()
    assert any(0 < trace.scores.mean() < 1 for trace in batch[CRITICAL])


def test_a_warning_is_carried_to_another_model_whole(warned):
    robot, found = load_system("hopper").robot, trials("hopper", Pushes(2.0, 400.0), 2)
    states = np.concatenate([trial.touchdowns["state"] for trial in found])
    other = linear_bundle(
        robot, np.random.default_rng(0).normal(states[0], 0.1, (200, len(states[0])))
    )
    carried = with_fall_warning_of(other, warned)
    for trial in found:
        before, after = (follow(Monitor(one), trial)[0] for one in (warned, carried))
        assert before.tolist() == after.tolist()
    kept, old = (stored_calibration(one).scores for one in (carried, warned))
    assert kept == {name: scores for name, scores in old.items() if name != "roa_only"} != old
    assert not can_carry(plain_bundle(), warned) and not can_carry(warned, other)
    tied = warned.info.alarms.fall | {"network": {"features_version": 1}}
    with pytest.raises(HaloError, match="apart from its own model"):
        with_fall_warning_of(other, warned.updated({"alarms": {"fall": tied}}))


@pytest.mark.parametrize(
    "cause",
    [
        causes.Slip(friction=(0.001, 0.002), crossing=(3.0, 3.0)),
        causes.Trip(height=(0.18, 0.2)),
        causes.Payload(mass=(2.0, 3.0)),
    ],
    ids=lambda cause: type(cause).__name__,
)
def test_each_cause_fells_the_robot_after_its_onset(cause):
    fallen = [trial for trial in trials("g1", cause, 4) if trial.fell]
    assert fallen and all(trial.fall_time > trial.onset > 1 for trial in fallen)


def test_one_leg_motor_is_weak_from_the_onset_on():
    system = load_system("g1")
    sim = ClosedLoop(system, load_policy(system), SimOptions(8, flaws=system.flaws)).sim
    sound = [model.actuator_gainprm[:, 0].copy() for model in sim.physics.models]
    script = causes.WeakMotor(strength=(0.1, 0.1)).begin(sim)
    for offset, expected in ((-0.02, 0), (0.0, 1), (2.0, 1)):
        sim.physics.time[:] = script.onset + offset
        script.after_step(None)
        for model, gains in zip(sim.physics.models, sound, strict=True):
            weak = model.actuator_gainprm[:, 0] != gains
            assert model.actuator_gainprm[weak, 0] == pytest.approx(0.1 * gains[weak])
            joints = {model.joint(joint).name for joint in model.actuator_trnid[weak, 0]}
            assert len(joints) == expected and joints <= set(system.robot.required_joints)


def test_a_shove_is_a_row_of_equal_pushes():
    shoves = PushesAndShoves(0.7, 50.0, first=(0.2, 0.3), shove_share=1.0)
    for trial in trials("g1", shoves, 2):
        assert len(trial.pushes) > 1 and (trial.pushes[:, 1:] == trial.pushes[0, 1:]).all()
        assert np.diff(trial.pushes[:, 0]) == pytest.approx(0.1)


def test_a_trained_warning_is_tested_and_set_to_another_rate(warned, tmp_path, capsys):
    bundle, entry = warned, warned.info.alarms.fall
    assert entry["method"] == "network"
    assert entry["false_alarm_rate"] == 1 / (entry["calibration_size"] + 1)
    bundle.save(tmp_path)
    result = push_test(
        capsys, "--model", tmp_path, "--trials", 40, "--false-alarm-rate", 0.2, "--save"
    )
    assert result["monitor"]["recall"] > 0.9 and result["monitor"]["false_alarm_rate"] < 0.5
    assert result["monitor"]["median_lead_s"] > 0.1
    assert {"tilt", "height", "pelvis_speed", "capture_point", "roa_only"} < set(result)
    saved = load_bundle(tmp_path)
    assert saved.attachment("push_test") == result
    assert (
        saved.manifest["alarms"]["fall"]["raise"] == result["monitor"]["threshold"] < entry["raise"]
    )
    assert "more trials" in push_test(capsys, "--model", tmp_path, "--false-alarm-rate", 0.001)


def test_scores_of_another_policy_are_not_saved(warned, tmp_path, capsys):
    warned.updated({"policy": {"digest": "another"}}).save(tmp_path)
    assert "Leave out --save" in push_test(capsys, "--model", tmp_path, "--save")
    assert load_bundle(tmp_path).attachment("push_test") is None


def test_a_bundle_without_a_calibration_is_tested_as_it_is(tmp_path, capsys):
    add_physical_rules(load_bundle("hopper"), ()).save(tmp_path)
    result = push_test(capsys, "--model", tmp_path, "--trials", 12)
    assert result["requested_false_alarm_rate"] is None and result["monitor"]["threshold"] == 1
    assert "bipeds" in push_test(capsys, "--model", tmp_path, "--cause", "trip")
