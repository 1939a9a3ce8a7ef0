"""Samples as named columns or arrays, and files of them in each format of table."""

import h5py
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from halo_impact_detector.recordings import open_recording
from support.bags import joined


def arrays(samples, **changes):
    """HALO's own names for the arrays. A change of None removes one."""
    named = {"quat_wxyz" if key == "quat" else key: v for key, v in vars(samples).items()}
    return {key: values for key, values in (named | changes).items() if values is not None}


def spread(named, form="{}_{}"):
    """Make a numbered column of each of an array's columns."""
    columns = {}
    for name, values in named.items():
        parts = {name: values} if values.ndim == 1 else {}
        columns |= parts or {form.format(name, k): column for k, column in enumerate(values.T)}
    return columns


def write(path, named):
    """Write arrays in the format that the suffix names."""
    if path.suffix == ".npz":
        np.savez(path, **named)
    elif path.suffix == ".h5":
        with h5py.File(path, "w") as file:
            for name, values in named.items():
                file[name] = values
    elif path.suffix == ".parquet":
        table = pa.table({name: np.asarray(values).tolist() for name, values in named.items()})
        pq.write_table(table, path, row_group_size=700)
    else:
        columns = spread(named)
        rows = np.column_stack(list(columns.values()))
        np.savetxt(path, rows, "%.17g", ",", header=",".join(columns), comments="")
    return path


def read(path, robot=None, **options):
    """Return all the samples, and the warnings as one text."""
    recording = open_recording(path, robot, **options)
    return joined(recording), " ".join(recording.warnings)
