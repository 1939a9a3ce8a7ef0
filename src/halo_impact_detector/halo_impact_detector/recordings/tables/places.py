"""The columns that a mapping's `from` means, and how to write given columns that way."""

import json
import re
from collections.abc import Sequence
from difflib import get_close_matches

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.tables.table import Column, Table
from halo_impact_detector.recordings.tables.titles import Title, flat, path_of

_SLICE = re.compile(r"\[\s*(-?\d*)\s*(:?)\s*(-?\d*)\s*\]")
_ALL_ROWS = re.compile(r"\[\s*(?::|\.\.\.)\s*,")


def columns_at(table: Table, places: Sequence[str]) -> list[Column]:
    """Return the columns of each place: a column, an array, or a slice such as joints[0:29]."""
    return [column for place in places for column in _find(table.columns, place)]


def spelled(table: Table, columns: Sequence[Column]) -> str:
    """Return the YAML of a place that means these columns, as short as it can be."""
    first, last = columns[0].title, columns[-1].title
    forms = [re.sub(r"[\W_]*[wxyz]$", "", first.text, flags=re.IGNORECASE)]
    if first.number is not None and last.number is not None:
        number = re.compile(r"\[?\d+\]?(?=\D*$)")
        forms = [number.sub(f"[{first.number}:{last.number + 1}]", first.text)]
    for form in [first.text, *forms]:
        try:
            if _find(table.columns, form) == list(columns):
                return json.dumps(form, ensure_ascii=False)
        except HaloError:
            continue
    return json.dumps([column.title.text for column in columns], ensure_ascii=False)


def _find(columns: Sequence[Column], place: str) -> list[Column]:
    place = _ALL_ROWS.sub("[", place)
    if exact := [column for column in columns if column.title.text == place]:
        return _one(exact, place)
    cut, wanted = _SLICE.search(place), flat(Title(place).path)
    if not (cut and cut[2]) and (alike := [c for c in columns if flat(c.title.path) == wanted]):
        return _one(alike, place)
    family = flat(Title(_SLICE.sub("[0]", place, 1) if cut else f"{place}[0]").family)
    members = [c for c in columns if c.title.number is not None and flat(c.title.family) == family]
    numbered = {column.title.number or 0: column for column in members}
    if not numbered and family == "column":
        numbered = dict(enumerate(columns))
    if numbered:
        return _sliced(numbered, cut, place)
    axes = [c for axis in "wxyz" for c in columns if _is_axis(c.title, wanted, axis)]
    if axes:
        return axes
    near = get_close_matches(place, [column.title.text for column in columns], 1)
    raise HaloError(f"It has no '{place}'." + (f" Is it '{near[0]}'?" if near else ""))


def _sliced(numbered: dict[int, Column], cut: re.Match[str] | None, place: str) -> list[Column]:
    low, high = min(numbered), max(numbered) + 1

    def bound(text: str, default: int) -> int:
        return int(text) + high * text.startswith("-") if text.strip("-") else default

    start = bound(cut[1], low) if cut else low
    stop = high if not cut else bound(cut[3], high) if cut[2] else start + 1
    if not low <= start < stop <= high or any(n not in numbered for n in range(start, stop)):
        raise HaloError(
            f"'{place}' is not all there: it has {len(numbered)} values, numbered from {low} to "
            f"{high - 1}. A slice leaves out its end, as in Python."
        )
    return [numbered[number] for number in range(start, stop)]


def _is_axis(title: Title, name: str, axis: str) -> bool:
    return flat(title.path) in (path_of(f"{name}_{axis}"), name + axis)


def _one(found: list[Column], place: str) -> list[Column]:
    if len(found) > 1:
        raise HaloError(
            f"Several columns are called '{place}'. Name one by its position, as in "
            f'"column[{found[0].index}]".'
        )
    return found
