"""The page's tables and lists of facts, as text."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from halo_impact_detector.recordings.health import Health
from halo_rom.monitor.status import Level
from halo_rom.sessions.incidents import Incident, Kind
from halo_rom.sessions.overhead import Overhead
from halo_rom.sessions.story import seconds_by_reason
from halo_rom.sessions.trace import Trace
from halo_rom.sessions.trends import Comparison
from halo_rom.sessions.words import counted, listed, sentence, span

Facts = list[tuple[str, str]]
"""Labels with their values."""
_DIGITS = {"ms": 0, "cm": 1, "°": 1}
_MOST_ALARMS = 8


@dataclass(frozen=True)
class Table:
    """Comparisons, under a sentence that sums them up."""

    summary: str
    rows: list[tuple[bool, list[str]]]
    """Whether the difference matters, and the cells."""


def comparisons(rows: Sequence[Comparison], differs: str, same: str, too_few: str) -> Table:
    """Return a table. `differs` leads the list of what differs, and the others are sentences."""
    cells, notable = [], []
    for row in rows:
        digits, unit = _DIGITS.get(row.unit, 2), row.unit if row.unit == "°" else f"\xa0{row.unit}"
        first, second, change = (
            round(value, digits) + 0.0 for value in (row.first, row.second, row.second - row.first)
        )
        values = [f"{first:.{digits}f}", f"{second:.{digits}f}"]
        values.append(f"{change:+.{digits}f} ± {row.margin:.{digits}f}")
        cells.append((row.weight > 1, [row.name, *((value + unit).strip() for value in values)]))
        if row.weight > 1:
            name = row.name if row.name == "V/c*" else row.name.lower()
            amount = f"{change:+.{digits}f}{unit}".strip().replace("-", "\N{MINUS SIGN}")
            notable.append((-row.weight, f"{name} ({amount})"))
    if notable:
        return Table(sentence(f"{differs} {listed([text for _, text in sorted(notable)])}"), cells)
    return Table(same if rows else too_few, cells)


def incident_facts(trace: Trace, incident: Incident, view: Overhead | None) -> Facts:
    """Return an incident's figures."""
    facts, critical = [("First warning", f"{incident.start:.2f} s")], incident.first_critical
    if incident.kind == Kind.FALL and critical is not None:
        facts.append(("Down", f"{incident.time:.2f} s"))
        facts.append(("First warning to fall", span(incident.time - incident.start)))
        facts.append(("CRITICAL to fall", span(incident.time - critical.start)))
    else:
        facts.append(("Lasted", span(incident.end - incident.start)))
        during = (incident.start - 0.3, incident.end)
        ratio = trace.steps.ratio[trace.steps.during(incident.start, incident.end)]
        tilt = trace.frames.tilt[slice(*trace.frames.time.searchsorted(during))]
        if np.isfinite(ratio).any():
            facts.append(("Highest V/c*", f"{np.nanmax(ratio):.2f}"))
        if np.isfinite(tilt).any():
            facts.append(("Greatest tilt", f"{np.degrees(np.nanmax(tilt)):.0f}°"))
    if view is not None and view.pairs:
        predicted, actual = view.pairs[0]
        miss = np.hypot(*(view.predicted[predicted] - view.actual[actual])[:2])
        facts.append(("Next step missed by", f"{100 * miss:.0f} cm"))
    return facts


def alarms(incident: Incident) -> list[tuple[str, str, str]]:
    """Return the time, level and reason of the first of each of an incident's alarms."""
    first = {(spell.level, spell.reason): spell for spell in reversed(incident.spells)}
    spells = sorted(first.values(), key=lambda spell: spell.start)[-_MOST_ALARMS:]
    return [(f"{spell.start:.2f} s", spell.level.name, spell.reason) for spell in spells]


def levels(trace: Trace) -> Facts:
    """Return the time spent at each level that the session had."""
    seconds = {level: sum(seconds_by_reason(trace, level).values()) for level in Level}
    return [(level.name, span(time)) for level, time in seconds.items() if time >= 0.01]


def health_facts(trace: Trace, health: Health) -> Facts:
    """Return the figures of the samples, and of the touchdowns that the detector was unsure of."""
    touchdowns = [judgement.touchdown for judgement in trace.steps.judgements]
    longest = f", up to {span(health.longest_step)}" if health.gaps else ""
    total = counted(len(touchdowns), "step")
    return [
        ("Samples", f"{health.samples:,} at {health.rate:.0f} Hz"),
        ("Gaps", f"{health.gaps:,}{longest}"),
        ("Samples with missing values", f"{health.not_finite:,}"),
        ("Slid", f"{sum(step.sliding for step in touchdowns):,} of {total}"),
        ("Barely lifted", f"{sum(step.chatter for step in touchdowns):,} of {total}"),
    ]


def blind_spots(trace: Trace) -> list[str]:
    """Return a line for each reason for which the status read STALE."""
    lines = []
    for reason, seconds in seconds_by_reason(trace, Level.STALE).items():
        first = next(spell.start for spell in trace.spells if spell.reason == reason)
        lines.append(sentence(f"STALE for {span(seconds)}, first at {first:.1f} s: {reason}"))
    return lines
