"""The detector at a policy's rate, without an accelerometer, and on feet that are not ideal."""

from dataclasses import replace

import numpy as np
import pytest

from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.events import Frame, Touchdown
from support import stilts

LANDINGS = 0.3 + 0.4 * np.arange(10)


@pytest.fixture(scope="module")
def robot(tmp_path_factory):
    return stilts.robot(tmp_path_factory.mktemp("stilts"))


def detect(robot, samples):
    events = Detector(robot).update(samples)[0]
    return [[event for event in events if isinstance(event, kind)] for kind in (Touchdown, Frame)]


@pytest.mark.parametrize("first", range(10))
def test_an_impact_between_slow_samples_is_interpolated(robot, first):
    touchdowns, frames = detect(robot, stilts.stream()[first::10])
    assert [t.time for t in touchdowns] == pytest.approx(LANDINGS, abs=0.003)
    assert all(frame.supported for frame in frames)
    # The last sample is up to 20 ms old, when the foot was 1 cm up and the pelvis 1 cm back.
    assert touchdowns[4].state[[0, 8]] == pytest.approx([0.074, 0.001], abs=0.002)


@pytest.mark.parametrize("spike", [-9.0, 40.0])
def test_one_sample_that_holds_a_whole_impact_adds_no_touchdown(robot, spike):
    samples = stilts.stream(rate=50, noise=3)
    samples.accel[15::20] *= 1 + spike / 9.81
    touchdowns, frames = detect(robot, samples)
    assert [t.time for t in touchdowns] == pytest.approx(LANDINGS, abs=0.02)
    assert [t.foot for t in touchdowns] == [0, 1] * 5
    assert all(frame.supported for frame in frames)


@pytest.mark.parametrize("rate", [50, 100, 500])
def test_a_stance_leg_that_flexes_does_not_land_with_the_other(robot, rate):
    def flexing(time):
        """The loaded leg's encoders read up to 1 cm short, and spring back as the other lands."""
        positions = stilts.joints(time)
        for side, column in ((0, 3), (1, 1)):
            phase = np.minimum((time - side * stilts.STEP) % (2 * stilts.STEP) / stilts.SWING, 1)
            positions[:, column] += np.sin(np.pi * phase) * (0.01 + 0.001 * np.sin(90 * time))
        return positions

    touchdowns, _ = detect(robot, stilts.stream(flexing, rate=rate, noise=1))
    assert [t.time for t in touchdowns] == pytest.approx(LANDINGS, abs=0.02)


@pytest.mark.parametrize("rate", [50, 100, 1000])
@pytest.mark.parametrize("accelerometer", [0, 1])
def test_stepping_in_the_air_reads_as_hanging_at_any_rate(robot, rate, accelerometer):
    def pedalling(time):
        positions = np.zeros((len(time), 5))
        positions[:, [1, 3]] = 0.02 + 0.02 * np.sin(2 * np.pi * time / 0.8)[:, None] * [1, -1]
        return positions

    samples = stilts.stream(pedalling, rate=rate, noise=1)
    touchdowns, frames = detect(robot, replace(samples, accel=accelerometer * samples.accel))
    assert not touchdowns
    assert not any(frame.supported for frame in frames[75:])


@pytest.mark.parametrize("rate", [50, 500])
def test_without_an_accelerometer_frames_have_the_legs_acceleration(robot, rate):
    def accelerating(time):
        """The feet stay put, and the pelvis gains 0.5 m/s forward and 0.2 m/s up each second."""
        return -(time[:, None] ** 2) / 2 * [0.5, 0.2, 0.5, 0.2, 0]

    samples = stilts.stream(accelerating, seconds=1, rate=rate)
    _, frames = detect(robot, replace(samples, accel=0 * samples.accel))
    assert frames[0].acceleration == pytest.approx([0, 0, 9.81])
    assert frames[-1].acceleration == pytest.approx([0.5, 0, 10.01], abs=0.02)
