"""Listens to a robot for a few seconds, and says what is wrong and what to do about it."""

import time
from dataclasses import dataclass, field

import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.live import sdk
from halo_impact_detector.live.silence import STARTUP, why_silent
from halo_impact_detector.live.source import LiveRobot
from halo_impact_detector.recordings.checks.checker import Checker
from halo_impact_detector.recordings.health import GAP, GOOD_RATE, Health
from halo_impact_detector.recordings.unitree import decoder
from halo_impact_detector.recordings.unitree.decoder import Message
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples

_GRAVITY_ANGLE = 20
"""Degrees by which the mean acceleration of a few seconds may differ from straight up."""


@dataclass(frozen=True)
class Check:
    """One line of the report."""

    name: str
    verdict: str
    """One of "ok", "warning" and "fault"."""
    text: str
    """What was found, and for anything but "ok", the remedy."""


@dataclass
class Hearing:
    """What came from the robot."""

    chunks: list[Samples] = field(default_factory=list)
    received: list[int] = field(default_factory=list)
    """Every message's time of receipt, ns."""
    health: Health = field(default_factory=Health)
    silent_at_end: float = 0.0
    """Seconds from the last usable message to the end."""
    refusal: str = ""


def listen(source: LiveRobot, seconds: float) -> Hearing:
    """Listen for `seconds` from when the SDK has started."""
    hearing, link, end = Hearing(), source.subscription, time.monotonic() + STARTUP + seconds

    def count(messages: list[Message]) -> None:
        hearing.received += [received for received, _ in messages]

    source.on_messages, heard = count, time.monotonic()
    try:
        while time.monotonic() < end and not link.fault:
            if (samples := source.read(0.1)) is not None:
                hearing.chunks.append(samples)
                hearing.health.update(samples)
                heard = time.monotonic()
            if link.listening:
                end = min(end, time.monotonic() + seconds)
    except HaloError as error:
        hearing.refusal = str(error)
    hearing.silent_at_end = time.monotonic() - heard
    return hearing


def check_stream(source: LiveRobot, hearing: Hearing) -> list[Check]:
    """Return the checks of the link, the messages and the sensors."""
    link, variant = source.subscription, source.decoder.variant
    if not hearing.received:
        return [Check("data", "fault", hearing.refusal or link.fault or why_silent(link))]
    where = f"{link.topic}, {link.interface}, domain {link.domain}"
    checks = [Check("data", "ok", f"{len(hearing.received):,} messages ({where})")]
    serious = {decoder.MOTOR_ANGLES: "mode", decoder.BAD_CRC: "CRC", decoder.MALFORMED: "layout"}
    for text, line in source.notes.items():
        fault = text in serious and source.notes.count(text) > 0.01 * len(hearing.received)
        checks.append(Check(serious.get(text, "stream"), "fault" if fault else "warning", line))
    if hearing.refusal:
        return [*checks, Check("robot", "fault", hearing.refusal)]
    if variant is None:
        explained = any(check.verdict == "fault" for check in checks)
        return checks + [Check("rate", "fault", "Too few messages to judge.")] * (not explained)
    checks.append(
        Check("robot", "ok", f"{variant.label}, mode_machine {source.decoder.mode_machine}")
    )
    if not source.notes.count(decoder.BAD_CRC):
        checks.append(Check("CRC", "ok", "sent" if source.decoder.with_crc else "none is sent"))
    repeats = Check("repeats", "ok", f"{source.decoder.clock.repeats:,} repeated ticks, dropped")
    rate = _rate(hearing, link.topic)
    gaps = [] if rate.verdict == "fault" else [_gaps(hearing)]
    return [*checks, rate, repeats, *gaps, *_sensors(source, variant.robot, hearing)]


def _rate(hearing: Hearing, topic: str) -> Check:
    rate, seconds = hearing.health.rate, (hearing.received[-1] - hearing.received[0]) / 1e9
    if hearing.health.samples < 2:
        return Check("rate", "fault", "The tick does not advance. Restart the sender.")
    if rate < GOOD_RATE:
        remedy = "Use a cable and no relay" if topic == sdk.TOPIC else f"Listen to {sdk.TOPIC}"
        text = f"{rate:.0f} Hz is too slow to time a touchdown; a G1 sends 500 or more. {remedy}."
        return Check("rate", "fault", text)
    if seconds > 1 and not 0.8 < (pace := hearing.health.duration / seconds) < 1.25:
        text = f"{rate:.0f} Hz by the tick, but the tick runs at {pace:.2g} times real time."
        return Check("rate", "warning", f"{text} It must count milliseconds.")
    return Check("rate", "ok", f"{rate:.0f} Hz")


def _gaps(hearing: Hearing) -> Check:
    health, remedy = hearing.health, "Check the cable, and the load on this computer."
    if hearing.silent_at_end > 1:
        return Check(
            "gaps", "fault", f"The data stopped {hearing.silent_at_end:.1f} s ago. {remedy}"
        )
    longest = f"the longest step is {1000 * health.longest_step:.0f} ms"
    if health.gaps:
        return Check(
            "gaps", "warning", f"{health.gaps} over {1000 * GAP:.0f} ms; {longest}. {remedy}"
        )
    return Check("gaps", "ok", f"none; {longest}")


def _sensors(source: LiveRobot, robot: Robot, hearing: Hearing) -> list[Check]:
    checker = Checker(robot)
    for chunk in hearing.chunks:
        checker.update(chunk)
    if findings := checker.findings(source.columns.given):
        return [Check("physics", "fault", finding.text) for finding in findings]
    agreed = "no contradiction; a robot that walks shows more than one that stands"
    imu = _imu(hearing)
    return [imu, Check("physics", "ok", agreed)] if imu.verdict == "ok" else [imu]


def _imu(hearing: Hearing) -> Check:
    if faults := hearing.health.value_faults():
        return Check("IMU", "fault", " ".join(faults))
    quat, accel = (
        np.concatenate([getattr(c, n) for c in hearing.chunks]) for n in ("quat", "accel")
    )
    x, y, z = rotations.rotate(quat, accel).mean(axis=0)
    angle, size = np.degrees(np.arctan2(np.hypot(x, y), z)), np.linalg.norm([x, y, z])
    tilt = np.degrees(np.arccos(rotations.up_in_body(quat)[:, 2].clip(-1, 1)).mean())
    if size and not 5 < size < 25:
        text = f"The accelerometer reads {size:.3g}. It must be in m/s^2, and 9.81 at rest."
        return Check("IMU", "fault", text)
    if angle > _GRAVITY_ANGLE:
        return Check(
            "IMU",
            "fault",
            f"The orientation puts gravity {angle:.0f} degrees from where the accelerometer has "
            "it. The quaternion must be w, x, y, z. Restart the robot while it is still.",
        )
    text = f"gravity {size:.2f} m/s^2, {angle:.1f} degrees off; tilt {tilt:.0f} degrees"
    return Check("IMU", "ok", text)
