"""The text of a CSV file as people and spreadsheets save it: encoding, separator and header."""

import codecs
import csv
import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.source import FORMATS

MAX_LINE = 2**17
"""Most characters in a line."""
MAX_PREAMBLE = 100
"""Most lines above the header."""
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SEPARATORS = ",;\t| "
_NUMBER = re.compile(r"\s*[-+\u2212]?[\d.,]+(?:[eE][-+]?\d+)?\s*")


class CsvText:
    """A file's header and rows.

    The header is the first line that `is_header` accepts, or else the one above the first numbers.
    """

    def __init__(self, path: Path, is_header: Callable[[list[str]], bool]) -> None:
        self._path, self._encoding = path, _encoding(path)
        self.header: list[str] = []
        """Empty if the file has neither."""
        self.widest: list[str] = []
        """The first of the top lines that has most cells."""
        self._separator, self._skip = ",", 0
        for number, line in enumerate(islice(self._lines(), MAX_PREAMBLE + 1), 1):
            for separator in _SEPARATORS:
                cells = [cell.strip() for cell in _split(line.lstrip("#%"), separator)]
                if len(cells) > 1 and is_header(cells):
                    self.header, self._separator, self._skip = cells, separator, number
                    while not self.header[-1]:
                        self.header.pop()
                    return
                if separator != " " and len(cells) > len(self.widest):
                    self.widest = cells
        self._find_numbers()

    def _find_numbers(self) -> None:
        above = ""
        for number, line in enumerate(islice(self._lines(), MAX_PREAMBLE + 1)):
            for separator in _SEPARATORS[1:-1] + ", ":
                cells = _split(line, separator)
                filled = [cell for cell in cells if cell.strip()]
                if sum(bool(_NUMBER.fullmatch(cell)) for cell in filled) > max(2, len(filled) / 2):
                    titles = [cell.strip() for cell in _split(above.lstrip("#%"), separator)]
                    if len(titles) not in (len(cells), len(cells) - 1):
                        titles = [f"column[{at}]" for at in range(len(cells) - (not cells[-1]))]
                    self.header, self._separator, self._skip = titles, separator, number
                    return
            above = line if line.strip(_SEPARATORS) else above

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Yield each row's line number and cells, less comments, blanks and repeated headers."""
        blank, first = f'{self._separator} \t"\xa0\x1a', self.header[0]
        for number, line in islice(enumerate(self._lines(), 1), self._skip, None):
            if line.strip(blank) and not line.lstrip().startswith("#"):
                cells = _split(line, self._separator)
                if cells[0].strip() != first or cells[1:2] != self.header[1:2]:
                    yield number, cells

    def _lines(self) -> Iterator[str]:
        with self._path.open(encoding=self._encoding, errors="replace") as file:
            while line := file.readline(MAX_LINE + 1):
                if len(line) > MAX_LINE:
                    raise HaloError(
                        f"It has a line of over {MAX_LINE:,} characters, which is the limit. "
                        "If it is a CSV file, export only the robot's columns."
                    )
                yield line.strip("\n\ufeff\0")


def _split(line: str, separator: str) -> list[str]:
    if '"' in line:
        return next(
            csv.reader([line.replace("\0", "")], delimiter=separator, skipinitialspace=True)
        )
    return line.split(None if separator == " " else separator)


def _encoding(path: Path) -> str:
    with path.open("rb") as file:
        head = file.read(2**16)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[start::2].count(0) > len(head) // 4 > head[1 - start :: 2].count(0):
            return encoding
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", head)) > len(head) / 50:
        raise HaloError(f"It is binary, and in no format that HALO knows. {FORMATS}")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        # Numbers are the same in every code page, and a name that is misread matches no joint.
        return "cp1252"
    return "utf-8"
