"""A made-up walk of a G1 with the statuses that a test dictates, as a session's trace."""

from dataclasses import replace

import numpy as np

from halo_impact_detector.events import Frame, Touchdown
from halo_rom.monitor.monitor import Monitor
from halo_rom.monitor.status import Level, Status
from halo_rom.sessions.trace import Tracer
from support.events import plain_bundle
from support.streams import G1

START = 1000.0
"""The clock at the first sample."""
KNEES = [G1.state_names.index(f"{side}_knee_joint.position") for side in G1.feet]


def session(alarms=(), duration=30.0, change=lambda time, state: None, gap=(0, 0)):
    """A step every 0.3 s, OK but for the (start, end, level, reason) `alarms`.

    `change` edits each state in place. There is no data during `gap`.
    """
    tracer, monitor = Tracer(G1), Monitor(plain_bundle())
    judged = monitor.on_touchdown(Touchdown(0.0, 0, state_at(0.0)))
    for tick in range(round(50 * duration)):
        time, foot = tick / 50, tick // 15 % 2
        if gap[0] <= time < gap[1]:
            tracer.hear(None, Status(START + gap[0], Level.STALE, "no data for 0.25 s or more"))
            continue
        state = state_at(time)
        change(time, state)
        verdicts = [(Level[name], why) for start, end, name, why in alarms if start <= time < end]
        status = Status(START + time, *(verdicts or [(Level.OK, "steady")])[-1])
        if tick % 15 == 0:
            step = Touchdown(START + time, foot, state, START + time)
            ratio = 2.0 if "outside" in status.reason else 0.1
            tracer.hear(replace(judged, touchdown=step, ratio=ratio), status)
        rest = (np.zeros(6), np.zeros(3), 0.02, 0.75, True, True, tick // 15)
        tracer.hear(Frame(START + time, state, foot, *rest), status)
    return tracer.trace(START, duration)


def state_at(time):
    """Upright, with the base above the middle of the feet and the knees bending in turn."""
    state, foot = np.zeros(len(G1.state_names)), round(50 * time) // 15 % 2
    state[:4] = 0.1, (0.12, -0.12)[foot], 0.75, 1.0
    state[KNEES] = 0.3 + 0.2 * np.cos(2 * np.pi * time / 0.6 + np.array([0, np.pi]))
    return state
