"""What every format of table provides: named columns of numbers, in blocks of rows."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.tables.titles import Title

MAX_WIDTH = 1024
"""Most values in one row of an array. A wider one, such as an image, is passed over."""
MAX_BYTES = 2**28
"""The limit on what is unpacked at once."""
NAME_KEYS = ("joint_names", "dof_names", "motor_names", "joint_name", "joints", "names", "name")
"""What a list of the joints' names may be called."""
RATE_KEYS = ("fps", "rate", "hz", "frequency", "freq", "control_freq")


@dataclass(frozen=True)
class Column:
    """One number a row. An array of n values a row makes the columns name[0] to name[n-1]."""

    index: int
    title: Title
    rows: int | None = None
    """How many it has, where a file's columns may differ in that."""


class Table(ABC):
    """An opened file."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        """Such as "an HDF5 file"."""
        self.columns: list[Column] = []
        self.others: list[str] = []
        """What else the file holds, described for a refusal."""
        self.joint_names: list[str] = []
        """The names of the numbered joints, if the file gives them."""
        self.rate: float | None = None
        """Rows a second, if the file gives that."""

    def add(self, name: str, width: int = 1, rows: int | None = None) -> None:
        """Append the columns of one name."""
        for title in [name] if width == 1 else [f"{name}[{at}]" for at in range(width)]:
            self.columns.append(Column(len(self.columns), Title(title), rows))

    @abstractmethod
    def blocks(self, columns: Sequence[Column], notes: Notes) -> Iterator[Array]:
        """Yield (T, C) floats from the top, for columns of one length. An empty cell is NaN."""
