import threading

import pytest

from halo_sim.policy.plugins import plugin_terms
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


def test_jobs_side_by_side_do_not_share_a_plug_ins_state():
    source = "seen = []\nTERMS = {'count': lambda x: (seen.append(x), seen.count(1 - x))[1]}"
    both = threading.Barrier(2, timeout=60)

    def work(own):
        plugin_terms(source)["count"](own)
        both.wait()
        return plugin_terms(source)["count"](own)

    assert dict(run_overlapped({0: lambda: work(0), 1: lambda: work(1)})) == {0: 0, 1: 0}
