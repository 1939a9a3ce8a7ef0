"""The bag of `halo replay --record`: HALO's topics on the recording's clock, as MCAP."""

import math
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.events import Frame
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.topics import Fields, pre_impact, stamp
from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.status import Status
from halo_rom.topics import verdicts
from halo_rom.topics.encoding import Encoder
from halo_rom.topics.frames import FOOTPRINT, TF, Odometry
from halo_rom.topics.markers import MARKERS, Scene

_TYPES = {
    verdicts.STATUS: "halo_msgs/msg/GaitStatus",
    verdicts.PREDICTION: "halo_msgs/msg/StepPrediction",
    verdicts.LANDINGS: "halo_msgs/msg/LandingPrediction",
    **dict.fromkeys(verdicts.SCALARS.values(), "std_msgs/msg/Float64"),
    MARKERS: "visualization_msgs/msg/MarkerArray",
    TF: "tf2_msgs/msg/TFMessage",
}
_PERIOD = 0.095
"""Least seconds between unchanged statuses, and between drawings: each fifth frame at 50 Hz."""
_LATEST = 2**31 - 1
"""A stamp's seconds are an int32, and a bag's times cannot be negative."""


class Recorder:
    """Writes what the nodes would publish. `origin` is the bag's time at the samples' time 0."""

    def __init__(self, writer: Writer, robot: Robot, origin: float) -> None:
        self._writer, self._robot, self._origin, self._encoder = writer, robot, origin, Encoder()
        self._topics = {
            topic: writer.add_connection(f"/{topic}", kind, typestore=self._encoder.store)
            for topic, kind in _TYPES.items()
            if robot.biped is not None or topic != verdicts.LANDINGS
        }
        self._verdicts = verdicts.Verdicts(self._send, lambda: self._now, _PERIOD)
        self._scene, self._odometry = Scene(FOOTPRINT, robot), Odometry(robot)
        self._now, self._drawn = 0.0, -math.inf

    def hear(self, event: Frame | Judgement | None, status: Status) -> None:
        """Take in a status, with the frame or the step that brought it, if any."""
        status = replace(status, time=status.time + self._origin)
        if not 0 <= status.time < _LATEST:
            raise HaloError(
                f"A bag cannot hold the time {status.time:g} s. For --record, the recording's "
                "times must be seconds from 0 up, such as Unix time."
            )
        self._now = max(self._now, status.time)
        if isinstance(event, Judgement):
            self._step(event, status)
            return
        changed = self._verdicts.status(status)
        if event is not None:
            self._frame(replace(event, time=event.time + self._origin), status)
        if changed or self._now >= self._drawn + _PERIOD:
            self._drawn = self._now
            self._send(MARKERS, self._scene.draw(status))

    def _step(self, judgement: Judgement, status: Status) -> None:
        step, origin = judgement.touchdown, self._origin
        step = replace(step, time=step.time + origin, detected_at=step.detected_at + origin)
        touchdown = pre_impact(step, self._robot)
        self._verdicts.step(judgement, status, touchdown, touchdown["header"])
        self._verdicts.landings(judgement, self._robot, touchdown["header"])
        self._scene.place(judgement)

    def _frame(self, frame: Frame, status: Status) -> None:
        self._verdicts.frame(frame, status)
        self._verdicts.beat(status)
        self._scene.follow(frame)
        if transforms := self._odometry.follow(frame):
            self._send(TF, transforms)

    def _send(self, topic: str, fields: Fields) -> None:
        now, data = stamp(self._now), self._encoder.encode(_TYPES[topic], fields)
        self._writer.write(self._topics[topic], now["sec"] * 10**9 + now["nanosec"], data)


@contextmanager
def recording_to(path: Path, robot: Robot, origin: float = 0.0) -> Iterator[Recorder]:
    """Yield a recorder. If the block succeeds, `path` is a rosbag2 folder, or one .mcap file.

    Raises:
        HaloError: something is at `path` already. It may be a recording, so it is never replaced.
    """
    alone = path.suffix.lower() == ".mcap"
    if path.exists() and (alone or not path.is_dir() or any(path.iterdir())):
        raise HaloError(f"--record {path} exists already. Remove it, or name a new bag.")
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(".partial", f".{path.name}.", path.parent) as scratch:
        folder = Path(scratch, path.name)
        writer = Writer(folder, version=8, storage_plugin=StoragePlugin.MCAP)
        writer.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
        with writer:
            yield Recorder(writer, robot, origin)
        (next(folder.glob("*.mcap")) if alone else folder).replace(path)
