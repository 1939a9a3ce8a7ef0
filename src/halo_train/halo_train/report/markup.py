"""Builds the HTML. Every piece of text goes through `escape` here, and nowhere else."""

import base64
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from pathlib import Path

from matplotlib.figure import Figure

from halo_impact_detector.common.atomic import replacing
from halo_impact_detector.common.errors import HaloError
from halo_train.report.drawing import Plate

_STYLE = Path(__file__).with_name("report.css")
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


@dataclass(frozen=True)
class Table:
    """Cells under a header, and a caption. A row of one cell heads the rows below it."""

    header: list[str]
    rows: list[list[str]]
    caption: str = ""
    marks: Mapping[tuple[int, int], str] = field(default_factory=dict)
    """Classes in the style sheet, by row and column."""


def page_path(path: str | Path) -> Path:
    """Return where a page goes. Raises HaloError if that is no HTML file's name."""
    path = Path(path).expanduser()
    if path.suffix.lower() not in (".html", ".htm") or path.is_dir():
        raise HaloError(f"Cannot write the report as {path}. Name a file that ends in .html.")
    return path


class Document:
    """A page that numbers its figures and tables, and loads nothing."""

    def __init__(self, title: str) -> None:
        self._title = escape(title)
        self._parts = [f"<h1>{self._title}</h1>"]
        self._figures = self._tables = 0

    def heading(self, text: str) -> None:
        """Begin a section."""
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def paragraph(self, text: str, kind: str = "") -> None:
        """Add text, with `kind` as its class in the style sheet."""
        self._parts.append(f'<p class="{kind}">{_prose(text)}</p>')

    def terms(self, entries: Mapping[str, str]) -> None:
        """Add a few words under each of several names."""
        items = (
            f"<dt>{escape(name)}</dt><dd>{_prose(text)}</dd>" for name, text in entries.items()
        )
        self._parts.append(f"<dl>{''.join(items)}</dl>")

    def figure(self, plate: Plate, description: str) -> None:
        """Add a page-wide figure. A narrow screen scrolls it sideways."""
        self._figure("scroll", [plate.figure], plate.caption, description)

    def tiles(self, figures: Sequence[Figure], caption: str, description: str) -> None:
        """Add small figures side by side. A narrow screen stacks them."""
        self._figure("tiles", figures, caption, description)

    def table(self, table: Table, kind: str, folded_as: str = "") -> None:
        """Add a table, unless it has no rows. With `folded_as` it opens on a click."""
        if not table.rows:
            return
        caption = ""
        if table.caption:
            self._tables += 1
            caption = f'<p class="caption"><b>Table {self._tables}.</b> {_prose(table.caption)}</p>'
        head = "".join(f"<th>{escape(cell)}</th>" for cell in table.header)
        body = "\n".join(_row(table, index) for index in range(len(table.rows)))
        html = (
            f'{caption}<div class="wide"><table class="{kind}">'
            f"{head and f'<thead><tr>{head}</tr></thead>'}<tbody>{body}</tbody></table></div>"
        )
        if folded_as:
            html = f"<details><summary>{escape(folded_as)}</summary>{html}</details>"
        self._parts.append(html)

    def write(self, path: Path) -> None:
        """Write the page in UTF-8. A file name that is not valid text shows its escapes."""
        lines = [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{self._title}</title>\n<style>\n{_STYLE.read_text()}</style>\n</head>",
            "<body>\n<main>",
            *self._parts,
            "</main>\n</body>\n</html>\n",
        ]
        with replacing(path) as scratch:
            scratch.write_bytes("\n".join(lines).encode(errors="backslashreplace"))

    def _figure(self, kind: str, figures: Sequence[Figure], caption: str, alt: str) -> None:
        images = "".join(f'<img alt="{escape(alt)}" src="{_svg(figure)}">' for figure in figures)
        self._figures += 1
        self._parts.append(
            f'<figure><div class="{kind}">{images}</div><figcaption>'
            f"<b>Figure {self._figures}.</b> {_prose(caption)}</figcaption></figure>"
        )


def _svg(figure: Figure) -> str:
    """Return a vector image of its own, which a reader can save."""
    image = io.BytesIO()
    figure.savefig(image, format="svg", metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode()


def _prose(text: str) -> str:
    return re.sub(r"`(halo [^`]*)`", r"<code>\1</code>", escape(text))


def _row(table: Table, index: int) -> str:
    cells = table.rows[index]
    if len(cells) == 1:
        return f'<tr><th colspan="{len(table.header)}">{escape(cells[0])}</th></tr>'
    marks = (table.marks.get((index, column)) for column in range(len(cells)))
    starts = (f'<td class="{mark}">' if mark else "<td>" for mark in marks)
    texts = (f"{start}{escape(cell)}</td>" for start, cell in zip(starts, cells, strict=True))
    return f"<tr>{''.join(texts)}</tr>"
