import os
import signal
import socket
from dataclasses import replace

import numpy as np
import pytest
import ray

from halo_impact_detector import HaloError
from halo_sim.policy.loading import load_policy
from halo_sim.systems.system import load_system
from halo_train.rollouts import simulate as trials
from halo_train.rollouts.scenarios import Scenario
from halo_train.rollouts.shards import Job, Runner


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


def test_a_cluster_that_loses_a_worker_gives_the_local_shards(cluster, monkeypatch, tmp_path):
    monkeypatch.setattr(trials, "SHARD_SIZE", 4)
    system, killed = load_system("g1"), tmp_path / "killed"
    jobs = trials.trial_jobs(system, load_policy(system), trials.Plan("", Scenario(1.5), 24), 0)
    work = jobs[3].work

    def fatal_the_first_time():
        shard = work()
        if not killed.exists():
            killed.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return shard

    risky = [*jobs[:3], replace(jobs[3], work=fatal_the_first_time), *jobs[4:]]
    remote = Runner(ray=cluster).run("", risky)
    assert killed.exists()
    for theirs, ours in zip(remote, Runner().run("", jobs), strict=True):
        assert len(ours["touchdowns"])
        np.testing.assert_equal(theirs, ours)


def test_an_address_without_a_cluster_is_refused():
    with socket.socket() as deaf, pytest.raises(HaloError, match="No Ray cluster"):
        deaf.bind(("127.0.0.1", 0))
        Runner(ray=f"127.0.0.1:{deaf.getsockname()[1]}").run("", [Job(dict, "", 1)])
