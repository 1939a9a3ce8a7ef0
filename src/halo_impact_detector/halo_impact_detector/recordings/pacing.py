"""Keeps a stream of samples in step with the wall clock."""

import math
import time

LONGEST_LAG = 0.25
"""Seconds of delay that are made up for. More would flood the subscribers' queues."""
LONGEST_PAUSE = 1.0
"""Seconds that a gap in the samples is cut down to."""


class Pacer:
    """Sleeps until each sample is due. `rate` is the samples' seconds in one wall second."""

    def __init__(self, rate: float = 1.0) -> None:
        self._rate, self._last, self._due = rate, math.nan, 0.0

    def wait(self, sample_time: float) -> None:
        """Return when the sample is due. The first one is due at once, as is one from the past."""
        now, step = time.monotonic(), (sample_time - self._last) / self._rate
        due = self._due + min(step, LONGEST_PAUSE) if step >= 0 else now
        self._last, self._due = sample_time, max(due, now - LONGEST_LAG)
        if self._due > now:
            time.sleep(self._due - now)
