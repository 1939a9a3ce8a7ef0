import math
from dataclasses import replace

import numpy as np
import pytest

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.robots.robot import load_robot
from halo_rom.monitor.fall import alarm as fall_alarm
from halo_rom.monitor.fall import rules as fall_rules
from halo_rom.monitor.fall.calibration import Calibration, calibrated, stored_calibration
from halo_rom.monitor.fall.features import FEATURES_VERSION, HISTORY, FallFeatures, frame_rows
from halo_rom.monitor.monitor import Monitor
from halo_rom.monitor.status import Level
from halo_train.fall_warning.examples import network_inputs
from halo_train.onnx_graph import Graph
from support.events import frame, plain_bundle, play

SPEED = plain_bundle().state_names.index("base.linear_velocity.x")
INPUTS = network_inputs(load_robot("g1"))
INPUT_SPEED = INPUTS["inputs"][0].index("base.linear_velocity.x")
FEATURES = FallFeatures.named(INPUTS, plain_bundle().state_names)


def with_network(version=FEATURES_VERSION, column=INPUT_SPEED):
    """The log-odds are the forward speed, and 3 of them raise the alarm."""
    graph, size = Graph(), FEATURES.size
    odds = graph.op("MatMul", "features", np.eye(size)[:, [column]])
    entry = {
        "method": "network",
        "rules": {"tilt": {"quiet": 0.1, "limit": 0.6}},
        "network": {"quiet": 0.0, "limit": 3.0, "features_version": version} | INPUTS,
        "raise": 1.0,
        "clear": 0.5,
    }
    network = graph.serialise({"features": size}, {"log_odds": (odds, 1)})
    return plain_bundle().updated({"alarms": {"fall": entry}}, {"fall.onnx": network})


def moving(speed):
    state = frame(0.0).state
    state[SPEED] = speed
    return state


@pytest.fixture
def monitor():
    monitor = Monitor(with_network())
    play(monitor, 0, 1, stepping=False)
    return monitor


def test_the_network_raises_the_alarm_and_it_clears_at_a_lower_score(monitor):
    assert monitor.on_frame(frame(1.0, tilt=0.2, state=moving(2.9))).level == Level.IDLE
    status = monitor.on_frame(frame(1.02, tilt=0.2, state=moving(3.1)))
    assert (status.level, status.reason) == (Level.CRITICAL, fall_alarm.PREDICTED)
    assert status.fall_probability == pytest.approx(1 / (1 + math.exp(-3.1)))
    calm = {"tilt": 0.2, "stepping": False}
    assert play(monitor, 1.04, 3, state=moving(1.6), **calm)[-1].level == Level.CRITICAL
    assert play(monitor, 3, 4, state=moving(1.4), **calm)[-1].level == Level.IDLE


def test_a_rule_raises_the_alarm_when_the_network_misses(monitor):
    status = monitor.on_frame(frame(1.0, tilt=0.61, state=moving(-9)))
    assert (status.level, status.reason) == (Level.CRITICAL, fall_rules.REASONS["tilt"])


@pytest.mark.parametrize("changes", [{"tilt": 0.05}, {"tilt": 0.2, "supported": False}])
def test_the_network_is_not_heard_while_the_robot_is_quiet_or_hangs(monitor, changes):
    assert monitor.on_frame(frame(1.0, state=moving(9), **changes)).level == Level.IDLE


def test_the_wait_since_a_touchdown_is_read_from_the_frames():
    monitor = Monitor(with_network(column=-1))
    play(monitor, 0, 1, stepping=False)
    last = play(monitor, 1, 1.32, tilt=0.2, touchdowns=1)[-1]
    assert last.fall_probability == pytest.approx(1 / (1 + math.exp(-0.3)))


def test_both_builds_give_a_network_the_same_base_and_legs():
    assert network_inputs(load_robot("g1_29dof")) == INPUTS
    assert len(INPUTS["inputs"][0]) == 13 + 2 * 12


def test_a_network_for_other_features_is_refused():
    with pytest.raises(HaloError, match="other inputs"):
        Monitor(with_network(FEATURES_VERSION + 1))


def test_the_capture_point_runs_ahead_of_the_base():
    state = moving(2.0)
    state[:2] = 0.1, 0.8
    signs = fall_rules.FallSigns(plain_bundle().state_names)
    assert signs(frame(0.0, state=state, height=9.81 / 16))["capture"] == pytest.approx(1.0)


def test_a_mirrored_motion_has_the_same_features():
    rng, (index, sign) = np.random.default_rng(0), load_robot("g1").state_mirror
    frames = [
        frame(0.0, state=rng.normal(size=59), swing_foot=rng.normal(size=6), swing=age % 2)
        for age in range(HISTORY)
    ]
    frames = [replace(one, acceleration=rng.normal(size=3)) for one in frames]
    mirrored = [
        replace(
            one,
            state=sign * one.state[index],
            swing=1 - one.swing,
            swing_foot=one.swing_foot * [1, -1, 1, 1, -1, 1],
            acceleration=one.acceleration * [1, -1, 1],
        )
        for one in frames
    ]
    first, second = (
        FEATURES(np.array([[frame_rows(one) for one in run]]), run[-1].swing, np.zeros((1, 1)))
        for run in (frames, mirrored)
    )
    np.testing.assert_allclose(first, second, atol=1e-6)


@pytest.mark.parametrize("rate", [0.01, 0.05])
def test_a_fresh_score_passes_the_threshold_at_the_requested_rate(rate):
    draws = np.random.default_rng(0).random((1000, 199))
    chances = [1 - Calibration(199, {"a": row}).threshold("a", rate) for row in draws]
    assert np.mean(chances) == pytest.approx(rate, rel=0.07)


def test_another_rate_needs_only_the_stored_scores():
    bundle = calibrated(with_network(), Calibration(99, {"monitor": range(1, 100)}), 0.01)
    assert bundle.manifest["alarms"]["fall"]["raise"] == 99
    entry = calibrated(bundle, stored_calibration(bundle), 0.05).manifest["alarms"]["fall"]
    assert (entry["raise"], entry["false_alarm_rate"], entry["calibration_size"]) == (95, 0.05, 99)
    assert entry["clear"] < entry["raise"]
    for rate in (0.005, 0.3):
        with pytest.raises(HaloError, match=r"from 0\.01 to 0\.25"):
            calibrated(bundle, stored_calibration(bundle), rate)
    with pytest.raises(HaloError, match="calibration"):
        stored_calibration(bundle.updated(files={"fall_calibration.json": {"format_version": 9}}))
