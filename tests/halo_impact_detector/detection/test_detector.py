"""The detector on streams whose touchdowns and states are known in closed form."""

from dataclasses import astuple, fields, replace

import numpy as np
import pytest

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.common.jit import entry_point
from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.events import Frame, Touchdown
from halo_impact_detector.samples import Samples
from support import stilts

LANDINGS = 0.3 + 0.4 * np.arange(10)
# At 0.298 s the pelvis has gone 0.149 m, and the right sole stands at 0.075 m. The left is about
# to land 0.2 m ahead of it, from 1 mm up at 0.05 pi / 0.3 m/s.
LEFT_LANDING = [
    *(0.074, 0.1, 0.8, 1, 0, 0, 0),
    *(0.126, 0.001, -0.074, 0, 0.2),
    *(0.5, 0, 0, 0, 0, 0),
    *(-0.456, -0.523, -0.5, 0, 0),
]


@pytest.fixture(scope="module")
def robot(tmp_path_factory):
    return stilts.robot(tmp_path_factory.mktemp("stilts"))


def detect(robot, samples, kind=Touchdown):
    return [event for event in Detector(robot).update(samples)[0] if isinstance(event, kind)]


def values(events):
    return np.hstack([np.hstack(astuple(event)) for event in events])


def times(events):
    return [event.time for event in events]


def test_state_is_the_last_sample_before_landing_in_the_other_foots_frame(robot):
    touchdowns = detect(robot, stilts.stream())
    assert times(touchdowns) == pytest.approx(LANDINGS)
    assert [touchdown.foot for touchdown in touchdowns] == [0, 1] * 5
    assert touchdowns[4].state == pytest.approx(LEFT_LANDING, abs=2e-3)
    assert [touchdown.after_gap for touchdown in touchdowns] == [True] + [False] * 9
    assert not any(touchdown.sliding or touchdown.chatter for touchdown in touchdowns)
    assert all(0 < touchdown.detected_at - touchdown.time < 0.02 for touchdown in touchdowns)


def test_mirror_turns_a_right_landing_into_a_left_one(robot):
    index, sign = robot.state_mirror
    right = detect(robot, stilts.stream())[5].state
    assert sign * right[index] == pytest.approx(
        [*LEFT_LANDING[:11], -0.2, *LEFT_LANDING[12:]], abs=2e-3
    )


@pytest.mark.parametrize("rate", [100, 230, 500, 1000])
def test_finds_noisy_touchdowns_at_any_rate(robot, rate):
    touchdowns = detect(robot, stilts.stream(rate=rate, noise=1))
    assert times(touchdowns) == pytest.approx(LANDINGS, abs=max(0.004, 1 / rate))


@pytest.mark.parametrize("rate", [100, 200, 250, 400, 500, 1000])
@pytest.mark.parametrize("clock", [7.0, 64.0, 1000.0, 1.7e9])
def test_the_clocks_rounding_never_picks_another_sample(robot, rate, clock):
    samples = stilts.stream(rate=rate, noise=1)
    expected = [touchdown.state for touchdown in detect(robot, samples)]
    later = detect(robot, replace(samples, time=samples.time + clock))
    assert np.array([touchdown.state for touchdown in later]) == pytest.approx(
        np.array(expected), abs=1e-3
    )


@pytest.mark.parametrize("yaw", [1.0, np.pi, -2.5])
def test_events_do_not_change_with_world_yaw_or_the_quaternions_sign(robot, yaw):
    turned = stilts.stream(yaw=yaw, noise=1)
    turned.quat[::3] *= -1
    expected = values(detect(robot, stilts.stream(noise=1), object))
    assert values(detect(robot, turned, object)) == pytest.approx(expected, abs=1e-6)


def test_tilt_bias_is_gone_by_the_second_step(robot):
    touchdowns = detect(robot, stilts.stream(tilt_bias=(0.03, -0.04, 0), noise=1))
    assert times(touchdowns) == pytest.approx(LANDINGS, abs=0.004)
    for touchdown in touchdowns[1:]:  # Uncorrected, the pelvis would be 4 cm off.
        side = 1 - 2 * touchdown.foot
        assert touchdown.state[:3] == pytest.approx([0.074, 0.1 * side, 0.8], abs=0.005)


def test_any_chunking_gives_identical_events(robot):
    samples, detector = stilts.stream(seconds=6, noise=1), Detector(robot)
    cuts = np.sort(np.random.default_rng(1).integers(0, 3000, 900))
    chunks = zip([0, *cuts], [*cuts, 3000], strict=True)
    events = [event for a, b in chunks for event in detector.update(samples[a:b])[0]]
    assert np.array_equal(values(events), values(detect(robot, samples, object)))


def test_streams_of_a_batch_are_independent_and_reset_one_by_one(robot):
    singles = [stilts.stream(noise=noise, tilt_bias=(0.01 * noise, 0, 0)) for noise in (0, 1, 2)]
    batch = Samples(*(np.stack([getattr(s, f.name) for s in singles]) for f in fields(Samples)))
    detector = Detector(robot, streams=3)
    first = detector.update(batch[:, :900])
    detector.reset([1])
    second = detector.update(batch[:, 900:])
    for index in (0, 2):
        alone = detect(robot, singles[index], object)
        assert np.array_equal(values(first[index] + second[index]), values(alone))
    assert np.array_equal(values(second[1]), values(detect(robot, singles[1][900:], object)))


def test_repeated_and_late_samples_are_skipped(robot):
    samples = stilts.stream(noise=1)
    order = np.maximum(np.arange(2000)[:, None] + [0, 0, -2], 0).ravel()
    expected = values(detect(robot, samples, object))
    assert np.array_equal(values(detect(robot, samples[order], object)), expected)


@pytest.mark.parametrize(
    "field, value",
    [("q", np.nan), ("dq", np.inf), ("quat", 0.0), ("gyro", 1e30), ("accel", np.nan)],
)
def test_unusable_samples_give_nan_frames_and_tracking_starts_again(robot, field, value):
    samples = stilts.stream()
    getattr(samples, field)[700:800] = value
    bad = [frame.time for frame in detect(robot, samples, Frame) if np.isnan(frame.state).all()]
    assert bad == pytest.approx(np.arange(70, 80) * 0.02)
    touchdowns = detect(robot, samples)
    assert times(touchdowns) == pytest.approx(np.delete(LANDINGS, 3))
    assert [index for index, t in enumerate(touchdowns) if t.after_gap] == [0, 3]
    assert touchdowns[3].state == pytest.approx(LEFT_LANDING, abs=0.01)


@pytest.mark.parametrize("size", [1.0, 30.0, 1e4])
def test_recovers_from_a_second_of_finite_garbage(robot, size):
    samples, rng = stilts.stream(seconds=8), np.random.default_rng(2)
    for field in (samples.q, samples.dq, samples.quat, samples.gyro, samples.accel):
        field[500:1000] = size * rng.standard_normal(field[500:1000].shape)
    touchdowns = [touchdown for touchdown in detect(robot, samples) if touchdown.time > 4]
    assert times(touchdowns) == pytest.approx(LANDINGS + 4)
    assert touchdowns[-2].state == pytest.approx(LEFT_LANDING, abs=0.02)


@pytest.mark.parametrize("jump", [-100.0, 1.7e9])
def test_a_jump_in_time_starts_tracking_again(robot, jump):
    samples = stilts.stream()
    samples.time[825:] += jump
    samples.time[820:825] = np.nan
    touchdowns = detect(robot, samples)
    assert times(touchdowns) == pytest.approx(LANDINGS + jump * (LANDINGS > 1.65), abs=0.003)
    assert [index for index, t in enumerate(touchdowns) if t.after_gap] == [0, 4]


def test_frames_come_on_a_50_hz_grid_and_describe_the_swing(robot):
    frames = detect(robot, stilts.stream()[3:], Frame)
    assert times(frames) == pytest.approx([0.006, *np.arange(1, 200) * 0.02])
    frame = frames[45]  # At 0.9 s the left foot is a third through its swing.
    assert (frame.swing, frame.touchdowns, frame.supported, frame.stepping) == (0, 2, True, True)
    assert frame.swing_foot == pytest.approx([-0.1, 0.2, 0.0433, 1.814, 0, 0.262], abs=3e-3)
    assert frame.acceleration == pytest.approx([0, 0, 9.81], abs=0.02)
    assert (frame.tilt, frame.height) == pytest.approx((0, 0.8), abs=1e-3)


def test_standing_is_not_stepping_even_with_one_foot_a_centimetre_high(robot):
    samples = stilts.stream(lambda time: np.tile([0, 0.01, 0, 0, 0], (len(time), 1)), noise=1)
    assert not detect(robot, samples)
    assert all(f.supported and not f.stepping for f in detect(robot, samples, Frame)[25:])


def test_legs_that_step_in_the_air_read_as_hanging(robot):
    def pedalling(time):
        return stilts.joints(time, speed=0) ** 2 / stilts.LIFT

    samples = stilts.stream(pedalling, noise=1)
    assert not detect(robot, samples)
    assert not any(frame.supported for frame in detect(robot, samples, Frame)[25:])


def test_a_short_low_hop_is_chatter_and_a_bounce_is_nothing(robot):
    def hopping(time):
        positions = np.zeros((len(time), 5))
        for start, length in ((1.0, 0.05), (2.0, 0.13), (3.0, 0.2)):
            positions[:, 1] += 0.008 * np.sin(np.pi * np.clip((time - start) / length, 0, 1))
        return positions

    touchdowns = detect(robot, stilts.stream(hopping))
    assert times(touchdowns) == pytest.approx([2.13, 3.2])
    assert [touchdown.chatter for touchdown in touchdowns] == [True, False]


def test_a_sliding_stance_foot_is_marked_and_does_not_spoil_the_velocity(robot):
    def slipping(time):
        positions = stilts.joints(time)
        positions[:, 2] -= 0.05 * np.sin(np.pi / 2 * np.clip((time - 1.84) / 0.12, 0, 1)) ** 2
        return positions

    touchdowns = detect(robot, stilts.stream(slipping))
    assert [t.time for t in touchdowns if t.sliding] == pytest.approx([1.9])
    assert touchdowns[4].state[12] == pytest.approx(0.5, abs=0.02)  # The legs alone say 1.15.


def test_works_without_an_accelerometer(robot):
    samples = stilts.stream()
    touchdowns = detect(robot, replace(samples, accel=0 * samples.accel))
    assert times(touchdowns) == pytest.approx(LANDINGS)
    assert touchdowns[4].state == pytest.approx(LEFT_LANDING, abs=0.02)


def test_takes_read_only_float32_and_empty_arrays(robot):
    samples = stilts.stream()
    samples = replace(samples, q=samples.q.astype(np.float32))
    samples.dq.flags.writeable = False
    assert times(detect(robot, samples)) == pytest.approx(LANDINGS)
    assert Detector(robot).update(samples[:0]) == [[]]


def test_samples_of_the_wrong_shape_are_refused(robot):
    samples = stilts.stream(seconds=0.1)
    with pytest.raises(HaloError, match=r"dq has shape \(50, 4\), and stilts needs \(50, 5\)"):
        Detector(robot).update(replace(samples, dq=samples.dq[:, :4]))
    with pytest.raises(HaloError, match="has 2 stream"):
        Detector(robot, streams=2).update(samples)


def test_compiles_where_no_cache_can_be_kept():
    without_a_file = eval("lambda x: 2 * x")
    assert entry_point(without_a_file)(21) == 42
