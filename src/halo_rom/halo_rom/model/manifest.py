"""A bundle's manifest, read and checked. Version 1 is version 2 without its optional entries."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_rom.model.context import ContextShape
from halo_rom.model.normalisation import Normalisation
from halo_rom.model.region import Region

HORIZON = 9
"""Steps that a prediction looks ahead."""
SIGNS = ("region", "reconstruction", "surprise", "step_time", "fault")
"""What can give a WARNING."""


@dataclass(frozen=True)
class Levels:
    """An alarm's thresholds. The default is never raised."""

    raise_above: float = math.inf
    clear_below: float = math.inf


@dataclass(frozen=True)
class Alarms:
    """When the monitor warns."""

    levels: dict[str, Levels]
    """For each of `SIGNS`."""
    good_steps: int
    """Steps in a row without a warning that it takes to read OK after one."""
    learning_steps: int
    """Steps at the start of a walk that only teach the context, and read IDLE."""
    fall: dict[str, Any] | None
    """The fall warning's entry, which its alarm reads."""


@dataclass(frozen=True)
class Adaptation:
    """What `halo fit --from` changed, in normalised rows."""

    origin: Array
    """(F, n) how far this robot's gait lies from the model's, for each foot."""
    correction: Array
    """(F, 1 + nz + nc, n) from 1, the latent state and the context to the decoder's error."""
    landings: Array | None
    """(F, 9, 9, 4) from each landing's `adaptation_terms` to its error, in SI units."""


@dataclass(frozen=True)
class Simulated:
    """What was simulated to make the bundle. Scores are stored only for the same."""

    system: str
    digest: str | None
    """Of the policy. None for a bundle of several."""
    flawed: bool
    command: list[float] | None
    """The usual command. None is the system's."""
    commands: list[list[float]] | None
    """The joystick's lowest and highest command. None for a single gait."""


@dataclass(frozen=True)
class Manifest:
    """The entries that HALO acts on, and the record of how the bundle was made."""

    robot: str
    builds: dict[str, list[str]]
    """The robots that the bundle fits, each with the names of its whole state."""
    feet: tuple[str, ...]
    state_names: tuple[str, ...]
    state_units: tuple[str, ...]
    steps_per_return: int
    region: Region
    normalisation: Normalisation
    """Of the state."""
    rows: Normalisation
    """Of what the networks see: the state and, where the model has landings, the step."""
    context: ContextShape
    usual_context: Array
    """(F, nc) the usual gait, as each foot sees it."""
    radius_factors: Array
    """(9, 2) make the landing network's radii hold 90% of held-out steps."""
    adaptation: Adaptation | None
    alarms: Alarms
    step_time: float
    push_limit: float | None
    simulated: Simulated | None
    scores: dict[str, Any]
    data: dict[str, Any]
    recipe: dict[str, Any]
    seed: int | None
    command: str

    @property
    def has_landings(self) -> bool:
        """Whether the model predicts each step's place and time itself."""
        return len(self.rows.scale) > len(self.state_names)

    @classmethod
    def read(cls, entries: Mapping[str, Any]) -> "Manifest":
        """Raises KeyError, TypeError or ValueError if an entry is missing or does not fit."""
        robot, names = str(entries["robot"]), tuple(entries["state_names"])
        feet, gait = tuple(entries["feet"]), entries.get("gait", {})
        region = Region.from_json(entries["region"])
        state = Normalisation.from_json(entries["normalisation"])
        landings, family = entries.get("landings"), dict(entries.get("context") or {})
        rows = state.with_step(landings["mean"], landings["scale"]) if landings else state
        usual, context = family.pop("usual", []), ContextShape(**family)
        usual = _array(usual, context.size)
        factors = (landings or {}).get("radius_factors", np.ones((HORIZON, 2)))
        adapted = entries.get("adaptation")
        width, inputs = len(rows.scale), 1 + len(region.z_star) + context.size
        builds = dict(entries.get("builds") or {robot: list(names)})
        if len(state.scale) != len(names) or any(set(names) - set(b) for b in builds.values()):
            raise ValueError("its state names do not match its normalisation or its robots")
        return cls(
            robot=robot,
            builds=builds,
            feet=feet,
            state_names=names,
            state_units=tuple(entries.get("state_units") or [""] * len(names)),
            steps_per_return=int(entries["steps_per_return"]),
            region=region,
            normalisation=state,
            rows=rows,
            context=context,
            usual_context=np.array([usual, context.mirrored(usual)][: len(feet)]),
            radius_factors=_array(factors, HORIZON, 2),
            adaptation=adapted
            and Adaptation(
                _array(adapted["origin"], len(feet), width),
                _array(adapted["correction"], len(feet), inputs, width),
                adapted.get("landings") and _array(adapted["landings"], len(feet), HORIZON, 9, 4),
            ),
            alarms=_alarms(entries.get("alarms", {})),
            step_time=float(gait.get("step_time") or math.nan),
            push_limit=gait.get("push_limit"),
            simulated=_simulated(entries.get("policy")),
            scores=dict(entries.get("scores", {})),
            data=dict(entries.get("data", {})),
            recipe=dict(entries.get("recipe", {})),
            seed=entries.get("seed"),
            command=entries.get("command") or "",
        )


def _array(values: Any, *shape: int) -> Array:
    array = np.array(values, float).reshape(shape)
    if not np.isfinite(array).all():
        raise ValueError("it holds NaN")
    return array


def _alarms(entry: Mapping[str, Any]) -> Alarms:
    levels = dict.fromkeys(SIGNS, Levels()) | {"region": Levels(1.0, 0.9)}
    for name in SIGNS:
        if entry.get(name):
            levels[name] = Levels(float(entry[name]["raise"]), float(entry[name]["clear"]))
    counts = int(entry.get("good_steps", 1)), int(entry.get("learning_steps", 0))
    return Alarms(levels, *counts, entry.get("fall"))


def _simulated(entry: Mapping[str, Any] | None) -> Simulated | None:
    if not entry:
        return None
    flawed, commands = bool(entry.get("flawed")), (entry.get("command"), entry.get("commands"))
    return Simulated(str(entry["system"]), entry.get("digest"), flawed, *commands)
