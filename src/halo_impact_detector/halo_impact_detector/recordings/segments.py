"""A folder of tables as one recording."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.ordering import WINDOW
from halo_impact_detector.recordings.source import RESTART_GAP, Source, counting_order
from halo_impact_detector.samples import Samples

MAX_SEGMENTS = 10_000
_RESTARTED = (
    "The segments' clocks start anew, so they are read in the order of their names, with a gap "
    "after each."
)
_OVERLAP = "Dropped {n} sample(s) whose times an earlier segment covers already."


def open_segments(
    paths: Sequence[Path], open_one: Callable[[Path, Notes], Source], notes: Notes
) -> Source:
    """Join the files by their first times, or by their names if they all start alike.

    Only one file is open at a time. One that is no recording is left out with a warning.
    """
    if len(paths) > MAX_SEGMENTS:
        raise HaloError(
            f"It has {len(paths):,} files, and the limit is {MAX_SEGMENTS:,}. Split the folder."
        )
    starts: dict[Path, float] = {}
    refused: dict[Path, str] = {}
    first: Source | None = None
    for path in sorted(paths, key=lambda path: counting_order(path.name)):
        try:
            source = open_one(path, notes)
            chunk = next(source.read(Notes()), None)
            if chunk is None:
                raise HaloError("It has no usable samples.")
        except HaloError as error:
            refused[path] = str(error).partition("\n")[0] if refused else str(error)
            continue
        first = first or source
        if (source.robot, source.imu_name) != (first.robot, first.imu_name):
            raise HaloError(
                f"{next(iter(starts)).name} and {path.name} have different robots, joints or "
                "IMUs, so they are not one recording. Name one file."
            )
        starts[path] = chunk.time[0] + source.origin
    if first is None:
        path, cause = next(iter(refused.items()))
        raise HaloError(f"{path.name}: {cause}")
    for path, cause in refused.items():
        notes.add(f"{path.name} is left out. {cause.splitlines()[0]}")
    one_clock = 2 * (np.diff(sorted(starts.values())) <= WINDOW).sum() < max(len(starts) - 1, 1)
    notes.add(_RESTARTED, not one_clock)
    order = sorted(starts, key=starts.__getitem__) if one_clock else list(starts)

    def read(notes: Notes) -> Iterator[Samples]:
        end = -np.inf
        for path in order:
            try:
                source = open_one(path, Notes())
                shift = source.origin
                if not one_clock and starts[path] <= end:
                    shift += end + RESTART_GAP - starts[path]
                for chunk in source.read(notes):
                    time = chunk.time + shift
                    old = int(np.searchsorted(time, end, side="right"))
                    notes.add(_OVERLAP, old)
                    if old < len(time):
                        end = time[-1]
                        yield replace(chunk, time=time)[old:]
            except HaloError as error:
                raise HaloError(f"{path.name}: {error}") from error

    return Source(first.robot, read, first.imu_name)
