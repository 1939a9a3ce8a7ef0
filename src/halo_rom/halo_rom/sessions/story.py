"""The plain sentences that open a session's page."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from halo_rom.monitor.faults import FAULT
from halo_rom.monitor.status import Level
from halo_rom.sessions.accounts import TITLES, account
from halo_rom.sessions.departure import Departure
from halo_rom.sessions.incidents import Incident, Kind
from halo_rom.sessions.trace import Trace
from halo_rom.sessions.words import counted, listed, sentence, span

_GAP = "no data"
"""How the reason of a gap begins."""
_MOST_TOLD = 3
"""Incidents that get sentences of their own at the top."""


@dataclass(frozen=True)
class Story:
    """What happened."""

    headline: str
    level: Level
    """The headline's colour."""
    sentences: list[str]


def tell(trace: Trace, incidents: list[Incident], departures: dict[int, Departure | None]) -> Story:
    """Return the session in words. `departures` goes by an incident's place in `incidents`."""
    order, poor_fit = worth_telling(trace, incidents), _poor_fit(trace, incidents)
    lines = [_walking(trace)]
    lines += [account(trace, incidents[i], departures.get(i)) for i in sorted(order[:_MOST_TOLD])]
    if rest := Counter(incidents[index].kind for index in order[_MOST_TOLD:]):
        others = [counted(count, TITLES[kind].lower()) for kind, count in rest.items()]
        lines.append(f"Besides these: {listed(others, len(Kind))}.")
    lines += [poor_fit, _blind_spots(trace)]
    bad = [s for s in trace.spells if s.level == Level.STALE and not s.reason.startswith(_GAP)]
    bad_seconds = sum(spell.end - spell.start for spell in bad)
    if bad_seconds > trace.duration / 2 and all(item.kind != Kind.FALL for item in incidents):
        headline, level = "Most of the data could not be judged", Level.STALE
    elif order:
        worst = [item for item in incidents if item.kind == incidents[order[0]].kind]
        grave = worst[0].first_critical is not None
        headline, level = _headline(worst), Level.CRITICAL if grave else Level.WARNING
    elif bad_seconds > 1:
        headline, level = f"The data went bad at {bad[0].start:.1f} s", Level.STALE
    elif poor_fit:
        headline, level = "The bundle does not fit this gait", Level.WARNING
    else:
        headline, level, note = _quiet(trace)
        lines.insert(1, note)
    return Story(headline, level, [line for line in lines if line])


def worth_telling(trace: Trace, incidents: list[Incident]) -> list[int]:
    """Return the incidents' indices, the gravest first, and within a kind the longest."""
    # Warnings that never stop tell of the bundle, and not of the robot.
    least = Kind.NEAR_FALL if _poor_fit(trace, incidents) else max(Kind)
    ranks = [(one.kind, round(one.start - one.end, 1), i) for i, one in enumerate(incidents)]
    return [index for kind, _, index in sorted(ranks) if kind <= least]


def _headline(worst: list[Incident]) -> str:
    kind, times = worst[0].kind, [f"{incident.time:.1f} s" for incident in worst]
    at = listed(times) if len(times) <= 2 else times[0]
    when = {1: "at", 2: "twice, at"}.get(len(times), f"{len(times)} times, first at") + f" {at}"
    if kind == Kind.FAULT:
        places = (item.reason.removeprefix(FAULT).partition(":")[0].strip() for item in worst)
        where = listed(list(dict.fromkeys(places)))
        return " ".join(f"A lasting fault {where}".split()) + f", from {worst[0].time:.1f} s"
    if kind == Kind.DISTURBANCE and all(incident.cleared for incident in worst):
        return f"The robot was disturbed {when}, and recovered"
    return {
        Kind.FALL: f"The robot fell {when}",
        Kind.FALLING: f"The robot was falling {when}, as the data ended",
        Kind.NEAR_FALL: f"The robot nearly fell {when}, and recovered",
        Kind.DISTURBANCE: f"The robot was disturbed {when}",
        Kind.LASTING_WARNING: f"The gait was unusual from {at}",
    }[kind]


def _walking(trace: Trace) -> str:
    steps, total = trace.steps, span(trace.duration)
    if not len(steps.time):
        idle = seconds_by_reason(trace, Level.IDLE)
        idle = {reason: time for reason, time in idle.items() if time > 0.1 * trace.duration}
        spent = listed([f"{reason} for {span(seconds)}" for reason, seconds in idle.items()])
        return f"No step was judged in {total}." + (f" The robot was {spent}." if idle else "")
    walked = float(np.nansum(steps.seconds))
    if trace.robot.biped is None:
        return f"The robot made {counted(len(steps.time), 'impact')} in a recording of {total}."
    return (
        f"The robot walked for {span(walked)} of the recording's {total}, and took "
        f"{counted(len(steps.time), 'step')}."
    )


def _quiet(trace: Trace) -> tuple[str, Level, str]:
    """Return the headline, its level and a note for a session without incidents."""
    blind = seconds_by_reason(trace, Level.STALE)
    if not len(trace.steps.time):
        return "The robot took no steps", Level.IDLE, ""
    odd = int(trace.steps.odd.sum())
    note = "There was no fall, no fault and no disturbance."
    if odd:
        note += f" {counted(odd, 'step')} raised a brief WARNING, as a start, stop or turn can."
    if sum(blind.values()) > 0.02 * trace.duration:
        return "Nothing happened while the data was usable", Level.STALE, note
    return "Nothing happened", Level.OK, note


def _poor_fit(trace: Trace, incidents: list[Incident]) -> str:
    """Say so if most steps read WARNING from the start, and no fault explains it."""
    steps = trace.steps
    faults = [incident.start for incident in incidents if incident.kind == Kind.FAULT]
    levels = steps.level[steps.time < min(faults, default=np.inf)]
    warned = levels[(levels == Level.OK) | (levels == Level.WARNING)] == Level.WARNING
    if len(warned) < 12 or warned.mean() <= 0.5 or warned[: len(warned) // 3].mean() <= 0.5:
        return ""
    return (
        f"{warned.mean():.0%} of the steps read WARNING, so the bundle does not fit this robot or "
        "policy, and its warnings say little. Make one that does with halo fit or halo build."
    )


def _blind_spots(trace: Trace) -> str:
    stale = seconds_by_reason(trace, Level.STALE)
    if sum(stale.values()) < 0.1:
        return ""
    total = span(sum(stale.values()))
    reason = next((cause for cause in stale if not cause.startswith(_GAP)), None)
    if reason is None:
        return f"Gaps in the data hide {total}."
    return sentence(f"for {total} nothing could be judged: {reason}")


def seconds_by_reason(trace: Trace, level: Level) -> dict[str, float]:
    """Return the seconds that each reason of a level stood, the longest first."""
    seconds: dict[str, float] = {}
    for spell in trace.spells:
        if spell.level == level:
            seconds[spell.reason] = seconds.get(spell.reason, 0.0) + spell.end - spell.start
    return dict(sorted(seconds.items(), key=lambda item: -item[1]))
