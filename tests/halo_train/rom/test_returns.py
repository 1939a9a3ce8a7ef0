from dataclasses import replace

import numpy as np
import pytest

from halo_impact_detector.events import Touchdown
from halo_train.data.dataset import Dataset
from halo_train.rollouts.record import Trial, touchdown_table
from halo_train.rom.returns import find_returns
from halo_train.rom.split import split_trials


def walk(count=8, changes=(), **fate):
    """Steps at 0.3, 0.6, ... s, whose one state value is their number."""
    steps = [Touchdown(0.3 * (k + 1), k % 2, np.array([float(k)])) for k in range(count)]
    for index, change in dict(changes).items():
        steps[index] = replace(steps[index], **change)
    return Trial(touchdown_table(steps, 1), **fate)


def push(time):
    return np.array([[time, 100.0, 0.0, 0.0]])


@pytest.mark.parametrize(
    ("trial", "following"),
    [
        (walk(), [7, 6, 5, 4, 3, 2, 1, 0]),
        (walk(changes={3: {"after_gap": True}}), [2, 1, 0, 4, 3, 2, 1, 0]),
        (walk(changes={3: {"sliding": True}}), [2, 1, 0, 0, 3, 2, 1, 0]),
        (walk(changes={3: {"chatter": True}}), [2, 1, 0, 0, 3, 2, 1, 0]),
        (walk(changes={3: {"state": np.array([np.nan])}}), [2, 1, 0, 0, 3, 2, 1, 0]),
        (walk(changes={7: {"foot": 0}}), [6, 5, 4, 3, 2, 1, 0, 0]),
        (walk(changes={7: {"time": 9.0}}), [6, 5, 4, 3, 2, 1, 0, 0]),
        (walk(pushes=push(1.0)), [2, 1, 0, 4, 3, 2, 1, 0]),
        (walk(pushes=push(1.15)), [2, 1, 0, 0, 3, 2, 1, 0]),
        (walk(pushes=push(1.6), fall_time=2.5), [4, 3, 2, 1, 0, 0, 0, 0]),
    ],
    ids=["clean", "gap", "slide", "chatter", "nan", "hop", "pause", "push", "mid-push", "fall"],
)
def test_no_pair_spans_a_break(trial, following):
    assert find_returns([trial], feet=2).following.tolist() == following


def test_a_new_command_or_a_fault_ends_a_trajectory():
    truth = np.zeros(8, [("soles", "f4", (2, 3)), ("command", "f4", 3), ("steered_at", "f8")])
    truth["steered_at"][3:] = 1.0
    trial = walk(truth=truth, faults=np.array([[2.0, 3, 0, 0.2]]))
    assert find_returns([trial], feet=2).following.tolist() == [2, 1, 0, 2, 1, 0, 0, 0]


def test_a_history_spans_pushes_and_hops_but_no_gap():
    trial = walk(changes={2: {"after_gap": True}, 5: {"foot": 0}}, pushes=push(1.3))
    rows, sides = find_returns([trial], feet=2).history(np.array([5]), 5)
    assert (rows[0, :4].tolist(), sides[0].tolist()) == ([5, 4, 3, 2], [1, 1, -1, 1, 0])


def test_no_pair_spans_two_trials():
    assert find_returns([walk(2), walk(3)], feet=2).following.tolist() == [1, 0, 2, 1, 0]


def test_a_stride_map_links_left_touchdowns_after_the_skipped_one():
    returns = find_returns([walk()], feet=2, stride=2, skip=1)
    assert returns.state[returns.windows(returns.first_starts(3), 3)[0], 0].tolist() == [[2, 4, 6]]


def test_only_the_last_push_is_blamed_for_a_fall():
    trial = walk(pushes=np.vstack([push(0.4), push(1.9)]), fall_time=2.6)
    assert find_returns([trial], feet=2).doomed.tolist() == [False] * 6 + [True] * 2


def test_a_recording_is_split_by_time_with_steps_dropped_between():
    splits = split_trials([Dataset(None, [walk(100)], {"source": "recorded"})], seed=0)
    numbers = [trials[0].touchdowns["state"][:, 0].tolist() for trials in splits]
    assert numbers == [list(range(70)), list(range(72, 85)), list(range(87, 100))]


def test_simulated_trials_are_split_whole_and_disjoint():
    trials = [walk(end=float(number)) for number in range(50)]
    splits = split_trials([Dataset(None, trials, {"source": "simulated"})], seed=0)
    assert [len(split) for split in splits] == [40, 5, 5]
    assert sorted(trial.end for split in splits for trial in split) == list(range(50))
