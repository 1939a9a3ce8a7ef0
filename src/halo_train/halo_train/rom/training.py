"""The optimisation loop, with checkpoints."""

import copy
import hashlib
import pickle
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import torch
from pytorch_optimizer import SOAP
from torch import nn

from halo_impact_detector.common.atomic import replacing
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.common.progress import Progress, silent
from halo_train.recipe import Recipe
from halo_train.rom.batches import Batches
from halo_train.rom.losses import model_losses
from halo_train.rom.networks import ReducedModel
from halo_train.rom.region_losses import Suspects, margin_loss

_VALIDATE_EVERY = 100
_WARM_UP = 50
_LARGEST_FACTOR = 256
"""SOAP leaves wider sides of a layer alone. They would take a third of the time."""


@dataclass(frozen=True)
class Session:
    """The circumstances of one fit."""

    seed: int = 0
    device: str = "cpu"
    progress: Progress = silent
    checkpoint: Path | None = None
    """Written as training goes. A fit of the same data and recipe resumes from it."""


class Trainer:
    """Trains a model in place, and shapes its region where the recipe has a margin loss."""

    def __init__(
        self, model: ReducedModel, recipe: Recipe, train: Batches, validation: Batches
    ) -> None:
        self.model, self._suspects = model, Suspects(model.latent_size, model.shape.even)
        self._all = nn.ModuleList([model, self._suspects]).to(train.device)
        self._recipe, self._train, self._held_out = recipe, train, validation.fixed_windows()
        self.shapes_region = bool(recipe.margin_weight)
        parameters, rate, decay = self._all.parameters(), recipe.learning_rate, recipe.weight_decay
        self._optimiser: torch.optim.Optimizer = (
            SOAP(
                parameters,
                rate,
                (0.9, 0.98),
                weight_decay=decay,
                precondition_frequency=40,
                max_precondition_dim=_LARGEST_FACTOR,
            )
            if recipe.optimiser == "soap"
            else torch.optim.Adam(parameters, rate)
        )

    def run(self, session: Session) -> None:
        """Train, and end on the weights with the least validation error.

        A region only settles as the rate decays, so with one the last weights are kept.
        """
        key, total = self._key(session.seed), self._recipe.steps
        state = self._resume(session.checkpoint, key)
        for step in range(state["step"], total):
            self.step(step, session.seed)
            if (step + 1) % _VALIDATE_EVERY and step + 1 < total:
                continue
            error = self.validation_error()
            if not np.isfinite(error):
                raise HaloError("Fitting diverged. Check the data for wild values.")
            if error < state["error"] or self.shapes_region:
                state |= {"error": error, "best": copy.deepcopy(self._all.state_dict())}
            if session.checkpoint is not None:
                state |= {"step": step + 1, "weights": self._all.state_dict()}
                with replacing(session.checkpoint) as scratch:
                    torch.save(state | {"optimiser": self._optimiser.state_dict()}, scratch)
            session.progress("Fitting the model", step + 1, total)
        self._all.load_state_dict(state["best"])
        self._all.cpu()

    def step(self, step: int, seed: int) -> None:
        """Make one update. Its randomness depends on the step alone, so resuming is exact."""
        recipe, model, done = self._recipe, self.model, step / self._recipe.steps
        rng = np.random.default_rng([seed, step])
        torch.manual_seed(rng.integers(2**62))
        losses = model_losses(model, self._train.windows(rng), recipe)
        loss = torch.stack(list(losses.values())).sum()
        if self.shapes_region:
            rows, history, doomed = self._train.labelled(rng)
            # Noise keeps the encoder from learning each fall by heart.
            context = model.infer(history._replace(inputs=_blurred(history.inputs, recipe)))
            latent, even = model.encode(_blurred(rows, recipe), context), model.shape.even
            loss += recipe.margin_weight * margin_loss(latent, doomed)
            loss += recipe.decrease_weight * self._suspects.decrease_loss(
                model.latent_map, latent, context[:, :even], recipe.contraction
            )
        self._optimiser.zero_grad()
        loss.backward()  # type: ignore[no-untyped-call]
        if recipe.optimiser == "soap":
            nn.utils.clip_grad_norm_(self._all.parameters(), 50.0)
            share = min((step + 1) / _WARM_UP, 1.0, 1.5 * (1 - done) + 0.003)
            self._optimiser.param_groups[0]["lr"] = share * recipe.learning_rate
        self._optimiser.step()

    @torch.no_grad()
    def validation_error(self) -> float:
        """Return the reconstruction and multi-step prediction losses on held-out windows."""
        losses = model_losses(self.model, self._held_out, self._recipe)
        return float(sum(losses.get(name, 0.0) for name in ("rec_x", "pred", "landing")))

    def _key(self, seed: int) -> str:
        digest = hashlib.sha256(f"{self._recipe} {seed}".encode() + self._train.rows.tobytes())
        for tensor in self.model.parameters():
            digest.update(tensor.detach().cpu().numpy().tobytes())
        return digest.hexdigest()

    def _resume(self, checkpoint: Path | None, key: str) -> dict[str, Any]:
        state: dict[str, Any] = {}
        if checkpoint is not None and checkpoint.is_file():
            try:
                state = torch.load(checkpoint, self._train.device, weights_only=True)
            except (RuntimeError, EOFError, pickle.UnpicklingError):
                state = {}
        if state.get("key") != key:
            best = copy.deepcopy(self._all.state_dict())
            return {"key": key, "step": 0, "error": self.validation_error(), "best": best}
        self._all.load_state_dict(state["weights"])
        self._optimiser.load_state_dict(state.pop("optimiser"))
        return state


def _blurred(values: torch.Tensor, recipe: Recipe) -> torch.Tensor:
    return values + recipe.margin_noise * torch.randn_like(values)
