"""Numbers and times as spreadsheets spell them."""

import math
import re
from collections.abc import Iterable
from datetime import datetime, timezone

_BLANKS = {"", "na", "n/a", "#n/a", "null", "none", "-"}
_TYPOGRAPHY = str.maketrans("\u2212\u2013", "--", " \xa0\u202f\u2009'\u2019")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{mark}\d*)?")
    for mark, group in (".,", ",.")
}
_MOMENT = re.compile(
    r"(?:(\d{4})[-/](\d\d?)[-/](\d\d?)[T ])?"
    r"(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?) ?(?:Z|UTC|[+-][\d:]+)?"
)


def decimal_mark(cells: Iterable[str]) -> str:
    """Return "," if more of the cells end in a decimal comma than in a decimal point, else "."."""
    marks = [
        found[1] for cell in cells if (found := re.search(r"([.,])\d+(?:[eE].\d+)?\s*$", cell))
    ]
    return "," if marks.count(",") > marks.count(".") else "."


def number(cell: str, mark: str) -> float:
    """Return a cell's value, NaN if it is blank. It may have grouped thousands.

    Raises:
        ValueError: it is no number with the decimal `mark`.
    """
    text, group = cell.strip().translate(_TYPOGRAPHY), ",."[mark == ","]
    if text.casefold() in _BLANKS:
        return math.nan
    if group in text and not _GROUPED[mark].fullmatch(text):
        raise ValueError(cell)
    return float(text.replace(group, "").replace(mark, "."))


def moment(cell: str) -> float | None:
    """Return the seconds of an ISO date and time or of a time of day, or None for anything else."""
    found = _MOMENT.fullmatch(cell.strip())
    if not found:
        return None
    year, month, day = map(int, found.groups()[:3]) if found[1] else (1970, 1, 1)
    minute = datetime(year, month, day, int(found[4]), int(found[5]), tzinfo=timezone.utc)
    return minute.timestamp() + float(found[6].replace(",", "."))
