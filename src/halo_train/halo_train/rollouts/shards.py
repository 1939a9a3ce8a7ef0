"""Runs independent jobs here or on a Ray cluster, and keeps their results for a later try."""

import hashlib
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.atomic import replacing
from halo_impact_detector.common.progress import Progress, silent
from halo_train.rollouts.overlap import run_overlapped

Shard = dict[str, Array]


@dataclass(frozen=True)
class Job:
    """One shard's work."""

    work: Callable[[], Shard]
    """Picklable, and a function of its own arguments alone."""
    description: str
    """All that the result depends on."""
    size: int
    """Its share of the progress bar."""

    @property
    def file_name(self) -> str:
        """The name of the result in a cache folder."""
        return f"shard-{hashlib.sha256(self.description.encode()).hexdigest()[:16]}.npz"


@dataclass(frozen=True)
class Runner:
    """Where long work runs, and who hears of it."""

    progress: Progress = silent
    cache: Path | None = None
    """A folder that gets each finished shard. Shards found there are not run again."""
    ray: str | None = None
    """The address of a Ray cluster."""

    def run(self, stage: str, jobs: Sequence[Job]) -> list[Shard]:
        """Return the jobs' results, in the jobs' order."""
        results = {}
        for index, job in enumerate(jobs):
            if self.cache is not None and (self.cache / job.file_name).is_file():
                results[index] = read_shard(self.cache / job.file_name)
        total, done = sum(job.size for job in jobs), sum(jobs[index].size for index in results)
        self.progress(stage, done, total)
        left = {index: job.work for index, job in enumerate(jobs) if index not in results}
        with closing(self._finish(left)) as finished:
            for index, shard in finished:
                results[index] = shard
                if self.cache is not None:
                    write_shard(self.cache / jobs[index].file_name, shard)
                done += jobs[index].size
                self.progress(stage, done, total)
        return [results[index] for index in range(len(jobs))]

    def _finish(
        self, works: dict[int, Callable[[], Shard]]
    ) -> Generator[tuple[int, Shard], None, None]:
        if self.ray is None or not works:
            yield from run_overlapped(works)
        else:
            from halo_train.rollouts.cluster import run_on_cluster

            yield from run_on_cluster(self.ray, works)


def read_shard(path: Path) -> Shard:
    """Read the arrays of one shard."""
    with np.load(path, allow_pickle=False) as file:
        return dict(file)


def write_shard(path: Path, shard: Shard) -> None:
    """Write the arrays of one shard, whole or not at all."""
    with replacing(path) as scratch:
        np.savez(scratch, allow_pickle=False, **shard)
