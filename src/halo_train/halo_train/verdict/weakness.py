"""Names a policy's weakest point in one sentence.

A fall under a plain command comes first, and then a command that it does not follow. After those,
it is the push or margin with the least reserve over what an ordinary deployment may ask.
"""

from typing import Any

from halo_sim.simulation.simulator import PUSH_DURATION
from halo_train.verdict.commands import describe
from halo_train.verdict.margins import MARGINS
from halo_train.verdict.measures import Verdict, quantity

EVERYDAY_PUSH = 0.5
"""An ordinary shove changes the whole robot's velocity by this much, m/s."""
_PHRASES = {
    "delay": "command delay: half of the robots fall at {}",
    "friction": "a slippery floor: half of the robots fall at a friction of {}",
    "payload": "payload: half of the robots fall under {}",
    "uphill": "a slope: half of the robots fall at {} uphill",
    "downhill": "a slope: half of the robots fall at {} downhill",
    "motor_strength": "weak motors: half of the robots fall at {} of full strength",
}


def weakest_point(verdict: Verdict) -> str:
    """Return the sentence."""
    rows = verdict["tracking"]["commands"]
    for gait, least in (("falls", 0.0), ("stalls", 0.5), ("shuffles", 0.5)):
        bad = [row for row in rows if row["gaits"].get(gait, 0) > least * row["robots"]]
        if bad:
            return f"Its weakest point is that it {gait} {_worst_command(bad, gait)}."
    reserves = [_weakest_push(verdict)]
    for name, entry in verdict["margins"].items():
        margin, half = MARGINS[name], entry["half"]
        if half["beyond"] <= 0:
            words = _PHRASES[name].format(quantity(half, margin.digits, margin.unit))
            reserves.append((_reserve(name, half["value"], entry["everyday"]), words))
    return f"Its weakest point is {min(reserves)[1]}."


def _worst_command(rows: list[dict[str, Any]], gait: str) -> str:
    row = max(rows, key=lambda row: (not any(row["command"]), row["gaits"][gait]))
    asked = f"at {describe(row['command'])}" if any(row["command"]) else "when told to stand"
    others = len(rows) - 1
    more = f", and at {others} other command{'s' * (others > 1)}" if others else ""
    unpushed = "unpushed " * (gait == "falls")
    return f"{unpushed}{asked} ({row['gaits'][gait]} of {row['robots']} robots){more}"


def _weakest_push(verdict: Verdict) -> tuple[float, str]:
    cells = [(r, *pair) for r in verdict["pushes"] for pair in r["directions"].items()]
    row, way, figure = min(cells, key=lambda cell: cell[2]["value"])
    command = describe(row["command"])
    when = f" {'at' if any(row['command']) else 'when'} {command}" * verdict["biped"]
    words = f"a push {way}{when}: half of the robots fall at {quantity(figure, 0, 'N')}"
    return figure["value"] * PUSH_DURATION / verdict["mass"] / EVERYDAY_PUSH, words


def _reserve(name: str, value: float, everyday: float) -> float:
    """Return how many times the everyday demand it takes to fell the robot."""
    if name == "friction":
        return everyday / value
    return (1 - value) / (1 - everyday) if name == "motor_strength" else value / everyday
