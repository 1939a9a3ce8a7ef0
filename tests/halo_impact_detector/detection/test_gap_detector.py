"""Impacts of one-contact systems, against motions worked out by hand."""

from dataclasses import astuple
from itertools import pairwise

import mujoco
import numpy as np
import pytest
import yaml

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.detection.gap_detector import GapDetector
from halo_impact_detector.detection.gap_kinematics import GapKinematics
from halo_impact_detector.events import Frame, Touchdown
from halo_impact_detector.robots.robot import load_robot
from halo_impact_detector.samples import Samples

G, FALL = 9.81, 0.4507
"""The ball takes FALL seconds from its apex to a paddle at rest at 0.5 m."""
IMPACTS = FALL * np.array([1, 3, 5])


@pytest.fixture(scope="module")
def paddle_ball():
    return load_robot("paddle_ball")


def samples(time, q, dq):
    level = np.tile([1.0, 0, 0, 0], (len(time), 1))
    return Samples(time, q, dq, level, np.zeros((len(time), 3)), G * level[:, [1, 2, 0]])


def bounces(rate=500, seconds=2.5, bias=0.0):
    time = np.arange(round(seconds * rate)) / rate
    phase = (time + FALL) % (2 * FALL) - FALL
    ball = 0.55 + G / 2 * (FALL**2 - phase**2) + bias
    return samples(time, np.c_[ball, 0 * time + 0.5], np.c_[-G * phase, 0 * time])


def of_kind(kind, events):
    return [event for event in events if isinstance(event, kind)]


def detect(robot, stream, kind=Touchdown):
    return of_kind(kind, GapDetector(robot).update(stream)[0])


def assert_same(events, expected):
    np.testing.assert_equal([astuple(e) for e in events], [astuple(e) for e in expected])


@pytest.mark.parametrize(("rate", "tolerance"), [(500, 1e-4), (50, 5e-3)])
def test_the_state_is_that_of_the_crossing_and_not_of_a_sample(paddle_ball, rate, tolerance):
    touchdowns = detect(paddle_ball, bounces(rate))
    assert [t.time for t in touchdowns] == pytest.approx(IMPACTS, abs=tolerance)
    for touchdown in touchdowns:
        assert touchdown.state == pytest.approx([0.55, 0.5, -G * FALL, 0], abs=tolerance)
        assert 0 <= touchdown.detected_at - touchdown.time <= 1 / rate
        assert not touchdown.chatter
        assert not touchdown.sliding
    assert [t.after_gap for t in touchdowns] == [True, False, False]


@pytest.mark.parametrize("bias", [-0.008, 0.008])
def test_a_miscalibrated_gap_still_gives_every_impact(paddle_ball, bias):
    touchdowns = detect(paddle_ball, bounces(bias=bias))
    assert [t.time for t in touchdowns] == pytest.approx(IMPACTS, abs=0.003)
    assert all(t.state[2] < -4.3 for t in touchdowns)


def test_chunks_of_any_length_give_the_same_events(paddle_ball):
    stream, detector = bounces(), GapDetector(paddle_ball)
    cuts = [0, 0, *np.sort(np.random.default_rng(0).integers(0, 1250, 400)), 1250]
    pieces = [detector.update(stream[a:b])[0] for a, b in pairwise(cuts)]
    detector.reset()
    assert_same([event for piece in pieces for event in piece], detector.update(stream)[0])


def test_streams_of_a_batch_do_not_mix(paddle_ball):
    rows = np.array([np.arange(500), np.arange(500) + 333])
    detector = GapDetector(paddle_ball, 2)
    for row, events in zip(rows, detector.update(bounces()[rows]), strict=True):
        assert_same(events, GapDetector(paddle_ball).update(bounces()[row])[0])
    detector.reset(np.array([1]))
    counts = [events[0].touchdowns for events in detector.update(bounces()[rows + 400][:, 100:])]
    assert counts == [1, 0]


def test_repeated_samples_are_skipped(paddle_ball):
    doubled = bounces()[np.arange(1250).repeat(2)]
    assert_same(*(GapDetector(paddle_ball).update(s)[0] for s in (doubled, bounces())))


@pytest.mark.parametrize("fault", ["nan", "infinite", "nan time", "silence"])
def test_an_impact_in_a_break_is_not_invented(paddle_ball, fault):
    stream = bounces()
    lost = np.abs(stream.time - IMPACTS[1]) < 0.1
    if fault == "silence":
        stream = stream[~lost]
    elif fault == "nan time":
        stream.time[lost] = np.nan
    else:
        stream.dq[lost, 1] = np.nan if fault == "nan" else np.inf
        frames = [f for f in detect(paddle_ball, stream, Frame) if abs(f.time - IMPACTS[1]) < 0.1]
        assert len(frames) == 10
        assert all(np.isnan([*frame.state, frame.height]).all() for frame in frames)
    touchdowns = detect(paddle_ball, stream)
    assert [t.time for t in touchdowns] == pytest.approx(IMPACTS[[0, 2]], abs=1e-4)
    assert touchdowns[1].after_gap


def test_time_going_back_restarts_tracking(paddle_ball):
    touchdowns = detect(paddle_ball, bounces()[np.r_[0:700, 0:700]])
    assert [t.after_gap for t in touchdowns] == [True, False, True, False]


def test_frames_come_at_50_hz_with_the_gap_and_the_bases_height(paddle_ball):
    frames = detect(paddle_ball, bounces(), Frame)
    assert [frame.time for frame in frames] == pytest.approx(np.arange(125) * 0.02)
    assert frames[0].height == 0.5
    assert frames[10].swing_foot == pytest.approx([0, 0, G / 2 * (FALL**2 - 0.04), 0, 0, -G / 5])
    assert frames[10].acceleration == pytest.approx([0, 0, G])
    assert all(frame.stepping and frame.supported and frame.tilt == 0 for frame in frames)
    assert [frame.touchdowns for frame in frames] == [sum(f.time > IMPACTS) for f in frames]


def test_a_ball_that_comes_to_rest_stops_stepping_whatever_the_noise(paddle_ball):
    stream, rng = bounces(), np.random.default_rng(0)
    resting = stream.time > FALL
    stream.q[resting, 0], stream.dq[resting, 0] = 0.55, 0
    stream.q[:] += rng.normal(0, 0.002, stream.q.shape)
    stream.dq[:] += rng.normal(0, 0.1, stream.q.shape)
    assert len(detect(paddle_ball, stream)) == 1
    assert not any(f.stepping for f in detect(paddle_ball, stream, Frame) if f.time > 1.2)


def test_a_brief_lift_is_chatter(paddle_ball):
    stream = bounces(seconds=0.3)
    stream.q[:, 0] = 0.549 + np.interp(stream.time, [0.1, 0.13, 0.16], [0, 0.03, 0])
    stream.dq[:, 0] = np.gradient(stream.q[:, 0], stream.time)
    assert [touchdown.chatter for touchdown in detect(paddle_ball, stream)] == [True]


@pytest.mark.parametrize(("speed", "sliding"), [(1.0, False), (3.0, True)])
def test_the_hoppers_torso_is_measured_from_its_foot(speed, sliding):
    time, pitch, leg = np.arange(200) / 500, -0.3, 0.05
    velocity = np.array([speed, -2, 0, 0])
    q = np.array([40, 1.2, pitch, leg]) + time[:, None] * velocity
    hopper, stream = load_robot("hopper"), samples(time, q, np.tile(velocity, (200, 1)))
    (touchdown,) = detect(hopper, stream)
    torso = 0.8 * np.array([np.sin(pitch), np.cos(pitch)])
    assert touchdown.state == pytest.approx([*torso, pitch, leg, *velocity])
    assert touchdown.time == pytest.approx((1.2 - torso[1] - 0.03) / 2)
    assert touchdown.sliding == sliding
    assert detect(hopper, stream, Frame)[0].tilt == pytest.approx(0.3)
    assert hopper.state_names[2::4] == ("torso_pitch.position", "torso_pitch.velocity")
    assert hopper.state_units == ("m", "m", "rad", "m", "m/s", "m/s", "rad/s", "m/s")


ARM = """<mujoco><worldbody><body name="boom" pos="0.1 0 1" euler="10 20 30">
  <joint name="a" axis="1 2 3" pos="0 0.1 0"/><geom size="0.1"/>
  <body pos="0.5 0 0" euler="0 40 0">
    <joint name="b" type="slide" axis="1 0 1"/><joint name="c" axis="0 1 0" ref="20"/>
    <geom size="0.1"/><site name="tip" pos="0.1 0.2 -0.3"/>
  </body></body></worldbody></mujoco>"""


def arm(folder, **changes):
    gap = {"foot": "tip", "base": "tip", "coordinates": {"c": "rad", "b": "m"}} | changes
    (folder / "arm.xml").write_text(ARM)
    (folder / "arm.yaml").write_text(
        yaml.safe_dump({"model": "arm.xml", "gap": gap}, sort_keys=False)
    )
    return load_robot(folder / "arm.yaml")


def test_kinematics_of_a_new_mechanism_match_mujoco(tmp_path):
    q, dq = np.random.default_rng(0).normal(size=(2, 5, 3))
    motion = GapKinematics(arm(tmp_path, radius=0.02))(q, dq)
    model = mujoco.MjModel.from_xml_string(ARM)
    data, jacobian = mujoco.MjData(model), np.zeros((3, 3))
    for index in range(5):
        data.qpos[:] = q[index]
        mujoco.mj_forward(model, data)
        mujoco.mj_jacSite(model, data, jacobian, None, 0)
        height = data.site_xpos[0, 2]
        assert motion.foot[index] == pytest.approx([0, 0, height - 0.02, *jacobian @ dq[index]])
        assert motion.height[index] == pytest.approx(height)
        assert np.cos(motion.tilt[index]) == pytest.approx(data.site_xmat[0, 8])
    np.testing.assert_array_equal(motion.state, np.c_[q[:, [2, 1]], dq[:, [2, 1]]])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"foot": "toe"}, "Unknown frame.*toe.*tip"),
        ({"radius": "big"}, "length in metres"),
        ({"radios": 1}, "Unknown key.*radius"),
        ({"coordinates": ["a"]}, "each joint's unit"),
        ({"coordinates": {"d": "m"}}, "Unknown joint.*a, b, c"),
        ({"from_foot": ["a"]}, "Unknown coordinate"),
        ({"from_foot": ["b"]}, "no hinge turns"),
    ],
)
def test_a_mistake_in_the_yaml_is_named(tmp_path, changes, message):
    with pytest.raises(HaloError, match=message):
        GapDetector(arm(tmp_path, **changes))
