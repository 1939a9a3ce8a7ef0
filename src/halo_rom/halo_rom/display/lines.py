"""Readable lines for terminals and logs."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.status import Status

_FALL_METHODS = {
    "calibrated rules": "The bundle has no fall network, so CRITICAL rests on calibrated rules.",
    "default rules": "The bundle has no fall warning, so CRITICAL rests on default tilt and height "
    "limits.",
}


def step_line(
    judgement: Judgement,
    status: Status,
    *,
    feet: Sequence[str] = ("left", "right"),
    start: float = 0.0,
) -> str:
    """Return the line of one step. `feet` names the feet, and times count from `start`."""
    touchdown = judgement.touchdown
    ratio = "     -" if math.isnan(judgement.ratio) else f"{judgement.ratio:6.2f}"
    step = f"{feet[touchdown.foot]:<5}  V/c* {ratio}"
    return f"{touchdown.time - start:8.2f} s  {step}  {_verdict(status)}"


def status_line(status: Status, *, start: float = 0.0) -> str:
    """Return the line of a change of status, aligned with the steps' lines."""
    return f"{status.time - start:8.2f} s  {'':18}  {_verdict(status)}"


def fall_method_note(method: str) -> str:
    """Return what a user should know of `Monitor.fall_method`, which may be nothing."""
    return _FALL_METHODS.get(method, "")


def summary_line(summary: Mapping[str, Any]) -> str:
    """Return `Pipeline.summary` in words."""
    critical = summary["first_critical_time"]
    ending = "no CRITICAL" if critical is None else f"first CRITICAL at {critical:.2f} s"
    counts = (
        f"{summary['touchdowns']} touchdowns, {summary['touchdown_levels']['OK']} OK, "
        f"{summary['roa_exits']} outside the region"
    )
    return f"{counts}, {ending}. {fall_method_note(summary['fall_warning'])}".rstrip()


def closing_lines(summary: Mapping[str, Any]) -> str:
    """Return `Watch.summary` in words."""
    seconds = summary["seconds_at_level"]
    times = ", ".join(f"{name} {time:.1f} s" for name, time in seconds.items() if time >= 0.05)
    return f"{summary_line(summary)}\nTime at each level: {times or 'none'}."


def _verdict(status: Status) -> str:
    chance = status.fall_probability
    odds = f" (chance of a fall {chance:.0%})" if chance >= 0.05 else ""
    return f"{status.level.name:<8}  {status.reason}{odds}"
