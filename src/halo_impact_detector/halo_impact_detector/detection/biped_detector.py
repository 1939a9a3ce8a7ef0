"""Feeds samples to the compiled tracker, and turns its reports into events."""

from collections.abc import Sequence

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.detection.tracking import kernel, memory
from halo_impact_detector.detection.tracking.kinematics import pack_chains
from halo_impact_detector.detection.tracking.reports import FRAME_EXTRAS
from halo_impact_detector.events import Detection, Frame, Touchdown
from halo_impact_detector.robots.biped import Biped
from halo_impact_detector.samples import Samples

_REPORTS = 256
"""Events that one call of the kernel can hand over."""


class BipedDetector:
    """Tracks B streams of one biped."""

    def __init__(self, biped: Biped, joint_names: Sequence[str], streams: int) -> None:
        count = len(joint_names)
        self._widths, self._size = (count, count, 4, 3, 3), 13 + 2 * count
        self._chains = pack_chains(biped, joint_names)
        self._half_size = (biped.foot_size[0] / 2, biped.foot_size[1] / 2)
        left, right = (sole.rest_pose()[:3, 3] for sole in biped.soles)
        self._half_width = float(np.linalg.norm(left - right)) / 2
        self._streams = np.zeros(streams, memory.STREAM)
        self._buffers = (
            np.zeros((streams, 2), memory.FOOT),
            np.zeros((streams, memory.HISTORY)),
            np.zeros((streams, memory.HISTORY, 4), memory.MOTION),
            np.zeros((streams, memory.HISTORY, 2, count)),
        )
        self._reports = np.zeros(_REPORTS, memory.REPORT)
        self._rows = np.zeros((_REPORTS, self._size + FRAME_EXTRAS))
        # Loads or compiles the kernel now, so that the first live sample does not wait for it.
        self._run(0, [np.zeros(0), *(np.zeros((0, width)) for width in self._widths)])

    def reset(self, streams: Array | Sequence[int] | int | None = None) -> None:
        """Forget these streams, or all."""
        self._streams[slice(None) if streams is None else streams] = np.zeros((), memory.STREAM)

    def update(self, samples: Samples, frames: bool = True) -> Detection:
        """Return each stream's new events, or only its touchdowns."""
        fields = (samples.q, samples.dq, samples.quat, samples.gyro, samples.accel)
        inputs: list[Array] = [_plain(samples.time).reshape(-1)]
        inputs += [_plain(f).reshape(-1, n) for f, n in zip(fields, self._widths, strict=True)]
        events: Detection = [[] for _ in range(len(self._streams))]
        done = 0
        while done < len(inputs[0]):
            done, written = self._run(done, inputs)
            if written:
                self._collect(written, events, frames)
        return events

    def _run(self, start: int, inputs: list[Array]) -> tuple[int, int]:
        state = (self._chains, self._half_size, self._half_width, self._streams, *self._buffers)
        time, q, dq, quat, gyro, accel = inputs
        return kernel.run(start, time, q, dq, quat, gyro, accel, *state, self._reports, self._rows)

    def _collect(self, count: int, events: Detection, frames: bool) -> None:
        size, reports, rows = self._size, self._reports[:count], self._rows[:count]
        if not frames:
            reports, rows = reports[reports["is_touchdown"]], rows[reports["is_touchdown"]]
        for report, shared in zip(reports.tolist(), rows, strict=True):
            stream, is_touchdown, time, foot = report[:4]
            row = shared.copy()
            events[stream].append(
                Touchdown(time, foot, row[:size], *report[4:8])
                if is_touchdown
                else Frame(time, row[:size], foot, row[size:-3], row[-3:], *report[8:])
            )


def _plain(values: Array) -> Array:
    """Return the one kind of array that the kernel is compiled for. Another would compile anew."""
    array = np.ascontiguousarray(values, float)
    return array if array.flags.behaved else array.copy()
