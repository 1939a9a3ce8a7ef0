"""From levels and reasons to incidents and sentences."""

import numpy as np
import pytest

from halo_rom.monitor.fall.alarm import DOWN, PREDICTED
from halo_rom.monitor.step_alarms import OUTSIDE_REGION, RECOVERING, SURPRISING, UNFAMILIAR
from halo_rom.sessions import trends
from halo_rom.sessions.departure import find_departure
from halo_rom.sessions.incidents import Kind, find_incidents
from halo_rom.sessions.overhead import find_overhead
from halo_rom.sessions.story import tell
from support.sessions import KNEES, session
from support.streams import G1

SLIP = "a lasting fault in the right leg: knee"
FALL = [(9.0, 9.6, "WARNING", SURPRISING), (9.6, 10, "CRITICAL", PREDICTED)]
FALL.append((10.0, 30, "CRITICAL", DOWN))


def told(trace):
    incidents = find_incidents(trace)
    departures = {i: find_departure(trace, incident) for i, incident in enumerate(incidents)}
    story = tell(trace, incidents, departures)
    return story.headline, " ".join(story.sentences)


@pytest.mark.parametrize(
    ("alarms", "headline"),
    [
        ([], "Nothing happened"),
        ([(9, 9.3, "WARNING", SURPRISING), (9.3, 10.2, "WARNING", RECOVERING)], "Nothing happened"),
        ([(9, 9.6, "WARNING", OUTSIDE_REGION)], "Nothing happened"),
        ([(9, 10.5, "WARNING", SURPRISING)], "The robot was disturbed at 9.0 s, and recovered"),
        ([(28.5, 30, "WARNING", SURPRISING)], "The robot was disturbed at 28.5 s"),
        ([(21, 30, "WARNING", UNFAMILIAR)], "The gait was unusual from 21.0 s"),
        ([(9, 30, "WARNING", SLIP)], "A lasting fault in the right leg, from 9.0 s"),
        ([(9, 10, "CRITICAL", PREDICTED)], "The robot nearly fell at 9.0 s, and recovered"),
        ([(29.5, 30, "CRITICAL", PREDICTED)], "The robot was falling at 29.5 s, as the data ended"),
        ([(3, 9, "WARNING", SLIP), *FALL], "The robot fell at 10.0 s"),
        (
            [(5, 8, "CRITICAL", DOWN), (20, 30, "CRITICAL", DOWN)],
            "The robot fell twice, at 5.0 s and 20.0 s",
        ),
        ([(0, 30, "WARNING", UNFAMILIAR)], "The bundle does not fit this gait"),
        ([(25, 30, "STALE", "the IMU is frozen")], "The data went bad at 25.0 s"),
        ([(25, 30, "STALE", "no data for 1 s")], "Nothing happened while the data was usable"),
        ([(9, 30, "STALE", "the IMU is frozen")], "Most of the data could not be judged"),
    ],
)
def test_the_headline_says_the_gravest_thing(alarms, headline):
    assert told(session(alarms))[0] == headline


def test_a_fall_takes_in_its_warnings_and_is_not_counted_again_after_a_gap():
    trace = session(FALL, gap=(15, 25))
    (fall,) = find_incidents(trace)
    assert (fall.kind, fall.start, fall.time) == (Kind.FALL, 9.0, 10.0)
    text = told(trace)[1]
    assert "first warning came 1.0 s earlier" in text and "CRITICAL 0.40 s earlier" in text
    assert "Gaps in the data hide 10.0 s" in text


def test_a_warning_that_always_stood_is_no_warning_of_the_fall():
    text = told(session([(0, 9.6, "WARNING", UNFAMILIAR), *FALL[1:]]))[1]
    assert "first warning came 0.40 s earlier" in text and "does not fit" in text


def test_a_fall_warning_cut_off_by_a_gap_is_not_called_a_recovery():
    (incident,) = find_incidents(session([(9, 9.2, "CRITICAL", PREDICTED)], gap=(9.2, 20)))
    assert incident.kind == Kind.FALLING


def test_joints_are_ranked_by_when_they_left_and_not_by_how_far():
    hip = G1.state_names.index("left_hip_roll_joint.position")

    def shove(time, state):
        state[hip] += 0.1 * (time >= 8.7)
        state[KNEES[1]] += 0.6 * (time >= 8.8)

    trace = session(FALL, change=shove)
    found = find_departure(trace, find_incidents(trace)[0])
    assert [list(trace.joints)[j] for j in found.joints] == [
        "left_hip_roll_joint",
        "right_knee_joint",
    ]
    assert found.left_at == pytest.approx([8.7, 8.8])
    assert (found.actual - found.usual)[-1] == pytest.approx([0.1, 0.6], abs=1e-3)
    assert "at 8.70 s: left hip roll." in told(trace)[1]


def test_one_odd_step_is_a_disturbance_after_a_jolt_but_not_after_a_gradual_change():
    def shove(seconds):
        def change(time, state):
            sideways = G1.state_names.index("base.linear_velocity.y")
            state[sideways] = -1.2 * np.clip((time - 8.6) / seconds, 0, 1)

        return told(session([(9, 9.3, "WARNING", SURPRISING)], change=change))

    assert "began at 8.60 s with a jolt of 1.2 m/s to the right" in shove(0.12)[1]
    assert shove(1.0)[0] == "Nothing happened"


def test_a_faults_onset_is_found_seconds_before_its_alarm_and_it_shows_in_the_trends():
    def slip(time, state):
        state[KNEES[1]] += 0.2 * (time >= 12.1)

    trace = session([(14.4, 30, "WARNING", SLIP)], change=slip)
    assert "at 12.10 s: right knee." in told(trace)[1]
    incidents = find_incidents(trace)
    for rows, name in (
        (trends.asymmetry(trace, incidents), "Knee"),
        (trends.drift(trace, incidents), "Right knee"),
    ):
        row = next(row for row in rows if row.name == name)
        assert row.weight > 1 and row.second - row.first == pytest.approx(np.degrees(0.2))


def test_a_steady_walk_has_no_departure_asymmetry_or_drift():
    trace = session([(9, 10.5, "WARNING", SURPRISING)])
    incidents = find_incidents(trace)
    assert find_departure(trace, incidents[0]) is None
    rows = trends.asymmetry(trace, incidents) + trends.drift(trace, incidents)
    assert len(rows) > 10 and max(row.weight for row in rows) < 0.01


def test_steps_from_above_are_chained_in_the_frame_of_the_last_calm_step():
    trace = session()
    trace.steps.landing[:] = 0.3, 0.0, np.pi / 2
    view = find_overhead(trace, 9.0, 9.0)
    assert trace.steps.time[view.last_calm] == pytest.approx(8.7)
    row = list(view.steps).index(view.last_calm)
    square = [[0, 0], [0.3, 0], [0.3, 0.3], [0, 0.3]]
    assert view.actual[row - 1 : row + 3, :2] == pytest.approx(np.array(square))
    assert find_overhead(session(gap=(5, 20)), 20.0, 20.0) is None


def test_an_arm_that_reaches_before_a_fall_has_not_left_the_gait():
    def change(time, state):
        state[G1.state_names.index("left_elbow_joint.position")] += 1.0 * (time > 8.5)
        state[KNEES[1]] += 0.3 * (time > 8.9)

    assert told(session(FALL, change=change))[1].endswith("at 8.92 s: right knee.")
