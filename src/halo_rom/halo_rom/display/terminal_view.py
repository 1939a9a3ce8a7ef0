"""A panel that redraws itself in a terminal: the status, V/c* and the last steps."""

import math
import os
import shutil
import sys
from collections import deque
from collections.abc import Sequence
from typing import TextIO

from halo_rom.display.lines import status_line, step_line
from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.status import Level, Status

_STEPS, _HISTORY = 8, 60
_GAUGE = 20
"""Cells from 0 to the edge of the region. The gauge is half as long again."""
_COLOURS = {Level.IDLE: 47, Level.OK: 42, Level.WARNING: 43, Level.CRITICAL: 41, Level.STALE: 45}
_BLOCKS, _ASCII_BLOCKS = "▁▂▃▄▅▆▇█", "_.:-=+*#"


class TerminalView:
    """Give it what `Pipeline.update` returns. Where the output is no terminal, it prints lines."""

    def __init__(
        self, feet: Sequence[str] = ("left", "right"), stream: TextIO | None = None
    ) -> None:
        self.start = 0.0
        """Times are shown from this moment on the source's clock."""
        self._feet, self._stream = feet, stream or sys.stdout
        self._live = self._stream.isatty() and os.environ.get("TERM") != "dumb"
        self._colour = self._live and not os.environ.get("NO_COLOR")
        unicode = (self._stream.encoding or "").lower().startswith("utf")
        self._blocks = _BLOCKS if unicode else _ASCII_BLOCKS
        self._status = Status(0.0, Level.IDLE, "waiting for a step")
        self._steps: deque[str] = deque(maxlen=_STEPS)
        self._ratios: deque[float] = deque(maxlen=_HISTORY)
        self._drawn = 0

    def update(self, item: Judgement | Status) -> None:
        """Show a new status, or a step under the latest status."""
        if isinstance(item, Status):
            self._status, line = item, status_line(item, start=self.start)
        else:
            line = step_line(item, self._status, feet=self._feet, start=self.start)
            self._steps.append(line)
            self._ratios.append(item.ratio)
        if self._live:
            self._draw()
        else:
            print(line, file=self._stream, flush=True)

    def close(self) -> None:
        """Leave the last panel in the output."""
        if not self._live:
            print("", *self.lines(), sep="\n", file=self._stream, flush=True)

    def lines(self) -> list[str]:
        """Return the panel as plain text."""
        ratio = self._ratios[-1] if self._ratios else math.nan
        full = self._blocks[-1] * (0 if math.isnan(ratio) else round(min(ratio, 1.5) * _GAUGE))
        gauge = full.ljust(_GAUGE * 3 // 2)
        figure = "-" if math.isnan(ratio) else f"{ratio:.2f}"
        return [
            f" {self._status.level.name:<8}  {self._status.reason}",
            f" V/c*      [{gauge[:_GAUGE]}|{gauge[_GAUGE:]}] {figure}",
            f" history   {''.join(map(self._bar, self._ratios))}",
            "",
            *reversed(self._steps),
        ]

    def _bar(self, ratio: float) -> str:
        if not ratio <= 1:
            return " " if math.isnan(ratio) else "!"
        return self._blocks[round(ratio * (len(self._blocks) - 1))]

    def _draw(self) -> None:
        # A line that wrapped, or scrolled away, would break the count of lines to go back over.
        columns, rows = shutil.get_terminal_size()
        lines = [line[: columns - 1] for line in self.lines()[: max(rows - 1, 1)]]
        if self._colour:
            lines[0] = (
                f"\x1b[30;{_COLOURS[self._status.level]}m{lines[0][:10]}\x1b[0m{lines[0][10:]}"
            )
        back = f"\x1b[{self._drawn}F" if self._drawn else ""
        self._stream.write(back + "".join(f"{line}\x1b[K\n" for line in lines) + "\x1b[J")
        self._stream.flush()
        self._drawn = len(lines)
