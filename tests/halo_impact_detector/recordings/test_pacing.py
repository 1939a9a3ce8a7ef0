from types import SimpleNamespace

import pytest

from halo_impact_detector.recordings import pacing


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    clock.monotonic = lambda: clock.now
    clock.sleep = lambda seconds: setattr(clock, "now", clock.now + seconds)
    monkeypatch.setattr(pacing, "time", clock)
    return clock


def departures(clock, pacer, times):
    return [(pacer.wait(time), clock.now)[1] for time in times]


def test_samples_leave_at_the_rate_and_gaps_and_jumps_back_cost_little(clock):
    left = departures(clock, pacing.Pacer(2.0), [100, 100.2, 100.6, 500, 0, 0.2])
    assert left == pytest.approx([0, 0.1, 0.3, 1.3, 1.3, 1.4])


def test_a_short_delay_is_made_up_for_and_a_long_one_is_not(clock):
    pacer = pacing.Pacer()
    pacer.wait(0)
    clock.now = 0.15
    assert departures(clock, pacer, [0.1, 0.2]) == pytest.approx([0.15, 0.2])
    clock.now = 10
    assert departures(clock, pacer, [0.3, 0.5, 0.7]) == pytest.approx([10, 10, 10.15])
