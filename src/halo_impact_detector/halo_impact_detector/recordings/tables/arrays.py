"""Files of named arrays as tables: what NumPy's archives and HDF5 have in common."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.tables.table import (
    MAX_WIDTH,
    NAME_KEYS,
    RATE_KEYS,
    Column,
    Table,
)


class ArrayTable(Table):
    """An array's first axis is time. Its other axes, and a record's fields, make columns."""

    def __init__(self, kind: str) -> None:
        super().__init__(kind)
        self._places: list[tuple[str, tuple[str, ...], int]] = []
        """Of each column: its array, the fields that lead to it, and its index in a row."""

    @abstractmethod
    def pieces(self, name: str) -> Iterator[Array]:
        """Yield one array, `CHUNK` rows at a time."""

    def add_array(self, name: str, shape: tuple[int, ...], dtype: "np.dtype[Any]") -> None:
        """Append an array's columns."""
        self._add(name, (), shape, dtype)

    def learn(self, name: str, size: int, read: Callable[[], Any]) -> None:
        """Take the joints' names or the rate from a small array or attribute that holds them."""
        key = name.casefold().rpartition("/")[2]
        if key in NAME_KEYS and 0 < size <= MAX_WIDTH and not self.joint_names:
            names = np.ravel(read()).tolist()
            if all(isinstance(each, str | bytes) for each in names):
                texts = [n.decode(errors="replace") if isinstance(n, bytes) else n for n in names]
                self.joint_names = texts if len(texts) > 1 else []
        elif key in (*RATE_KEYS, "dt") and size == 1:
            value = np.ravel(read())
            if value.dtype.kind in "fiu" and 0 < (number := float(value[0])) < math.inf:
                self.rate = 1 / number if key == "dt" else number

    def blocks(self, columns: Sequence[Column], notes: Notes) -> Iterator[Array]:
        """Yield (T, C) floats."""
        places = [self._places[column.index] for column in columns]
        names = list(dict.fromkeys(name for name, _, _ in places))
        for parts in zip(*map(self.pieces, names), strict=False):
            pieces, rows = dict(zip(names, parts, strict=True)), min(map(len, parts))
            block = np.empty((rows, len(places)))
            for index, (name, fields, at) in enumerate(places):
                values = pieces[name]
                for field in fields:
                    values = values[field]
                with np.errstate(invalid="ignore"):
                    block[:, index] = values.reshape(len(values), -1)[:rows, at]
            yield block

    def _add(
        self, name: str, fields: tuple[str, ...], shape: tuple[int, ...], dtype: "np.dtype[Any]"
    ) -> None:
        title, width = "/".join([name, *fields]), math.prod(shape[1:])
        if dtype.names:
            for field in dtype.names:
                self._add(name, (*fields, field), shape + dtype[field].shape, dtype[field].base)
        elif dtype.kind in "fiu" and shape and shape[0] > 1 and 0 < width <= MAX_WIDTH:
            self.add(title, width, shape[0])
            self._places += [(name, fields, at) for at in range(width)]
        else:
            self.others.append(f"'{title}' is {dtype} of shape {shape}")
