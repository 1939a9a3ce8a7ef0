"""The delay, floor, load, slope and motor strength at which a policy falls."""

from dataclasses import dataclass, replace

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_sim.running.condition_options import OPTIONS
from halo_sim.systems.system import System
from halo_train.verdict.findings import Findings
from halo_train.verdict.probes import Probes, Rig
from halo_train.verdict.threshold import Scale, Threshold, search

SECONDS = 10.0
"""A robot that stays up this long from its start has held."""
SHARES = {"starts": 0.1, "half": 0.5, "most": 0.9}
"""Each margin is given where these shares of robots fall."""


@dataclass(frozen=True)
class Margin:
    """One condition to make worse, in the unit of its option of `halo run`."""

    label: str
    unit: str
    option: str
    scale: Scale
    everyday: float
    """What an ordinary deployment may ask. It only ranks the margins, to name the weakest."""
    sign: int = 1
    """Of the option's value."""
    digits: int = 0


MARGINS = {
    "delay": Margin("Command delay", "ms", "delay_ms", Scale(0, 400, "square"), 20),
    "friction": Margin("Floor friction", "", "friction", Scale(1, 0.01, "log"), 0.4, digits=2),
    "payload": Margin("Payload", "kg", "payload", Scale(0, 3, "square"), 0.15, digits=1),
    "uphill": Margin("Slope uphill", "°", "slope_deg", Scale(0, 45), 5, digits=1),
    "downhill": Margin("Slope downhill", "°", "slope_deg", Scale(0, 45), 5, -1, digits=1),
    "motor_strength": Margin("Motor strength", "", "motor_strength", Scale(1, 0), 0.8, digits=2),
}
"""The payload is in multiples of the robot's mass here."""
_NEUTRAL = {"delay": 0.0, "payload": 0.0, "slope": 0.0, "motor_strength": 1.0}
_OF_THE_FLOOR = ("friction", "uphill", "downhill")


def mass(system: System) -> float:
    """Return the model's mass in kg."""
    return float(system.spec().compile().body_mass.sum())


def margins_of(system: System) -> dict[str, Margin]:
    """Return the margins that bear on a system. One that only moves up and down has no floor's."""
    load, kg = MARGINS["payload"], mass(system)
    heaviest = min(load.scale.hardest * kg, OPTIONS["payload"].limits[1])
    load = replace(load, scale=replace(load.scale, hardest=heaviest), everyday=load.everyday * kg)
    return {
        name: margin
        for name, margin in (MARGINS | {"payload": load}).items()
        if 0 in system.push_axes or name not in _OF_THE_FLOOR
    }


def find_margins(rig: Rig, trials: int) -> list[Findings]:
    """Spend `trials` on each margin, at the usual command and from the starts of `halo run`."""
    margins = margins_of(rig.system)

    # Trials share a batch, which is far cheaper, where a value leaves the other robots as they are.
    neutral = _NEUTRAL if rig.system.flaws is None else {"motor_strength": 1.0}
    options = [OPTIONS[margin.option] for margin in margins.values()]

    def trial(name: str, stresses: Array) -> list[Array]:
        triples = zip(margins.values(), options, stresses, strict=True)
        values = np.concatenate([m.sign * o.to_si * m.scale(stress) for m, o, stress in triples])
        kinds = np.repeat([option.condition for option in options], stresses.shape[1])
        groups, batches = np.where(np.isin(kinds, list(neutral)), "", kinds), []
        for own in (groups == group for group in np.unique(groups)):
            conditions = {
                kind: np.where(kinds == kind, values, neutral.get(kind, np.nan))[own]
                for kind in np.unique(kinds[own]).tolist()
            }
            commands = np.tile(rig.system.command, (own.sum(), 1))
            batches.append(Probes(commands, np.full(own.sum(), SECONDS), conditions=conditions))
        places = np.argsort(np.argsort(groups, kind="stable"))
        results = rig.run(f"Finding the margins, {name}", batches)
        return [result["fell"][places] for result in results]

    curves = [[Threshold() for _ in margins] for _ in rig.subjects]
    search(trial, curves, trials, rig.rng("Finding the margins"))
    return [_findings(margins, dict(zip(margins, own, strict=True))) for own in curves]


def _findings(margins: dict[str, Margin], curves: dict[str, Threshold]) -> Findings:
    entries = {
        name: {key: margin.scale.figure(*curves[name].stress(s)) for key, s in SHARES.items()}
        | {"unit": margin.unit, "everyday": margin.everyday}
        for name, margin in margins.items()
    }
    scores = {f"margin.{name}": ~curve.fell for name, curve in curves.items()}
    return Findings({"margins": entries, "margin_seconds": SECONDS}, scores)
