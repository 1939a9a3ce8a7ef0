import threading

import pytest

from halo_train.rollouts.overlap import run_overlapped, stop_if_abandoned


def test_two_jobs_run_at_once_and_keep_their_keys():
    both = threading.Barrier(2, timeout=60)
    works = {key: lambda key=key: (both.wait(), 10 * key)[1] for key in (3, 5)}
    assert dict(run_overlapped(works)) == {3: 30, 5: 50}


def test_a_failure_stops_the_job_beside_it():
    begun, ended = threading.Event(), threading.Event()

    def long():
        begun.set()
        try:
            while not ended.wait(0.01):
                stop_if_abandoned()
        finally:
            ended.set()

    def failing():
        begun.wait(60)
        raise ValueError("no gait")

    with pytest.raises(ValueError, match="no gait"):
        list(run_overlapped({0: long, 1: failing}))
    assert ended.is_set()
    stop_if_abandoned()  # The caller's own thread goes on.
