import json

import numpy as np
import pytest

from halo_impact_detector import cli
from halo_impact_detector.events import Frame
from halo_rom.model.bundle import load_bundle
from halo_rom.monitor.monitor import Monitor
from halo_sim.policy.loading import load_policy
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.simulator import SimOptions
from halo_sim.systems.system import load_system
from halo_train.fall_warning import causes
from halo_train.fall_warning.examples import trial_features
from halo_train.fall_warning.fit import add_fall_warning
from halo_train.fall_warning.rules import add_physical_rules
from halo_train.fall_warning.scenarios import RoamingPushes
from halo_train.rollouts.scenarios import Pushes
from halo_train.rollouts.simulate import Plan, run_trials


def trials(name, scenario, count):
    system = load_system(name)
    return run_trials(system, load_policy(system), Plan("Test", scenario, count, frames=True), 0)


def push_test(capsys, *arguments):
    code = cli.main(["push-test", "hopper", *map(str, arguments), "--json"])
    printed = capsys.readouterr()
    return json.loads(printed.out) if code == 0 else printed.err


def test_training_sees_the_features_that_the_live_monitor_makes():
    (trial,), bundle = trials("g1", Pushes(1.5, 900.0, 800.0), 1), load_bundle("g1")
    monitor, live = Monitor(bundle), []
    for event in trial.events():
        if isinstance(event, Frame):
            live.append(monitor.on_frame(event).fall_probability)
        else:
            monitor.on_touchdown(event)
    known = np.flatnonzero(np.array(live) > 0)
    features = trial_features(Monitor(bundle), trial, known)
    odds = bundle.session("fall").run(None, {"features": features})[0][:, 0]
    np.testing.assert_allclose(1 / (1 + np.exp(-odds)), np.array(live)[known], rtol=1e-3, atol=1e-7)
    assert live[50] < 0.2 and live[-1] > 0.9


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
    sim = ClosedLoop(system, load_policy(system), SimOptions(8)).sim
    script = causes.WeakMotor(strength=(0.1, 0.1)).begin(sim)
    for offset, expected in ((-0.02, 0), (0.0, 1), (2.0, 1)):
        sim.physics.time[:] = script.onset + offset
        script.after_step(None)
        for model in sim.physics.models:
            strength = model.actuator_gainprm[:, 0] / sim.model.actuator_gainprm[:, 0]
            weak = np.flatnonzero(strength != 1)
            assert strength[weak] == pytest.approx([0.1] * expected)
            assert {model.actuator(i).name for i in weak} <= set(system.robot.required_joints)


def test_a_shove_is_a_row_of_equal_pushes():
    shoves = RoamingPushes(0.7, 50.0, first=(0.2, 0.3), shove_share=1.0)
    for trial in trials("g1", shoves, 2):
        assert len(trial.pushes) > 1 and (trial.pushes[:, 1:] == trial.pushes[0, 1:]).all()
        assert np.diff(trial.pushes[:, 0]) == pytest.approx(0.1)


def test_a_trained_warning_is_tested_and_set_to_another_rate(tmp_path, capsys):
    system = load_system("hopper")
    bundle = add_fall_warning(load_bundle("hopper"), system, load_policy(system), trials=96, seed=1)
    entry = bundle.manifest["alarms"]["fall"]
    assert entry["method"] == "network"
    assert entry["false_alarm_rate"] == 1 / (entry["calibration_size"] + 1)
    bundle.save(tmp_path)
    result = push_test(
        capsys, "--model", tmp_path, "--trials", 40, "--false-alarm-rate", 0.2, "--save"
    )
    assert result["monitor"]["recall"] > 0.9 and result["monitor"]["false_alarm_rate"] < 0.5
    assert result["monitor"]["median_lead_s"] > 0.1
    assert {"tilt", "capture_point", "roa_only"} < set(result)
    saved = load_bundle(tmp_path)
    assert saved.attachment("push_test") == result
    assert (
        saved.manifest["alarms"]["fall"]["raise"] == result["monitor"]["threshold"] < entry["raise"]
    )
    assert "more trials" in push_test(capsys, "--model", tmp_path, "--false-alarm-rate", 0.001)


def test_a_bundle_without_a_calibration_is_tested_as_it_is(tmp_path, capsys):
    add_physical_rules(load_bundle("hopper"), ()).save(tmp_path)
    result = push_test(capsys, "--model", tmp_path, "--trials", 12)
    assert result["requested_false_alarm_rate"] is None and result["monitor"]["threshold"] == 1
    assert "bipeds" in push_test(capsys, "--model", tmp_path, "--cause", "trip")
