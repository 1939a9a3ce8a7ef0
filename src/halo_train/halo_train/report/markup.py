"""Builds the HTML. Every piece of text goes through `escape` here, and nowhere else."""

import base64
import io
import re
from html import escape
from pathlib import Path

from halo_train.report.drawing import Plate
from halo_train.report.tables import Table

_STYLE = Path(__file__).with_name("report.css")
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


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

    def figure(self, plate: Plate, description: str) -> None:
        """Add a figure as a vector image of its own, which a reader can save."""
        image = io.BytesIO()
        plate.figure.savefig(image, format="svg", metadata={"Date": None})
        source = "data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode()
        self._figures += 1
        self._parts.append(
            f'<figure><img alt="{escape(description)}" src="{source}"><figcaption>'
            f"<b>Figure {self._figures}.</b> {_prose(plate.caption)}</figcaption></figure>"
        )

    def table(self, table: Table, kind: str) -> None:
        """Add a table, unless it has no rows."""
        if not table.rows:
            return
        caption = ""
        if table.caption:
            self._tables += 1
            caption = f"<caption><b>Table {self._tables}.</b> {escape(table.caption)}</caption>"
        head = f"<thead>{_row('th', table.header)}</thead>" if table.header else ""
        body = "\n".join(_row("td", row) for row in table.rows)
        self._parts.append(
            f'<div class="wide"><table class="{kind}">{caption}{head}'
            f"<tbody>{body}</tbody></table></div>"
        )

    def to_bytes(self) -> bytes:
        """Return the page in UTF-8. A file name that is not valid text shows its escapes."""
        lines = [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{self._title}</title>\n<style>\n{_STYLE.read_text()}</style>\n</head>",
            "<body>\n<main>",
            *self._parts,
            "</main>\n</body>\n</html>\n",
        ]
        return "\n".join(lines).encode(errors="backslashreplace")


def _prose(text: str) -> str:
    return re.sub(r"`(halo [^`]*)`", r"<code>\1</code>", escape(text))


def _row(tag: str, cells: list[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"
