"""What holds for any stream: a simulated G1 walk at any rate, with more noise and with faults."""

from dataclasses import astuple, replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.events import Touchdown
from halo_impact_detector.samples import Samples
from support.streams import G1, walk

seeded = settings(max_examples=25, deadline=None, derandomize=True, database=None)
RECIPES = st.fixed_dictionaries(
    {
        "first": st.integers(0, 2000),
        "every": st.sampled_from([1, 2, 5, 10]),
        "accelerometer": st.booleans(),
        "noise": st.floats(0, 0.05),
        "fault": st.sampled_from([None, "nan", "gap", "repeat"]),
    }
)


def stream(first, every, accelerometer, noise, fault):
    samples, rng = walk()[first : first + 1500 : every], np.random.default_rng(first)
    time, dq = samples.time.copy(), samples.dq + rng.normal(0, noise, samples.dq.shape)
    at = rng.integers(1, len(time))
    if fault == "nan":
        dq[at] = np.nan
    elif fault == "gap":
        time[at:] += 0.3
    elif fault == "repeat":
        time[at] = time[at - 1]
    return replace(samples, time=time, dq=dq, accel=accelerometer * samples.accel)


def mirrored(samples):
    """Reflect in the sagittal plane, in which the G1's IMU lies."""
    index, sign = (part[7 : 7 + len(G1.joint_names)] for part in G1.state_mirror)
    q, dq = (sign * values[:, index - 7] for values in (samples.q, samples.dq))
    turn, spin, force = [1, -1, 1, -1], [-1, 1, -1], [1, -1, 1]
    return Samples(
        samples.time, q, dq, samples.quat * turn, samples.gyro * spin, samples.accel * force
    )


def mirrored_event(event):
    index, sign = G1.state_mirror
    event = replace(event, state=sign * event.state[index])
    if isinstance(event, Touchdown):
        return replace(event, foot=1 - event.foot)
    return replace(
        event,
        swing=1 - event.swing,
        swing_foot=event.swing_foot * [1, -1, 1, 1, -1, 1],
        acceleration=event.acceleration * [1, -1, 1],
    )


def values(events):
    assert sum(isinstance(event, Touchdown) for event in events) >= 6
    return np.hstack([np.hstack(astuple(event)) for event in events])


@seeded
@given(RECIPES, st.lists(st.floats(0, 1), max_size=60))
def test_any_chunking_gives_the_same_events(recipe, shares):
    samples, detector = stream(**recipe), Detector(G1)
    cuts = sorted(round(share * len(samples.time)) for share in shares)
    chunks = zip([0, *cuts], [*cuts, None], strict=True)
    events = [event for a, b in chunks for event in detector.update(samples[a:b])[0]]
    assert np.array_equal(values(events), values(Detector(G1).update(samples)[0]), equal_nan=True)


@seeded
@given(RECIPES)
def test_a_mirrored_stream_gives_mirrored_events(recipe):
    samples = stream(**recipe)
    expected = values([mirrored_event(event) for event in Detector(G1).update(samples)[0]])
    found = values(Detector(G1).update(mirrored(samples))[0])
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-8)


@seeded
@given(RECIPES)
def test_leaving_out_the_frames_changes_no_touchdown(recipe):
    samples = stream(**recipe)
    wanted = [e for e in Detector(G1).update(samples)[0] if isinstance(e, Touchdown)]
    found = Detector(G1).touchdowns(samples)
    np.testing.assert_equal([*map(astuple, found)], [*map(astuple, wanted)])
