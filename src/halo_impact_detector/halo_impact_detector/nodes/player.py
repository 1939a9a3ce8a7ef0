"""Plays a recording as sensor messages, on the recording's time."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from rclpy.node import Node

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.events import FRAME_PERIOD
from halo_impact_detector.nodes.parameters import declare, parameter
from halo_impact_detector.nodes.runtime import TURN
from halo_impact_detector.nodes.sensors import LINGER, Audience, ClockPublisher, SensorPublisher
from halo_impact_detector.recordings import open_recording
from halo_impact_detector.recordings.pacing import Pacer
from halo_impact_detector.samples import Samples


@dataclass(frozen=True)
class Settings:
    """The parameters in config/player.yaml."""

    bag: str = parameter("", "A recording: a bag, a table or a folder of segments")
    robot: str = parameter("", "A robot's name or YAML. Empty recognises a built-in one")
    columns: str = parameter("", "A YAML that maps or corrects the recording. Empty goes by names")
    rate: float = parameter(1.0, "Speed as a multiple of real time", (0.01, 100))
    joint_topic: str = parameter("", "The bag's JointState topic. Empty finds it")
    imu_topic: str = parameter("", "The bag's Imu topic. Empty finds it")
    lowstate_topic: str = parameter("", "The bag's LowState topic. Empty finds it")
    wait_for_monitor: bool = parameter(False, "Start once the detector and the monitor are ready")


class PlayerNode(Node):
    """Reads all that `halo replay` reads, so it also plays LowState bags and CSV files."""

    def __init__(self) -> None:
        super().__init__("halo_player")
        settings = declare(self, Settings)
        if not settings.bag:
            raise HaloError("Set the parameter 'bag' to the recording to play.")
        self._recording = open_recording(
            settings.bag,
            settings.robot or None,
            columns=settings.columns or None,
            joint_topic=settings.joint_topic or None,
            imu_topic=settings.imu_topic or None,
            lowstate_topic=settings.lowstate_topic or None,
        )
        self._pieces, self._pacer = self._read(), Pacer(settings.rate)
        self._sensors, self._clock_topic = SensorPublisher(self), ClockPublisher(self)
        self._audience = Audience(self, settings.wait_for_monitor)

    def work(self) -> bool:
        """Play the next few samples. Return False at the end."""
        if not self._audience.ready():
            time.sleep(TURN)
            return True
        samples = next(self._pieces, None)
        if samples is None:
            for warning in self._recording.warnings:
                self.get_logger().warning(warning)
            time.sleep(LINGER)
            return False
        self._sensors.publish(samples, self._recording.robot, self._pacer)
        self._clock_topic.publish(samples.time[-1])
        return True

    def _read(self) -> Iterator[Samples]:
        for chunk in self._recording:
            if not 0 <= chunk.time[0] <= chunk.time[-1] < 2**31:
                raise HaloError(
                    f"{self._recording.path} has times that no ROS stamp can hold, from "
                    f"{chunk.time[0]:g} s. Shift them to start at 0, or use `halo replay`."
                )
            starts = np.flatnonzero(np.diff(chunk.time // FRAME_PERIOD, prepend=-math.inf))
            for start, end in zip(starts, [*starts[1:], None], strict=True):
                yield chunk[start:end]
