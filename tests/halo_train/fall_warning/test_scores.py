import math

import numpy as np
import pytest

from halo_impact_detector.common.rotations import from_rotation_vector
from halo_rom.monitor.monitor import Monitor
from halo_rom.monitor.status import Level
from halo_sim.systems.system import load_system
from halo_train.fall_warning.baselines import CapturePoints, SimpleRules
from halo_train.fall_warning.push_test import best_simple_rule
from halo_train.fall_warning.rules import add_physical_rules
from halo_train.fall_warning.scores import curve, lead_ratio, score
from halo_train.fall_warning.traces import Trace
from halo_train.rollouts.record import tabulate
from support.events import HEIGHT, frame, plain_bundle, play


def trace(scores, fall_time=math.nan):
    """One score a second, and a disturbance at 1.5 s."""
    return Trace(np.arange(len(scores), dtype=float), np.array(scores, float), 1.5, fall_time)


def test_only_an_alarm_raised_between_the_disturbance_and_the_fall_counts():
    assert trace([0, 0, 0, 2, 2], 4.5).lead(1) == 1.5
    assert trace([2, 0, 0, 0, 2], 4.5).lead(1) == 0.5
    for scores in ([2, 2, 2, 2, 2], [0, 0, 0, 0, 0, 2], [0, 0, 1, 1, 1], []):
        assert math.isnan(trace(scores, 4.5).lead(1))


def test_scores_match_a_count_by_hand():
    falls = [trace([0, 0, 3, 3], 4), trace([0, 0, 0, 3], 4), trace([0, 0, 0, 2], 3.5)]
    falls.append(trace([0, 0, 0, 0], 4))
    survived = [trace([2.5, 0, 0]), trace([0, 0, 0.5]), trace([0, math.nan, 0]), trace([])]
    figures = score(falls + survived, 1.0)
    assert [figures[key] for key in ("recall", "false_alarm_rate", "median_lead_s")] == [
        0.75,
        0.25,
        1,
    ]
    strictest = {name: values[0] for name, values in curve(falls + survived).items()}
    assert strictest == {"false_alarm_rate": 0, "recall": 0.5, "median_lead_s": 1.5}
    assert score(survived, 1.0)["recall"] is None and curve(falls)["recall"] == []


def test_the_median_of_a_hundred_leads_lies_between_the_40th_and_the_61st():
    falls = [trace([0, 0, 1], 2 + lead) for lead in range(1, 101)]
    assert score(falls, 0.5)["median_lead_s_interval"] == [40, 61]


def test_the_rival_is_the_earliest_rule_that_flags_as_many_falls():
    figures = {"monitor": (1.0, 0.4), "tilt": (1.0, 0.1), "height": (0.99, 0.2)}
    figures |= {"pelvis_speed": (0.8, 0.5), "capture_point": (0.0, None)}
    result = {name: {"recall": r, "median_lead_s": lead} for name, (r, lead) in figures.items()}
    assert best_simple_rule(result) == "height"
    assert best_simple_rule(result | {"monitor": {"recall": 0.8}}) == "pelvis_speed"
    assert best_simple_rule(result | {"monitor": {"recall": None}}) is None
    falls = [trace([0, 0, 1, 2], 4)] * 5
    assert lead_ratio(falls, 0.5, falls, 1.5) == {"lead_ratio": 2, "lead_ratio_interval": [2, 2]}


def test_the_height_and_speed_rules_grow_as_the_robot_falls():
    falling = frame(0.0, height=0.5)
    falling.state[30:33] = 3.0, 4.0, -12.0
    values = SimpleRules(load_system("g1"))(tabulate([falling], falling))
    expected = {"horizontal": 5, "in space": 13, "downward": 12, "above the lower sole": -0.5}
    assert {form: values[form][0] for form in expected} == expected


def test_the_capture_point_of_a_rigid_robot_follows_its_velocity():
    state = frame(0.0).state
    state[3:7] = from_rotation_vector(np.array([0.0, 0.0, 1.0]))
    still, fast = state.copy(), state.copy()
    fast[30] = 100.0
    frames = [frame(0.0, state=still), frame(0.0, state=fast)]
    reach = CapturePoints(load_system("g1"))(tabulate(frames, frames[0]))
    assert reach["base"] == pytest.approx([0, 100 * math.sqrt(HEIGHT / 9.81)])
    # With straight legs, the centre of mass is some 9 cm under the pelvis's origin.
    assert reach["centre of mass"][0] < 0.05
    assert 9.81 * (reach["centre of mass"][1] / 100) ** 2 == pytest.approx(HEIGHT - 0.09, abs=0.03)


def test_rules_from_a_recording_lie_a_margin_past_its_motion_and_say_so():
    frames = [frame(0.0, tilt=0.2)] * 200 + [frame(0.0, tilt=1.5)] * 9 + [frame(0.0, tilt=math.nan)]
    bundle = add_physical_rules(plain_bundle().updated(files={"fall_calibration.json": {}}), frames)
    entry = bundle.manifest["alarms"]["fall"]
    assert entry["rules"]["tilt"] == pytest.approx({"quiet": 0.2, "limit": 0.55})
    assert "No falls" in entry["note"] and bundle.attachment("fall_calibration") is None
    for changes, level in [
        ({"tilt": 0.5, "height": 0.62}, Level.IDLE),
        ({"tilt": 0.6}, Level.CRITICAL),
        ({"height": 0.58}, Level.CRITICAL),
    ]:
        monitor = Monitor(bundle)
        assert play(monitor, 0, 0.3, **changes)[-1].level == level
    assert monitor.fall_method == "calibrated rules"
