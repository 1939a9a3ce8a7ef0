"""Runs shards on a Ray cluster."""

import logging
import socket
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

import ray

from halo_impact_detector.common.errors import HaloError

_RETRIES = 5
_Result = TypeVar("_Result")


def run_on_cluster(
    address: str, work: Mapping[int, Callable[[], _Result]]
) -> Iterator[tuple[int, _Result]]:
    """Yield each shard with its key as it finishes. One whose worker dies runs again elsewhere."""
    if not ray.is_initialized():
        _connect(address)
    task = ray.remote(num_cpus=1, max_retries=_RETRIES)(_run)
    pending: dict[Any, int] = {task.remote(job): key for key, job in work.items()}
    try:
        while pending:
            (ready,), _ = ray.wait(list(pending))
            yield pending.pop(ready), ray.get(ready)
    except ray.exceptions.RayError as error:
        raise HaloError(
            f"A shard failed on the cluster: {error}\nEvery node needs this version of HALO, "
            "installed at the same path. Run the command again to resume."
        ) from error
    finally:
        for reference in pending:
            ray.cancel(reference)


def _connect(address: str) -> None:
    host, _, port = address.removeprefix("ray://").rpartition(":")
    try:
        if port.isdecimal() and host:  # Ray itself would retry a dead address for minutes.
            socket.create_connection((host, int(port)), timeout=5).close()
        ray.init(address, logging_level=logging.ERROR, log_to_driver=False)
    except (OSError, ValueError, OverflowError) as error:
        raise HaloError(
            f"No Ray cluster answers at {address} ({error}). "
            "Give the HOST:PORT that `ray start --head` printed."
        ) from error


def _run(job: Callable[[], _Result]) -> _Result:
    import halo_sim.simulation.physics

    halo_sim.simulation.physics.limit_threads(1)  # Ray runs one shard a core.
    return job()
