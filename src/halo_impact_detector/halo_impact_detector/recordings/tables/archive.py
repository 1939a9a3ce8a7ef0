"""Samples from a NumPy .npz archive, read piece by piece."""

import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.lib import format as npy

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings import joints
from halo_impact_detector.recordings.alignment import aligned
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.ordering import Row
from halo_impact_detector.recordings.source import CHUNK, Source
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples

_LAYOUT = (
    "It needs joint_names (J,), time (T,), q (T, J), quat_wxyz (T, 4), gyro (T, 3) and "
    "accel (T, 3), and may have dq (T, J)."
)
_MOST_BYTES = 2**28
"""The limit on what is read at once, which for an array in Fortran order is all of it."""


def open_archive(path: Path, robot: Robot | None, notes: Notes) -> Source:
    """Return the samples of the archive at `path`."""
    names = [str(name) for piece in _pieces(path, "joint_names", ()) for name in piece.astype(str)]
    robot = joints.recorded_robot(robot, names, notes)
    picks = list(joints.match(robot, names).values())
    with zipfile.ZipFile(path) as archive:
        has_velocities = "dq.npy" in archive.namelist()

    def rows(widths: dict[str, int]) -> Iterator[tuple[Array, list[Array]]]:
        columns = [_pieces(path, name, (width,)) for name, width in widths.items()]
        for time in _pieces(path, "time", ()):
            parts = [next(column, time[:0]) for column in columns]
            if any(
                len(part) != len(time) or part.dtype.kind not in "fiu" for part in [time, *parts]
            ):
                raise HaloError(f"Its arrays are not numbers of one length. {_LAYOUT}")
            yield time.astype(float), [part.astype(float) for part in parts]

    def joint_rows() -> Iterator[Row]:
        for time, (q, *dq) in rows(dict.fromkeys(["q", "dq"][: 1 + has_velocities], len(names))):
            velocity = dq[0] if dq else np.full_like(q, np.nan)
            yield from zip(time.tolist(), np.c_[q[:, picks], velocity[:, picks]], strict=True)

    def imu_rows() -> Iterator[Row]:
        for time, parts in rows({"quat_wxyz": 4, "gyro": 3, "accel": 3}):
            yield from zip(time.tolist(), np.hstack(parts), strict=True)

    def read(notes: Notes) -> Iterator[Samples]:
        return aligned(joint_rows(), imu_rows() if robot.imu else None, notes)

    return Source(robot, read)


def _pieces(path: Path, name: str, row_shape: tuple[int, ...]) -> Iterator[Array]:
    """Yield up to `CHUNK` rows of one array at a time."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open(f"{name}.npy") as file:
            old = npy.read_magic(file) == (1, 0)
            read_header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
            shape, fortran, dtype = read_header(file)
            if not shape or shape[1:] != row_shape or dtype.hasobject:
                raise HaloError(f"Its array '{name}' is {dtype} of shape {shape}. {_LAYOUT}")
            step = max(shape[0], 1) if fortran else CHUNK
            row_bytes = dtype.itemsize * int(np.prod(row_shape))
            if step * row_bytes > _MOST_BYTES:
                raise HaloError(f"'{name}' is past {_MOST_BYTES >> 20} MiB. Save it in C order.")
            for start in range(0, shape[0], step):
                count = min(step, shape[0] - start)
                flat = np.frombuffer(file.read(count * row_bytes), dtype)
                block = flat.reshape((count, *row_shape), order="F" if fortran else "C")
                yield from (block[at : at + CHUNK] for at in range(0, count, CHUNK))
    except KeyError:
        raise HaloError(f"It has no array '{name}'. {_LAYOUT}") from None
    except (zipfile.BadZipFile, zlib.error, ValueError, EOFError) as error:
        raise HaloError(f"It is no whole NumPy archive ({error}). Save it again.") from error
