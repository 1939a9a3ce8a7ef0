import pytest

from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.unitree.clock import TickClock

TOP = 2**32


@pytest.mark.parametrize(
    ("ticks", "received_ms", "expected_ms", "warning"),
    [
        pytest.param([7, 9, 11], [40, 40, 41], [0, 2, 4], "", id="bursts"),
        pytest.param([7, 7, 9, 9], [0, 1, 2, 3], [0, None, 2, None], "", id="repeats"),
        pytest.param([TOP - 3, TOP - 1, 1], [0, 2, 4], [0, 2, 4], "", id="wrap"),
        pytest.param([TOP - 2, 0, 0, 2], [0, 2, 3, 4], [0, 2, None, 4], "", id="repeat at 0"),
        pytest.param([7, 11, 9, 13], [0, 4, 5, 6], [0, 4, None, 6], "newer", id="late"),
        pytest.param([7, 9007], [0, 9000], [0, 9000], "", id="unplugged"),
        pytest.param([9000, 5, 7], [0, 3000, 3002], [0, 3000, 3002], "restarts", id="reboot"),
        pytest.param([9000, 5, 7], [0, 2, 4], [0, 500, 502], "restarts", id="reset at once"),
        pytest.param([5, 10**7], [0, 2], [0, 500], "restarts", id="leap"),
        pytest.param([0, 0, 0, 0], [0, 3, 3, 4], [0, 3, None, 4], "receipt", id="no tick"),
    ],
)
def test_times_follow_the_tick_and_only_increase(ticks, received_ms, expected_ms, warning):
    notes = Notes()
    clock = TickClock(notes)
    times = [clock.advance(tick, ms * 10**6) for tick, ms in zip(ticks, received_ms, strict=True)]
    assert times == [ms and ms / 1000 for ms in expected_ms]
    assert [warning in line for line in notes.lines()] == [True] * bool(warning)
