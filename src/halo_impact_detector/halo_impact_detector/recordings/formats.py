"""Tells a recording's format by its content, and opens it with that format's reader."""

import zipfile
from pathlib import Path

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.bags import bag
from halo_impact_detector.recordings.bags.reader import open_bag
from halo_impact_detector.recordings.bags.topics import Wishes
from halo_impact_detector.recordings.mapping.finish import corrected
from halo_impact_detector.recordings.mapping.schema import Columns
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.segments import open_segments
from halo_impact_detector.recordings.source import FORMATS, Source
from halo_impact_detector.recordings.tables import archive, hdf5
from halo_impact_detector.recordings.tables.csv_table import CsvTable
from halo_impact_detector.recordings.tables.reader import open_table
from halo_impact_detector.recordings.tables.table import Table
from halo_impact_detector.robots.robot import Robot

_TABLES = (".csv", ".tsv", ".npz", ".npy", ".h5", ".hdf5", ".parquet", ".pq")
_ZIP = b"PK\x03\x04"
_NOT_READ = {
    (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf"): "a compressed file. Unpack it",
    (b"\xd0\xcf\x11\xe0",): "a workbook. Save it as CSV",
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): (
        "a pickle, which could run any code. Save its arrays with numpy.savez"
    ),
    (b"MATLAB",): "a MATLAB file. Save its arrays with writetable or h5write",
    (b"ARROW1", b"FEA1"): "an Arrow file. Save it as Parquet",
    (b"#ROSBAG",): "a ROS 1 bag from before version 2.0. Convert it with `rosbag fix`",
    (b"{",): "JSON. Save its values as CSV, or with numpy.savez",
}


def open_source(
    path: Path, robot: Robot | None, mapping: Columns, wishes: Wishes, crc: bool, notes: Notes
) -> Source:
    """Return the corrected samples of a file or a folder."""
    if not (path.is_dir() or path.is_file()):
        raise HaloError(f"There is no such file or folder. {FORMATS}")
    path = path.parent if path.name == "metadata.yaml" else path
    if _is_bag(path):
        if mapping.located:
            raise HaloError(
                f"A bag has topics and no columns, so `{mapping.located[0]}` cannot be placed. "
                "Keep only orders, units, scales and offsets, and use the topic options."
            )
        return corrected(open_bag(path, robot, wishes, crc, notes), mapping, notes)
    paths = _segments(path) if path.is_dir() else []
    if wishes != Wishes():
        raise HaloError("Only a bag has topics. Leave out the topic options.")

    def open_one(file: Path, notes: Notes) -> Source:
        return open_table(_table(file), robot, mapping, notes)

    return open_segments(paths, open_one, notes) if paths else open_one(path, notes)


def _is_bag(path: Path) -> bool:
    if path.is_dir():
        return any(each.name.endswith(bag.SUFFIXES) for each in _files(path))
    head = bag.head_of(path)
    return head.startswith(bag.MAGICS) or (path.name.endswith(bag.SUFFIXES) and head[:1] != b"#")


def _table(path: Path) -> Table:
    head = bag.head_of(path)
    if head.startswith(hdf5.MAGIC):
        return hdf5.Hdf5Table(path)
    if head.startswith(b"PAR1"):
        from halo_impact_detector.recordings.tables.parquet import ParquetTable  # Slow to import.

        return ParquetTable(path)
    if head.startswith(_ZIP) and path.suffix != ".npz" and not _holds_arrays(path):
        raise HaloError(f"This is a workbook or another ZIP file. Save or unpack it. {FORMATS}")
    if head.startswith((archive.MAGIC, _ZIP)):
        return archive.NumpyTable(path)
    for magics, advice in _NOT_READ.items():
        if head.startswith(magics) and not (head[:1] == b"{" and path.suffix.lower() in _TABLES):
            raise HaloError(f"This is {advice}. {FORMATS}")
    return CsvTable(path)


def _segments(folder: Path) -> list[Path]:
    """Return the folder's tables."""
    if paths := [path for path in _files(folder) if path.suffix.lower() in _TABLES]:
        return paths
    inner = sorted(
        {str(path.parent.relative_to(folder)) for path in folder.glob("*/*") if _is_log(path)}
    )
    if inner:
        raise HaloError(f"The folder holds no recording. Name one in it: {', '.join(inner[:10])}.")
    names = ", ".join(sorted(path.name for path in folder.iterdir())[:10]) or "nothing"
    raise HaloError(f"The folder holds no recording, but {names}. {FORMATS}")


def _is_log(path: Path) -> bool:
    return path.name.lower().endswith(_TABLES + bag.SUFFIXES)


def _files(folder: Path) -> list[Path]:
    """Return a folder's files, less the hidden ones and the locks that office programs leave."""
    return [path for path in folder.iterdir() if path.is_file() and path.name[0] not in ".~"]


def _holds_arrays(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as file:
            return any(name.endswith(".npy") for name in file.namelist())
    except zipfile.BadZipFile:
        return False
