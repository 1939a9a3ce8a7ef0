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

    clean_starts: int = 128
    """Rollouts of the ideal robot from the paper's random starts, without sensor noise."""
    start_seconds: float = 4.0
    driven: int = 2560
    """Undisturbed rollouts. Like all that follow, of flawed robots under a joystick."""
    drive_seconds: float = 10.0
    faulty: int = 1024
    """Rollouts in which a leg's encoder slips or its motor weakens."""
    pushed: int = 5120
    """Rollouts that are pushed again and again."""
    pushes: int = 6
    """Pushes in each of them, unless it falls first."""
    push_share: float = 0.75
    """Their forces are uniform up to this share of the level at which half of trials fall."""
    push_interval: tuple[float, float] = (1.8, 3.2)
    """Seconds between pushes."""
    timestep: float = 0.002
    """Physics step of these rollouts, s. Scores are always taken at the simulator's own. A longer
    one is faster, but a G1 then shakes more than it does where it is scored."""
    flawed: bool = True
    """False keeps the ideal robot at its usual command, as in the paper."""
    push_limit_trials: int = 256
    """Trials that find that level."""

    latent_size: int = 12
    hidden: tuple[int, ...] = (256, 128, 64)
    """The encoder's layers. The decoder's are the reverse."""
    map_hidden: tuple[int, ...] = (128, 128, 128)
    history: int = 0
    """Touchdowns that the context is inferred from. 0 models one gait, without landings."""
    context_size: tuple[int, int] = (12, 8)
    """Its learned values: those that a mirror keeps, and those that it negates."""
    context_hidden: tuple[int, ...] = (128, 96)
    follows_gait: bool = False
    """Model only how each value departs from its recent mean, which any controller allows."""
    stride_map: bool = False
    """Map one foot's touchdown to its next, as in the paper, rather than to the other foot's."""
    window: int = 8
    """The paper's K: returns in a window that is scored."""
    skip: int = 1
    """Returns dropped at the start of a simulated rollout."""

    train_window: int = 5
    """Returns in a window that is trained on."""
    encoded: int = 0
    """How many of them the one-step losses take. 0 takes all, as the paper does."""
    early_returns: int = 2
    """A window begins as often at so many returns after a disturbance as at a rollout's first."""
    later_windows: float = 0.15
    """How often it begins at any other, relative to that."""
    clean_weight: float = 1.0
    """How often a window of a rollout without pushes is drawn, relative to another."""
    steps: int = 2000
    batch: int = 128
    optimiser: str = "soap"
    """"adam" at a constant rate as in the paper, or "soap" with a rate that decays."""
    learning_rate: float = 3e-3
    weight_decay: float = 0.0
    """SOAP's own, on top of the paper's loss."""
    squared: bool = True
    """As in the paper. Unsquared, a few wild windows do not outweigh the many near the gait."""
    reconstruction_weight: float = 1.0
    latent_weight: float = 1.0
    """Of the one-step loss in the latent space."""
    prediction_weight: float = 1.0
    """Of the multi-step loss. A small latent space must choose between it and reconstruction."""
    landing_weight: float = 3.0
    gait_weight: float = 0.5
    """Of the loss that makes a context's fixed point the gait that follows."""
    margin_weight: float = 4.0
    """Of the loss that puts recoveries inside the region and states before a fall outside."""
    margin_noise: float = 0.0
    """Added to that loss's normalised inputs."""
    decrease_weight: float = 10.0
    """Of the loss that makes V decrease throughout the region."""
    contraction: float = 0.8
    """That loss asks each return to shrink V to this share."""

    missed_falls: float = 0.02
    """With 95% confidence, at most this share of the pushes that land inside end in a fall."""
    rollout_timestep: float = 0.005
    """Physics step for rollouts from decoded states, s."""
    fall_trials: int = 5632
    """Trials that train and calibrate the fall warning. 0 leaves it out."""
    report_samples: int = 256
    """The size of the evaluation in the report of `halo build`. 0 leaves out the verdict too."""
    verdict_trials: int = 64
    """Pushes in each direction at each command, which size the whole verdict. 0 leaves it out."""
    chosen: tuple[str, ...] = ()
    """The fields that the user set, which are not sized to the data."""

    def single_push(self, limit: float) -> Pushes:
        """Return the pushes that score recoveries: one to a trial, once the gait has settled."""
        settled, recovered = self.push_interval
        return Pushes(max(3.0, recovered), limit, first=(settled, max(settled + 1.2, recovered)))

    def shared_by(self, policies: int) -> "Recipe":
        """Return the recipe for each policy of a bundle that is to suit any controller.

        It learns no faults: under an unknown controller, a limp may be the gait.
        """
        driven, pushed = (self.driven + self.faulty // 2) // policies, self.pushed // policies
        recipe = replace(self, clean_starts=0, faulty=0, driven=driven, pushed=pushed)
        return replace(recipe, follows_gait=True, push_limit_trials=min(self.push_limit_trials, 96))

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
    "flawed": False,
    "history": 0,
    "stride_map": True,
    "encoded": 0,
    "early_returns": 0,
    "later_windows": 0.0,
    "clean_weight": 1.0,
    "squared": True,
    "reconstruction_weight": 1.0,
    "latent_weight": 1.0,
    "prediction_weight": 1.0,
    "optimiser": "adam",
    "learning_rate": 1e-3,
    "margin_weight": 0.0,
    "decrease_weight": 0.0,
}
"""What the paper's recipe is for every system."""
