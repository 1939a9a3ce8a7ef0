import io
import math
import re

import numpy as np

from halo_impact_detector.events import Touchdown
from halo_rom.display.terminal_view import TerminalView
from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.status import Level, Status


class Terminal(io.StringIO):
    def isatty(self):
        return True


def step(time, ratio):
    return Judgement(Touchdown(time, 0, np.zeros(1)), np.zeros(1), ratio, ratio <= 1, 0, 0, None)


def test_the_panel_has_the_status_the_gauge_and_the_last_steps_newest_first():
    view = TerminalView(stream=io.StringIO())
    view.update(Status(0.0, Level.WARNING, "a late step"))
    for time, ratio in enumerate([0.0] * 20 + [math.nan, math.inf, 1.0, 0.5]):
        view.update(step(time, ratio))
    status, gauge, history, _, *steps = view.lines()
    assert status.split(maxsplit=1) == ["WARNING", "a late step"]
    assert gauge.endswith(f"[{'#' * 10:20}|{'':10}] 0.50")
    assert history.endswith("__ !#=")
    assert [float(line.split()[0]) for line in steps] == list(range(23, 15, -1))


def test_a_terminal_is_redrawn_in_place_and_no_line_wraps(monkeypatch):
    for name, value in {"COLUMNS": "30", "LINES": "24", "TERM": "xterm"}.items():
        monkeypatch.setenv(name, value)
    view = TerminalView(stream=(terminal := Terminal()))
    for time in range(3):
        view.update(step(time, 0.5))
    assert re.findall(r"\x1b\[(\d+)F", terminal.getvalue()) == ["5", "6"]
    assert max(map(len, re.sub(r"\x1b\[[\d;]*\w", "", terminal.getvalue()).splitlines())) < 30


def test_a_log_file_gets_plain_lines():
    view = TerminalView(stream=(log := io.StringIO()))
    view.update(step(1.0, 0.25))
    view.close()
    assert "\x1b" not in log.getvalue()
    assert log.getvalue().split()[:5] == ["1.00", "s", "left", "V/c*", "0.25"]
