import math
from dataclasses import replace

import numpy as np
import pytest

from halo_impact_detector.common.errors import HaloError
from halo_rom.display import lines as display
from halo_rom.monitor import step_alarms
from halo_rom.monitor.fall import alarm as fall_alarm
from halo_rom.monitor.monitor import Monitor
from halo_rom.monitor.status import Level
from support.events import frame, plain_bundle, play, touchdown

LENIENT = {"surprise": {"raise": 99.0, "clear": 99.0}}


@pytest.fixture
def monitor():
    return Monitor(plain_bundle())


def verdict(monitor):
    return monitor.status.level, monitor.status.reason


def test_it_is_stale_until_data_comes_and_idle_until_a_step_is_judged(monitor):
    assert monitor.status.level == Level.STALE
    assert monitor.on_frame(frame(0.0)).level == Level.IDLE
    monitor.on_touchdown(touchdown(0.01))
    assert monitor.on_frame(frame(0.02)).level == Level.OK


def test_a_judgement_holds_the_ratio_and_nine_predicted_steps(monitor):
    judgement = monitor.on_touchdown(touchdown(1.0, 1, (3.0, 0.0)))
    assert judgement.ratio == pytest.approx(9 / 36, rel=1e-3)
    assert judgement.in_roa and monitor.status.in_roa
    assert judgement.prediction.latent[:, 0] == pytest.approx(3 * 0.5 ** np.arange(1, 10), rel=1e-3)
    assert judgement.reconstruction_error < 1e-3 and math.isnan(judgement.surprise)
    line = display.step_line(judgement, monitor.status)
    assert line.split()[:6] == ["1.00", "s", "right", "V/c*", "0.25", "OK"]


def test_the_region_warning_clears_lower_than_it_is_raised():
    monitor, levels = Monitor(plain_bundle().updated({"alarms": LENIENT})), []
    for step, ratio in enumerate([0.95, 1.1, 0.95, 0.8]):
        monitor.on_touchdown(touchdown(0.3 * step, step % 2, (6 * ratio**0.5, 0.0)))
        levels.append((monitor.status.level, monitor.status.in_roa))
    ok, warning = Level.OK, Level.WARNING
    assert levels == [(ok, True), (warning, False), (warning, True), (ok, True)]


def test_a_state_that_the_model_cannot_represent_is_unlike_the_training_data(monitor):
    odd = touchdown(0.0)
    monitor.on_touchdown(replace(odd, state=odd.state + 0.5))
    assert verdict(monitor) == (Level.WARNING, step_alarms.UNFAMILIAR)


def test_a_gait_on_the_edge_of_the_training_data_is_never_ok():
    odd = touchdown(0.0)
    odd = replace(odd, state=odd.state + 0.02)
    error = Monitor(plain_bundle()).on_touchdown(odd).reconstruction_error
    alarms = {"reconstruction": {"raise": 1.1 * error, "clear": 0.9 * error}}
    monitor = Monitor(plain_bundle().updated({"alarms": alarms}))
    monitor.on_touchdown(odd)
    assert verdict(monitor) == (Level.WARNING, step_alarms.UNFAMILIAR)


@pytest.mark.parametrize("steps_per_return", [1, 2])
def test_a_step_is_compared_with_the_prediction_for_its_foot(steps_per_return):
    alarms = {"surprise": {"raise": 0.1, "clear": 0.05}}
    monitor = Monitor(
        plain_bundle().updated({"alarms": alarms, "steps_per_return": steps_per_return})
    )
    for step in range(4):
        latent = (4 * 0.5 ** (step // steps_per_return), 0.0)
        judgement = monitor.on_touchdown(touchdown(0.3 * step, step % 2, latent))
    assert judgement.surprise < 1e-3 and monitor.status.level == Level.OK
    monitor.on_touchdown(touchdown(1.2, 0, (-4.0, 0.0)))
    assert verdict(monitor) == (Level.WARNING, step_alarms.SURPRISING)


@pytest.mark.parametrize("known_steps", [0, 1])
def test_a_gait_that_keeps_missing_its_prediction_is_unlike_the_training_data(known_steps):
    alarms = {"surprise": {"raise": 0.1, "clear": 0.05}}
    monitor, verdicts = Monitor(plain_bundle().updated({"alarms": alarms})), []
    for step, latent in enumerate([0.0] * known_steps + [4.0] * 5):
        monitor.on_touchdown(touchdown(0.3 * step, step % 2, (latent, 0.0)))
        verdicts.append(monitor.status.reason)
    first = [step_alarms.SURPRISING] * 3 if known_steps else ["waiting for a touchdown"]
    assert verdicts[known_steps:] == first + [step_alarms.UNFAMILIAR] * (5 - len(first))


def test_a_late_step_is_flagged_before_it_lands_and_until_one_is_on_time(monitor):
    monitor.on_touchdown(touchdown(0.01))
    late = [status for status in play(monitor, 0.02, 0.6) if status.level != Level.OK]
    assert (late[0].time, late[0].reason) == (0.5, step_alarms.LATE)
    for time, foot, level in [
        (0.6, 1, Level.WARNING),
        (1.02, 0, Level.WARNING),
        (1.32, 1, Level.OK),
    ]:
        monitor.on_touchdown(touchdown(time, foot))
        assert monitor.status.level == level


@pytest.mark.parametrize(
    ("changes", "reason"),
    [({"stepping": False}, "standing"), ({"supported": False, "height": 0.4}, "hanging")],
)
def test_standing_and_hanging_are_idle_and_the_next_step_is_not_late(monitor, changes, reason):
    monitor.on_touchdown(touchdown(0.0, latent=(9.0, 0.0)))
    assert {(s.level, s.reason) for s in play(monitor, 0.1, 3, **changes)} == {(Level.IDLE, reason)}
    assert {status.level for status in play(monitor, 3, 3.7)} == {Level.IDLE}
    monitor.on_touchdown(touchdown(3.7))
    assert monitor.status.level == Level.OK


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"state": np.full(59, np.nan)}, "NaN"),
        ({"state": np.full(59, np.inf)}, "infinity"),
        ({"state": np.full(59, 1e30)}, "range"),
        ({"state": np.zeros(71)}, "71 values, and the bundle needs 59"),
        ({"state": np.zeros(0)}, "0 values"),
        ({"time": math.nan}, "NaN"),
    ],
)
def test_bad_data_is_stale_and_only_a_fresh_step_is_ok_again(monitor, changes, words):
    for give, event in ((monitor.on_touchdown, touchdown(0.1)), (monitor.on_frame, frame(0.1))):
        monitor.on_touchdown(touchdown(0.0))
        give(replace(event, **changes))
        assert monitor.status.level == Level.STALE and words in monitor.status.reason
        assert math.isfinite(monitor.status.time) and not monitor.status.in_roa
        assert monitor.on_frame(frame(0.12)).level == Level.IDLE


def test_an_unknown_foot_and_a_bad_tilt_are_stale(monitor):
    assert monitor.on_touchdown(replace(touchdown(0.0), foot=2)) is None
    assert monitor.on_frame(frame(0.0, tilt=math.nan)).level == Level.STALE


def test_silence_is_stale_and_only_a_real_gap_ends_the_run(monitor):
    monitor.on_touchdown(touchdown(0.0))
    monitor.on_frame(frame(0.02))
    assert monitor.on_silence(0.2).level == Level.STALE
    assert monitor.on_frame(frame(0.04)).level == Level.OK
    assert monitor.on_frame(frame(0.4)).level == Level.IDLE


def test_a_robot_that_is_down_stays_critical_until_it_is_upright(monitor):
    assert monitor.on_frame(frame(0.0, tilt=0.69)).level == Level.IDLE
    assert monitor.on_frame(frame(0.02, tilt=0.71)).level == Level.CRITICAL
    lying = play(monitor, 0.04, 2, tilt=1.5, height=0.1, supported=False, stepping=False)
    assert {(s.level, s.reason) for s in lying} == {(Level.CRITICAL, fall_alarm.DOWN)}
    monitor.on_frame(frame(2.0, tilt=math.nan))
    monitor.on_touchdown(touchdown(2.01))
    assert monitor.status.level == Level.CRITICAL
    kneeling = play(monitor, 2.02, 4, height=0.52, supported=False, stepping=False)
    assert {status.level for status in kneeling} == {Level.CRITICAL}
    upright = [status.level for status in play(monitor, 4, 5, stepping=False)]
    assert upright == [Level.CRITICAL] * 25 + [Level.IDLE] * 25


def test_lying_for_a_second_is_critical_under_any_threshold():
    rules = {"tilt": {"quiet": 0, "limit": 1}}
    entry = {"method": "calibrated rules", "rules": rules, "raise": 9, "clear": 8}
    monitor = Monitor(plain_bundle().updated({"alarms": {"fall": entry}}))
    levels = [status.level for status in play(monitor, 0, 2, tilt=1.5, stepping=False)]
    assert levels == [Level.IDLE] * 50 + [Level.CRITICAL] * 50


def test_a_jump_back_in_time_resets_it(monitor):
    assert monitor.on_frame(frame(9.0, tilt=1.5)).level == Level.CRITICAL
    assert monitor.on_frame(frame(0.0)).level == Level.IDLE
    monitor.on_touchdown(touchdown(5.0))
    assert math.isnan(monitor.on_touchdown(touchdown(1.0, 1)).surprise)


def test_an_envelope_and_a_missing_region_are_named():
    envelope = Monitor(plain_bundle().updated({"region": {"c_star_method": "envelope"}}))
    envelope.on_touchdown(touchdown(0.0, latent=(7.0, 0.0)))
    assert verdict(envelope) == (Level.WARNING, step_alarms.OUTSIDE_ENVELOPE)
    bare = Monitor(plain_bundle().updated({"region": {"c_star_method": "none", "c_star": 0.0}}))
    judgement = bare.on_touchdown(touchdown(0.0))
    assert bare.status.level == Level.OK and "no region" in bare.status.reason
    assert math.isnan(judgement.ratio) and not judgement.in_roa


@pytest.mark.parametrize(
    "changes",
    [
        {"rules": {}},
        {"rules": {"wobble": {"quiet": 0, "limit": 1}}},
        {"rules": {"tilt": {"quiet": 1, "limit": 1}}},
        {"raise": None},
        {"clear": 2},
        {"network": {"quiet": 0, "limit": 1, "features_version": 1}},
    ],
)
def test_a_damaged_fall_entry_is_refused(changes):
    entry = {"method": "x", "rules": {"tilt": {"quiet": 0, "limit": 1}}, "raise": 1, "clear": 0.5}
    with pytest.raises(HaloError, match="fall"):
        Monitor(plain_bundle().updated({"alarms": {"fall": entry | changes}}))
