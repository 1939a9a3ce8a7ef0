"""A Parquet file as a table, through pyarrow."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.source import CHUNK
from halo_impact_detector.recordings.tables.table import MAX_WIDTH, NAME_KEYS, Column, Table

_PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}


class ParquetTable(Table):
    """Lists and structs are spread into columns, with the lengths that the first rows have."""

    def __init__(self, path: Path) -> None:
        super().__init__("a Parquet file")
        self._path = path
        self._fields: list[str] = []
        """Of each column, the file's own column that holds it."""
        with self._open() as file:
            for field in dict.fromkeys(file.schema_arrow.names):
                batch = next(
                    file.iter_batches(CHUNK // 10, columns=[field], use_threads=False), None
                )
                if batch is None:
                    raise HaloError("It is a Parquet file without rows. Export it again.")
                for name, values in _leaves(field, batch.column(0)):
                    self._add(field, name, values)

    def blocks(self, columns: Sequence[Column], notes: Notes) -> Iterator[Array]:
        """Yield (T, C) floats. Timestamps and durations are in seconds."""
        fields = list(dict.fromkeys(self._fields[column.index] for column in columns))
        with self._open() as file:
            for batch in file.iter_batches(CHUNK, columns=fields, use_threads=False):
                leaves = {n: v for field in fields for n, v in _leaves(field, batch.column(field))}
                block = np.full((len(batch), len(columns)), np.nan)
                for index, column in enumerate(columns):
                    if column.title.text in leaves:
                        block[:, index] = _floats(leaves[column.title.text])
                yield block

    def _add(self, field: str, name: str, values: Any) -> None:
        kind = values.type
        if pa.types.is_integer(kind) or pa.types.is_floating(kind) or hasattr(kind, "unit"):
            self.add(name)
            self._fields.append(field)
        elif name.partition("[")[0].rpartition(".")[2].casefold() in NAME_KEYS and "[" in name:
            self.joint_names += map(str, values.drop_null()[:1].to_pylist())
        else:
            self.others.append(f"'{name}' is {kind}")

    @contextmanager
    def _open(self) -> Iterator[Any]:
        try:
            # With a buffer, it reads a page at a time and not a row group.
            with self._path.open("rb") as raw:
                yield pq.ParquetFile(raw, buffer_size=2**16, pre_buffer=False)
        except (pa.ArrowException, OSError, KeyError, UnicodeDecodeError) as error:
            raise HaloError(
                f"It is a Parquet file that cannot be read ({error}). One that its writer never "
                "closed is lost, so export it again."
            ) from error


def _leaves(name: str, values: Any) -> Iterator[tuple[str, Any]]:
    """Yield the plain arrays in a nested one, each with its name."""
    kind = values.type
    if pa.types.is_struct(kind):
        for field, child in zip(kind, values.flatten(), strict=True):
            yield from _leaves(f"{name}.{field.name}", child)
    elif hasattr(kind, "value_field") and not pa.types.is_map(kind):
        lengths = pc.list_value_length(values).fill_null(0).to_numpy()
        starts, items = np.cumsum(lengths) - lengths, values.flatten()
        width = int(lengths.max(initial=0))
        for at in range(width if width <= MAX_WIDTH else 0):
            child = items.take(pa.array(starts + at, mask=lengths <= at))
            yield from _leaves(name if width == 1 else f"{name}[{at}]", child)
    else:
        yield name, values.dictionary_decode() if pa.types.is_dictionary(kind) else values


def _floats(values: Any) -> Array:
    unit = getattr(values.type, "unit", None)
    if unit:
        values = values.view(pa.int64() if values.type.bit_width == 64 else pa.int32())
    return np.asarray(values.to_numpy(zero_copy_only=False), float) / _PER_SECOND[unit or "s"]
