"""A NumPy .npz archive or .npy file as a table, read piece by piece and never unpickled."""

import math
import tokenize
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.source import CHUNK
from halo_impact_detector.recordings.tables.arrays import ArrayTable
from halo_impact_detector.recordings.tables.table import MAX_BYTES

MAGIC = npy.MAGIC_PREFIX
_LONE = "column"
"""The name of a .npy file's one array."""
_DAMAGE = (zipfile.BadZipFile, zlib.error, ValueError, EOFError, RuntimeError, tokenize.TokenError)


class NumpyTable(ArrayTable):
    """Arrays of Python objects are listed, and not read."""

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            self._path, self._lone = path, file.read(len(MAGIC)) == MAGIC
        super().__init__("a NumPy array" if self._lone else "a NumPy archive")
        for name in [_LONE] if self._lone else self._names():
            with self._open(name) as (_, shape, _, dtype):
                self.add_array(name, shape, dtype)
            if not dtype.hasobject:
                self.learn(name, math.prod(shape), partial(self._whole, name))

    def pieces(self, name: str) -> Iterator[Array]:
        """Yield one array, `CHUNK` rows at a time."""
        with self._open(name) as (file, shape, fortran, dtype):
            rows, row_shape = shape[0] if shape else 1, shape[1:]
            step = max(rows, 1) if fortran else CHUNK
            row_bytes = dtype.itemsize * math.prod(row_shape)
            if min(step, rows) * row_bytes > MAX_BYTES:
                raise HaloError(f"'{name}' is past {MAX_BYTES >> 20} MiB. Save it in C order.")
            for start in range(0, rows, step):
                count = min(step, rows - start)
                flat = np.frombuffer(file.read(count * row_bytes), dtype)
                block = flat.reshape((count, *row_shape), order="F" if fortran else "C")
                yield from (block[at : at + CHUNK] for at in range(0, count, CHUNK))

    def _whole(self, name: str) -> Array:
        return np.concatenate(list(self.pieces(name)))

    def _names(self) -> list[str]:
        with _reading(), zipfile.ZipFile(self._path) as archive:
            return [name[:-4] for name in archive.namelist() if name.endswith(".npy")]

    @contextmanager
    def _open(self, name: str) -> Iterator[tuple[IO[bytes], tuple[int, ...], bool, Any]]:
        """Give an array's file at its first value, its shape, whether it is Fortran's, its type."""
        with _reading(), ExitStack() as stack:
            file: IO[bytes] = stack.enter_context(self._path.open("rb"))
            if not self._lone:
                archive = stack.enter_context(zipfile.ZipFile(file))
                file = stack.enter_context(archive.open(f"{name}.npy"))
            old = npy.read_magic(file) == (1, 0)
            yield file, *(npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise HaloError(f"It is no whole NumPy file ({error}). Save it again.") from error
