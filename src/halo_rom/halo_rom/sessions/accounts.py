"""One incident in plain sentences."""

import numpy as np

from halo_rom.sessions import jolts
from halo_rom.sessions.departure import Departure
from halo_rom.sessions.incidents import Incident, Kind
from halo_rom.sessions.trace import Trace
from halo_rom.sessions.words import counted, direction, joint_label, listed, span

TITLES = {
    Kind.FALL: "Fall",
    Kind.FALLING: "Unresolved fall warning",
    Kind.FAULT: "Lasting fault",
    Kind.NEAR_FALL: "Near fall",
    Kind.DISTURBANCE: "Disturbance",
    Kind.LASTING_WARNING: "Lasting warning",
}


def account(trace: Trace, incident: Incident, departure: Departure | None) -> str:
    """Return what happened, how it ended and how it began."""
    parts = list(_event(trace, incident))
    if incident.kind != Kind.FAULT and (jolt := jolts.find_jolt(trace.frames, incident.start)):
        change = f"{np.hypot(*jolt.change):.1f} m/s {direction(*jolt.change)}"
        parts.append(
            f"It began at {jolt.time:.2f} s with a jolt of {change}, as from a push or a trip."
        )
    if departure is not None:
        parts.append(_first_joints(trace, departure))
    return " ".join(parts)


def _event(trace: Trace, incident: Incident) -> tuple[str, str]:
    kind, time, reason, end = incident.kind, incident.time, incident.reason, incident.end
    ending = f"The alarm still stood when the data ended at {end:.1f} s."
    if incident.cleared:
        ending = f"The alarm cleared at {end:.1f} s."
    if kind == Kind.FALL:
        return _fall(trace, time), _lead(incident)
    if kind == Kind.FALLING:
        return f"A fall warning came at {time:.2f} s ({reason}).", ending
    if kind == Kind.FAULT:
        return f"From {time:.1f} s the monitor reported {reason}.", ending
    if kind == Kind.LASTING_WARNING:
        return f"A warning stood from {time:.1f} s ({reason}).", ending
    steps = len(trace.steps.time[trace.steps.during(incident.start, end)])
    if incident.cleared:
        ending = f"The robot recovered in {span(end - incident.start)}"
        ending += f" and {counted(steps, 'step')}." if steps else "."
    if kind == Kind.NEAR_FALL:
        return f"A fall warning came at {time:.2f} s ({reason}).", ending
    return f"The gait was disturbed at {time:.1f} s ({reason}).", ending


def _fall(trace: Trace, time: float) -> str:
    lean = trace.frames.lean[trace.frames.time.searchsorted(time) :][:1].ravel()
    # A robot that collapses upright has no direction, and NaN is not above anything.
    if lean.size and np.hypot(*lean) > 0.4:
        return f"The robot fell {direction(*lean)}, and was down at {time:.2f} s."
    return f"The robot was down at {time:.2f} s."


def _lead(incident: Incident) -> str:
    first, critical = incident.spells[0], incident.first_critical
    if critical is None or first.start >= incident.time:
        return "No warning came before."
    text = f"The first warning came {span(incident.time - first.start)} earlier ({first.reason})"
    if first.start < critical.start < incident.time:
        return f"{text}, and CRITICAL {span(incident.time - critical.start)} earlier."
    return f"{text}."


def _first_joints(trace: Trace, departure: Departure) -> str:
    names, first = list(trace.joints), departure.left_at[0]
    together = np.array(departure.joints)[departure.left_at <= first + 0.03]
    labels = [joint_label(names[joint]) for joint in together]
    return f"First to leave the gait, at {first:.2f} s: {listed(labels)}."
