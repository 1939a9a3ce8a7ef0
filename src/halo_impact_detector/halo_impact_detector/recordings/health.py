"""The rate, the gaps and the sanity of a stream of samples."""

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.source import MIN_RATE
from halo_impact_detector.samples import Samples

GAP = 0.05
"""Seconds without a sample that count as a gap."""
GOOD_RATE = 90.0
"""Samples a second below which touchdowns are timed coarsely."""


class Health:
    """Running totals over the chunks of one stream."""

    def __init__(self) -> None:
        self.samples = self.gaps = self.not_finite = self.bad_quaternions = 0
        self.longest_step = self.longest_step_at = self.duration = 0.0
        """Seconds. Times count from the first sample."""
        self._start: float | None = None
        self._in_gaps = self._force = 0.0

    def update(self, chunk: Samples) -> None:
        """Take in (T,) samples."""
        self._start = float(chunk.time[0]) if self._start is None else self._start
        time = np.r_[self.duration, chunk.time - self._start]
        steps = np.diff(time)
        if steps.max() > self.longest_step:
            self.longest_step, self.longest_step_at = steps.max(), time[steps.argmax()]
        self.gaps += int((steps > GAP).sum())
        self._in_gaps += steps[steps > GAP].sum()
        self.samples, self.duration = self.samples + len(steps), float(time[-1])
        values = (chunk.q, chunk.dq, chunk.quat, chunk.gyro, chunk.accel)
        finite = np.isfinite(np.concatenate(values, axis=1)).all(axis=1)
        self.not_finite += int((~finite).sum())
        with np.errstate(over="ignore"):
            length = np.linalg.norm(chunk.quat[finite], axis=1)
            self._force += np.linalg.norm(chunk.accel[finite], axis=1).sum()
        self.bad_quaternions += int((np.abs(length - 1) > 0.1).sum())

    @property
    def rate(self) -> float:
        """Samples a second, outside the gaps unless there is nothing else."""
        steps = self.samples - 1
        if steps > 2 * self.gaps:
            return float((steps - self.gaps) / (self.duration - self._in_gaps))
        return steps / self.duration if self.duration else 0.0

    @property
    def mean_force(self) -> float:
        """The mean size of the accelerometer's reading, m/s^2: about 9.81."""
        return float(self._force / max(self.samples - self.not_finite, 1))

    def warnings(self) -> list[str]:
        """Return what is wrong with the timing and the values so far."""
        lines = []
        if self.gaps:
            lines.append(
                f"The data has {self.gaps:,} gap(s), the longest {self.longest_step:.3g} s from "
                f"{self.longest_step_at:.2f} s on. Touchdowns in a gap are lost."
            )
        if 0 < self.rate < GOOD_RATE:
            lines.append(
                f"At {self.rate:.0f} Hz touchdowns are timed coarsely. Record 200 Hz or more."
            )
        if self.samples > self.not_finite and not self.mean_force:
            lines.append("It has no accelerometer, so touchdowns rest on the other sensors alone.")
        if self.mean_force and not 5 < self.mean_force < 25:
            lines.append(
                f"The accelerometer reads {self.mean_force:.3g} on average. It must be in m/s^2 "
                "and include gravity, so that it reads 9.81 at rest."
            )
        return lines + self.value_faults()

    def value_faults(self) -> list[str]:
        """Return what is wrong with the sensors' values."""
        lines = []
        if self.not_finite:
            lines.append(
                f"{self.not_finite:,} sample(s) have values that are missing or not finite."
            )
        if self.bad_quaternions:
            lines.append(
                f"In {self.bad_quaternions:,} sample(s) the IMU's orientation is no unit "
                "quaternion. Check that the IMU's filter runs."
            )
        return lines


def require_usable(times: Array, faults: Notes) -> None:
    """Raise HaloError unless a recording's first sample times show a rate that will do."""
    if len(times) < 2:
        cause = f"It has fewer than two usable samples at {MIN_RATE:.0f} Hz or more."
        raise HaloError(" ".join([cause, *faults.lines(), "Check that its times advance."]))
    # The mean of the shorter steps, since bursts make the median tiny and gaps the mean large.
    step = np.sort(np.diff(times))[: max(int(0.95 * len(times)) - 1, 1)].mean()
    if step > 1 / MIN_RATE:
        raise HaloError(
            f"It has {1 / step:.3g} samples a second, and the least that shows a touchdown is "
            f"{MIN_RATE:.0f}. Record faster: on a G1, /lowstate and not /lf/lowstate."
        )
