"""Progress of long work."""

from collections.abc import Callable
from typing import Any

from tqdm import tqdm

Progress = Callable[[str, int, int], None]
"""Called with a stage's name, the units done and their total. It may raise to cancel the work."""


def silent(stage: str, done: int, total: int) -> None:
    """Show nothing."""


class ProgressBars:
    """Shows one bar a stage on standard error, with the time left."""

    def __init__(self) -> None:
        self._stage, self._done = "", 0
        self._bar: Any = None

    def __call__(self, stage: str, done: int, total: int) -> None:
        """Move the bar, or begin the next one."""
        if stage != self._stage or done < self._done:
            if self._bar is not None:
                self._bar.close()
            layout = "{desc}: {percentage:3.0f}%|{bar:24}| {elapsed} gone, {remaining} left"
            self._bar = tqdm(
                desc=stage, total=total, initial=done, bar_format=layout, mininterval=2
            )
        self._stage, self._done = stage, done
        self._bar.update(done - self._bar.n)
        if done >= total:
            self._bar.close()
