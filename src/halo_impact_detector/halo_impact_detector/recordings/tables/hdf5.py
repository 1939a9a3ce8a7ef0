"""An HDF5 file as a table, through h5py."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.source import CHUNK
from halo_impact_detector.recordings.tables.arrays import ArrayTable
from halo_impact_detector.recordings.tables.table import MAX_BYTES, NAME_KEYS, RATE_KEYS

MAGIC = b"\x89HDF\r\n\x1a\n"


class Hdf5Table(ArrayTable):
    """Datasets are named by their paths. Attributes may give the joints' names and the rate."""

    def __init__(self, path: Path) -> None:
        super().__init__("an HDF5 file")
        self._path = path
        with self._open() as file:
            self._visit("", file)
            file.visititems(self._visit)

    def pieces(self, name: str) -> Iterator[Array]:
        """Yield one dataset, `CHUNK` rows at a time."""
        with self._open() as file:
            dataset = file[name]
            # A chunk is unpacked whole for any part of it, so many rows are read at once.
            rows = dataset.chunks[0] if dataset.chunks and dataset.compression else 1
            step = math.ceil(rows / CHUNK) * CHUNK
            if min(step, len(dataset)) * (dataset.nbytes // len(dataset)) > MAX_BYTES:
                raise HaloError(
                    f"'{name}' is compressed in chunks past {MAX_BYTES >> 20} MiB, which is the "
                    "limit. Write it again in smaller ones, with `h5repack -l CHUNK=...`."
                )
            for start in range(0, len(dataset), step):
                block = dataset[start : start + step]
                yield from (block[at : at + CHUNK] for at in range(0, len(block), CHUNK))

    def _visit(self, name: str, item: Any) -> None:
        for key in item.attrs:
            if key.casefold() in (*NAME_KEYS, *RATE_KEYS, "dt"):
                self.learn(key, np.size(item.attrs[key]), partial(item.attrs.get, key))
        if getattr(item, "shape", None) is not None:
            self.add_array(name, item.shape + item.dtype.shape, item.dtype.base)
            self.learn(name, item.size, lambda: item[()])

    @contextmanager
    def _open(self) -> Iterator[Any]:
        import h5py

        try:
            # Given a file object, HDF5 takes no lock, so it reads a log that is still open.
            with self._path.open("rb") as raw, h5py.File(raw, "r", rdcc_nbytes=0) as file:
                yield file
        except (OSError, KeyError, RuntimeError, ValueError, TypeError, OverflowError) as error:
            raise HaloError(
                f"It is an HDF5 file that cannot be read ({error}). If its writer was killed, try "
                "`h5clear -s`, and if it needs a plug-in's filter, `h5repack -f GZIP=1`."
            ) from error
