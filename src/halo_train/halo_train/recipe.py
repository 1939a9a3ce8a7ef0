"""How much to simulate and how to fit, by system and preset."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from halo_impact_detector.common.errors import unknown
from halo_train.rollouts.scenarios import Pushes

PRESETS = ("default", "quick", "paper")
_RECIPES = Path(__file__).parent / "recipes"


@dataclass(frozen=True)
class Recipe:
    """The defaults suit a biped. `recipes/<robot>.yaml` overrides them, preset by preset."""

    clean_starts: int = 256
    """Rollouts of the ideal robot from the paper's random starts, without sensor noise."""
    start_seconds: float = 4.0
    driven: int = 1024
    """Undisturbed rollouts. Like all that follow, of flawed robots under a joystick."""
    drive_seconds: float = 10.0
    faulty: int = 1024
    """Rollouts in which a leg's encoder slips or its motor weakens."""
    pushed: int = 4096
    """Rollouts that are pushed again and again."""
    pushes: int = 6
    """Pushes in each of them, unless it falls first."""
    push_share: float = 0.75
    """Their forces are uniform up to this share of the level at which half of trials fall."""
    push_interval: tuple[float, float] = (1.8, 2.6)
    """Seconds between pushes."""
    timestep: float = 0.004
    """Physics step of these rollouts, s. Scores are always taken at the simulator's own."""
    flawed: bool = True
    """False keeps the ideal robot at its usual command, as in the paper."""
    push_limit_trials: int = 384
    """Trials that find that level."""

    latent_size: int = 12
    hidden: tuple[int, ...] = (256, 128, 64)
    """The encoder's layers. The decoder's are the reverse."""
    map_hidden: tuple[int, ...] = (128, 128, 128)
    stride_map: bool = False
    """Map one foot's touchdown to its next, as in the paper, rather than to the other foot's."""
    window: int = 8
    """The paper's K: returns in a window that is scored."""
    skip: int = 1
    """Returns dropped at the start of a simulated rollout."""

    train_window: int = 5
    """Returns in a window that is trained on."""
    later_windows: float = 0.15
    """How often a window begins later in a trajectory, relative to its first return."""
    clean_weight: float = 1.0
    """How often a window of a noise-free rollout is drawn, relative to another."""
    steps: int = 2000
    batch: int = 128
    optimiser: str = "soap"
    """"adam" at a constant rate as in the paper, or "soap" with a rate that decays."""
    learning_rate: float = 3e-3
    prediction_weight: float = 1.0
    """Of the multi-step loss. A small latent space must choose between it and reconstruction."""
    squared_prediction: bool = True
    """As in the paper. Unsquared, a few wild windows do not outweigh the many near the gait."""
    margin_weight: float = 4.0
    """Of the loss that puts recoveries inside the region and states before a fall outside."""
    decrease_weight: float = 10.0
    """Of the loss that makes V decrease throughout the region."""
    contraction: float = 0.85
    """That loss asks each return to shrink V to this share."""
    reach_weight: float = 0.0
    """Of the loss that keeps the decoder from inventing wild states where there is no data."""

    missed_falls: float = 0.002
    """c* is lowered until at most this share of held-out pushes that land inside end in a fall."""
    check_samples: int = 2048
    """`halo build` also lowers it until this many states decoded from the boundary stay up."""
    check_seconds: float = 2.5
    rollout_timestep: float = 0.005
    """Physics step for rollouts from decoded states, s."""
    fall_trials: int = 6144
    """Trials that train and calibrate the fall warning. 0 leaves it out."""
    report_samples: int = 256
    """The size of the evaluation that `halo build` puts in its report. 0 leaves it out."""
    chosen: tuple[str, ...] = ()
    """The fields that the user set, which are not sized to the data."""

    def single_push(self, limit: float) -> Pushes:
        """Return the pushes that score recoveries: one to a trial, once the gait has settled."""
        settled, recovered = self.push_interval
        return Pushes(max(3.0, recovered), limit, first=(settled, max(settled + 1.2, recovered)))

    def overridden(
        self, rollouts: int | None = None, steps: int | None = None, latent_size: int | None = None
    ) -> "Recipe":
        """Return the recipe with this many rollouts in all, training steps or latent dimensions."""
        given = {"steps": steps, "latent_size": latent_size}
        chosen: dict[str, Any] = {name: value for name, value in given.items() if value}
        recipe = replace(self, chosen=tuple(chosen), **chosen)
        if rollouts is None:
            return recipe
        kinds = {name: getattr(self, name) for name in ("driven", "faulty", "pushed")}
        share = rollouts / (self.clean_starts + sum(kinds.values()))
        counts: dict[str, Any] = {name: int(share * count) for name, count in kinds.items()}
        trials = min(self.push_limit_trials, max(rollouts, 32))
        rest = rollouts - sum(counts.values())
        return replace(recipe, clean_starts=rest, push_limit_trials=trials, **counts)


def load_recipe(robot: str, preset: str = "default") -> Recipe:
    """Return a robot's recipe. A robot without a file of its own gets the biped's."""
    if preset not in PRESETS:
        raise unknown("preset", preset, PRESETS)
    own = {path.stem: path for path in _RECIPES.glob("*.yaml")}
    presets = yaml.safe_load(own.get(robot, own["biped"]).read_text())
    paper = _PAPER if preset == "paper" else {}
    settings = (presets.get("default") or {}) | paper | (presets.get(preset) or {})
    fields: dict[str, Any] = {k: tuple(v) if type(v) is list else v for k, v in settings.items()}
    return Recipe(**fields)


_PAPER: dict[str, Any] = {
    "driven": 0,
    "faulty": 0,
    "pushed": 0,
    "timestep": 0.002,
    "flawed": False,
    "stride_map": True,
    "later_windows": 0.0,
    "clean_weight": 1.0,
    "prediction_weight": 1.0,
    "squared_prediction": True,
    "optimiser": "adam",
    "learning_rate": 1e-3,
    "margin_weight": 0.0,
    "decrease_weight": 0.0,
    "reach_weight": 0.0,
    "check_samples": 0,
}
"""What the paper's recipe is for every system."""
