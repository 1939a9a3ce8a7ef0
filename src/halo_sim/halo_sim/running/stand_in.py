"""A stand-in for the G1: real LowState through the vendor's SDK, on the loopback interface only."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from halo_impact_detector.live import sdk
from halo_impact_detector.recordings.pacing import Pacer
from halo_impact_detector.recordings.source import RESTART_GAP
from halo_impact_detector.recordings.unitree import wire
from halo_impact_detector.recordings.unitree.encoder import mode_machine, to_lowstate
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples

FIRST_TICK = 30_000
"""A robot has been on for a while before it walks."""


class StandIn:
    """Publishes samples on `rt/lowstate` as they fall due. It cannot share rclpy's process."""

    def __init__(self, robot: Robot, domain: int = 0) -> None:
        self.mode_machine = mode_machine(robot)
        self.sent = 0
        self.seconds = 0.0
        """From the first sample sent to the last."""
        self._robot, self._pacer = robot, Pacer()
        self._send = sdk.publish_on_loopback(domain)

    def play(self, chunks: Iterable[Samples], duration: float) -> None:
        """Publish (T,) chunks in real time, until they end or `duration` seconds are sent."""
        start = None
        for chunk in chunks:
            start = chunk.time[0] if start is None else start
            chunk = replace(chunk, time=chunk.time - start)
            messages = wire.encode(to_lowstate(chunk, self._robot, FIRST_TICK))
            for time, message in zip(chunk.time.tolist(), messages, strict=True):
                if time >= duration:
                    return
                self._pacer.wait(time)
                self._send(message)
                self.sent, self.seconds = self.sent + 1, time


def looped(recording: Iterable[Samples]) -> Iterator[Samples]:
    """Yield a recording again and again. A gap between rounds keeps them from being one walk."""
    resume = 0.0
    while True:
        shift = None
        for chunk in recording:
            shift = resume - chunk.time[0] if shift is None else shift
            resume = chunk.time[-1] + shift + RESTART_GAP
            yield replace(chunk, time=chunk.time + shift)
