"""Prints a run as it goes."""

from collections.abc import Sequence
from itertools import zip_longest

from halo_impact_detector.events import Touchdown
from halo_rom.display.lines import status_line, step_line
from halo_rom.display.terminal_view import TerminalView
from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.status import Level, Status


class Narrator:
    """Prints one line a step and one for each change between steps, or else a live panel."""

    def __init__(self, feet: Sequence[str], panel: bool = False) -> None:
        self._feet, self._view = feet, TerminalView(feet) if panel else None
        self._status = Status(0.0, Level.IDLE, "")

    def show(self, results: Sequence[Judgement | Status | Touchdown], start: float = 0.0) -> None:
        """Show some results, timed from `start`. A bare touchdown is one that no model judged."""
        for result, following in zip_longest(results, results[1:]):
            if isinstance(result, Touchdown):
                print(f"{result.time - start:8.2f} s  {self._feet[result.foot]}", flush=True)
            elif self._view is not None:
                self._view.start = start
                self._view.update(result)
            elif isinstance(result, Judgement):
                print(step_line(result, self._status, feet=self._feet, start=start), flush=True)
            else:
                self._status = result
                if not (
                    isinstance(following, Judgement) and result.time >= following.touchdown.time
                ):
                    print(status_line(result, start=start), flush=True)

    def close(self) -> None:
        """Finish the panel."""
        if self._view is not None:
            self._view.close()
