from types import SimpleNamespace

import numpy as np

from halo_rom.nodes.ordering import PATIENCE, EventOrder


def release(order, numbers, now=0.0):
    events = [SimpleNamespace(sequence=number) for number in numbers]
    return [event.sequence for event in order.release(events, now)]


def test_two_topics_merge_in_the_senders_order_however_they_interleave():
    rng = np.random.default_rng(0)
    for _ in range(50):
        on_first = rng.random(60) < 0.2
        topics = [list(np.arange(2, 62)[mask]) for mask in (on_first, ~on_first)]
        order = EventOrder()
        released = release(order, [1])
        while any(topics):
            topic = topics[rng.integers(2)]
            released += release(order, [topic.pop(0)] if topic else [])
        assert released == list(range(1, 62))


def test_a_lost_event_holds_the_others_up_only_briefly_and_is_dropped_if_it_comes():
    order = EventOrder()
    assert release(order, [7, 9, 10]) == [7]
    assert order.deadline == PATIENCE
    assert release(order, [], PATIENCE) == [9, 10]
    assert release(order, [8, 11], 2 * PATIENCE) == [11]


def test_a_restarted_detector_is_followed_at_once():
    order = EventOrder()
    release(order, [1, 500])
    assert release(order, [], 1.0) == [500]
    assert release(order, [2, 1, 3], 5.0) == [1, 2, 3]


def test_unnumbered_events_never_wait():
    order = EventOrder()
    assert release(order, [1, 3]) == [1]
    assert release(order, [0, 0]) == [0, 0]
