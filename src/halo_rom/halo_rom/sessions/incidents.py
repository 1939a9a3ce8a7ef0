"""Sorts a session's alarms into incidents, by their levels and reasons alone."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from halo_rom.monitor.fall.alarm import DOWN
from halo_rom.monitor.faults import FAULT
from halo_rom.monitor.status import Level
from halo_rom.monitor.step_alarms import RECOVERING
from halo_rom.sessions.jolts import find_jolt
from halo_rom.sessions.trace import Spell, Trace

_CALM = 1.0
"""Seconds without a warning that end an incident."""
_SETTLED = 3.0
"""The same for a fall or a fault, whose alarms come and go while their cause stays."""
_LASTING = 5.0
"""Seconds of warnings that are too many for one disturbance."""
_MANY_STEPS, _FAR_OUTSIDE, _LONG = 5, 4.0, 2.0
"""A start, a stop or a new command can raise a warning too. With no jolt before it, an incident
takes this many odd steps, or this V/c*, or, between steps, this many seconds."""


class Kind(IntEnum):
    """In order of weight."""

    FALL = 0
    FALLING = 1
    """CRITICAL when the data ended, so that the outcome is unknown."""
    FAULT = 2
    NEAR_FALL = 3
    DISTURBANCE = 4
    LASTING_WARNING = 5


@dataclass(frozen=True)
class Incident:
    """Alarms with one cause. Times are seconds from the first sample."""

    kind: Kind
    spells: list[Spell]
    """Its alarms, beginning with the warnings that led up to it."""
    time: float
    """When the robot was down, or else when the alarm that gives the kind was raised."""
    reason: str
    cleared: bool
    """Whether usable data without this alarm came after it."""

    @property
    def start(self) -> float:
        """The time of the first warning."""
        return self.spells[0].start

    @property
    def end(self) -> float:
        """The time at which the last alarm ended."""
        return max(spell.end for spell in self.spells)

    @property
    def first_critical(self) -> Spell | None:
        """The first CRITICAL, if there was one."""
        return next((spell for spell in self.spells if spell.level == Level.CRITICAL), None)


def find_incidents(trace: Trace) -> list[Incident]:
    """Return the incidents in the order of time. A brief, mild warning is none."""
    spells = trace.spells
    warnings = _groups(spells, lambda s: s.level == Level.WARNING and not _is_fault(s), _CALM)
    criticals = _groups(spells, lambda s: s.level == Level.CRITICAL, _SETTLED, over_gaps=True)
    faults = _groups(spells, _is_fault, _LASTING, over_gaps=True)
    grave = [_critical(*group) for group in criticals]
    grave += [_led_by(Kind.FAULT, *group) for group in faults]
    minor = []
    for group, cleared in warnings:
        brief = group[-1].end - group[0].start <= _LASTING
        matters = _matters(group, trace)
        owner = next((i for i, other in enumerate(grave) if _belongs(group, other, matters)), None)
        if brief and owner is not None:
            joined = sorted(grave[owner].spells + group, key=lambda spell: spell.start)
            grave[owner] = replace(grave[owner], spells=joined)
        elif matters:
            passing = brief if cleared else group[-1].end - group[0].start <= _SETTLED
            kind = Kind.DISTURBANCE if passing else Kind.LASTING_WARNING
            minor.append(_led_by(kind, group, cleared))
    return sorted(grave + minor, key=lambda incident: incident.time)


def _is_fault(spell: Spell) -> bool:
    return spell.level == Level.WARNING and spell.reason.startswith(FAULT)


def _has_cause(spell: Spell) -> bool:
    return spell.reason != RECOVERING


def _groups(
    spells: list[Spell], wanted: Callable[[Spell], bool], calm: float, over_gaps: bool = False
) -> list[tuple[list[Spell], bool]]:
    """Join the wanted spells that lie under `calm` seconds apart. Say of each group if it cleared.

    With `over_gaps`, time without usable data does not count as calm.
    """
    groups: list[list[Spell]] = []
    cleared: list[bool] = []
    between, broken = np.inf, False
    for spell in spells:
        seconds = spell.end - spell.start
        if wanted(spell):
            if between >= calm:
                groups.append([])
                cleared.append(False)
            groups[-1].append(spell)
            between, broken, cleared[-1] = 0.0, False, False
        elif spell.level == Level.STALE:
            between += 0.0 if over_gaps else seconds
            broken |= seconds > _CALM
        else:
            between += seconds
            if groups and not broken and spell.level != Level.CRITICAL:
                cleared[-1] = True
    return list(zip(groups, cleared, strict=True))


def _critical(group: list[Spell], cleared: bool) -> Incident:
    down = next((spell for spell in group if spell.reason == DOWN), None)
    kind = Kind.FALL if down else Kind.NEAR_FALL if cleared else Kind.FALLING
    return Incident(kind, group, (down or group[0]).start, group[0].reason, cleared)


def _led_by(kind: Kind, group: list[Spell], cleared: bool) -> Incident:
    """Return an incident whose reason is the one that stood longest."""
    seconds: Counter[str] = Counter()
    for spell in group:
        seconds[spell.reason] += round(1000 * (spell.end - spell.start)) * _has_cause(spell)
    return Incident(kind, group, group[0].start, seconds.most_common(1)[0][0], cleared)


def _belongs(group: list[Spell], incident: Incident, matters: bool) -> bool:
    """Whether some warnings led up to a graver incident, or came in its wake."""
    # It takes several strides to tell a fault from a disturbance.
    before = _SETTLED if matters and incident.kind == Kind.FAULT else _CALM
    return group[-1].end >= incident.start - before and group[0].start <= incident.end + _CALM


def _matters(group: list[Spell], trace: Trace) -> bool:
    during = trace.steps.during(group[0].start, group[-1].end)
    ratios = trace.steps.ratio[during][trace.steps.odd[during]]
    seconds = sum(spell.end - spell.start for spell in filter(_has_cause, group))
    return bool(
        len(ratios) >= _MANY_STEPS
        or (ratios > _FAR_OUTSIDE).any()
        or (not ratios.size and seconds >= _LONG)
        or find_jolt(trace.frames, group[0].start)
    )
