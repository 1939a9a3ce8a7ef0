import os
import signal
import socket
import time

import numpy as np
import psutil
import pytest
import ray

from halo_impact_detector import HaloError
from halo_sim.policy.loading import load_policy
from halo_sim.system import load_system
from halo_train import trials
from halo_train.scenarios import Scenario
from halo_train.shards import Job, Runner


@pytest.fixture
def cluster(monkeypatch):
    monkeypatch.setenv("RAY_USAGE_STATS_ENABLED", "0")
    context = ray.init(
        "local",
        num_cpus=2,
        include_dashboard=False,
        object_store_memory=10**8,
        _node_ip_address="127.0.0.1",
    )
    address = context.address_info["gcs_address"]
    yield address
    ray.shutdown()


def kill_a_busy_worker():
    for _ in range(600):
        for child in psutil.Process().children(recursive=True):
            if "".join(child.cmdline()).startswith("ray::_run"):
                os.kill(child.pid, signal.SIGKILL)
                return True
        time.sleep(0.01)
    return False


def test_a_cluster_that_loses_a_worker_gives_the_local_shards(cluster, monkeypatch):
    monkeypatch.setattr(trials, "SHARD_SIZE", 4)
    system, killed = load_system("g1"), []
    jobs = trials.trial_jobs(system, load_policy(system), trials.Plan("", Scenario(1.5), 24), 0)

    def progress(stage, done, total):
        if done and not killed:
            killed.append(kill_a_busy_worker())

    remote = Runner(progress, ray=cluster).run("", jobs)
    assert killed == [True]
    for theirs, ours in zip(remote, Runner().run("", jobs), strict=True):
        assert len(ours["touchdowns"])
        np.testing.assert_equal(theirs, ours)


def test_an_address_without_a_cluster_is_refused():
    with socket.socket() as deaf, pytest.raises(HaloError, match="No Ray cluster"):
        deaf.bind(("127.0.0.1", 0))
        Runner(ray=f"127.0.0.1:{deaf.getsockname()[1]}").run("", [Job(dict, "", 1)])
