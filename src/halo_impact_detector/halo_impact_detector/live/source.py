"""A live Unitree robot as a source of samples. It only listens."""

import time
from collections.abc import Callable

from halo_impact_detector.live import sdk
from halo_impact_detector.live.correction import LiveCorrection
from halo_impact_detector.live.subscription import Subscription
from halo_impact_detector.recordings.mapping.schema import Columns
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.unitree import decoder
from halo_impact_detector.recordings.unitree.decoder import LowStateDecoder, Message
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples

_TO_IDENTIFY, _IDENTIFY_NS = 100, 200 * 10**6
"""The first samples wait for this many messages or this long, in case the build must be guessed."""
_DROPS = {
    decoder.MOTOR_ANGLES: "The robot is in AB mode (mode_pr = 1). Have it send PR mode.",
    decoder.BAD_CRC: "The messages have a wrong CRC. Check the cable.",
    decoder.MALFORMED: "The messages are not the vendor's LowState.",
}


class LiveRobot:
    """Samples from `rt/lowstate` on the network interface that the user named.

    Times are seconds since the first message, by the robot's tick. They only ever increase, also
    when the robot restarts. Call `close`, or use it as a context manager.
    """

    def __init__(
        self,
        interface: str,
        *,
        domain: int = 0,
        topic: str = sdk.TOPIC,
        robot: Robot | None = None,
        check_crc: bool = True,
        columns: Columns | None = None,
    ) -> None:
        self.notes, self.columns = Notes(), columns or Columns()
        self._correct: LiveCorrection | None = None
        self.decoder = LowStateDecoder(self.notes, robot, check_crc)
        self.subscription = Subscription(interface, domain, topic)
        self.on_messages: Callable[[list[Message]], None] | None = None
        """Gets every message as it was received, before any is dropped."""
        self.problem = self._silence()
        """Why the last `read` gave nothing, or "" if it gave samples."""
        self._held: list[Message] = []
        self._rejected, self._rejected_at = "", 0.0

    @property
    def robot(self) -> Robot | None:
        """The robot that is sending, or None until its first usable message."""
        return self.decoder.robot if self.decoder.variant else None

    @property
    def warnings(self) -> list[str]:
        """What has been wrong with the stream so far."""
        return self.notes.lines()

    def read(self, timeout: float) -> Samples | None:
        """Return the new (T,) samples, as soon as there are any, or None after `timeout` seconds.

        Raises:
            HaloError: the SDK does not start, or the robot has no legs or is not the one expected.
        """
        deadline = time.monotonic() + timeout
        while messages := self.subscription.receive(max(deadline - time.monotonic(), 0)):
            if self.on_messages:
                self.on_messages(messages)
            if (samples := self._decode(messages)) is not None:
                self.problem = self._rejected = ""
                assert self.robot is not None
                self._correct = self._correct or LiveCorrection(
                    self.columns, self.robot, self.notes
                )
                return self._correct(samples)
            if time.monotonic() >= deadline:
                break
        recent = time.monotonic() - self._rejected_at < 1
        self.problem = (recent and self._rejected) or self._silence()
        return None

    def close(self) -> None:
        """Stop listening."""
        self.subscription.close()

    def __enter__(self) -> "LiveRobot":
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def _decode(self, messages: list[Message]) -> Samples | None:
        held = self._held = self._held + messages
        few = len(held) < _TO_IDENTIFY and held[-1][0] - held[0][0] < _IDENTIFY_NS
        if self.robot is None and few:
            return None
        self._held, before = [], {text: self.notes.count(text) for text in _DROPS}
        samples = self.decoder.decode(held)
        if samples is None:
            causes = (
                cause for text, cause in _DROPS.items() if self.notes.count(text) > before[text]
            )
            self._rejected = next(causes, "The tick does not advance. Restart the sender.")
            self._rejected_at = time.monotonic()
        return samples

    def _silence(self) -> str:
        where = self.subscription
        return where.fault or (
            f"No data on {where.topic} ({where.interface}, domain {where.domain}). "
            "Run `halo doctor` to find out why."
        )
