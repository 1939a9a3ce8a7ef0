"""The model's networks on ONNX Runtime, over normalised rows and batches of any leading shape."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import onnxruntime

from halo_impact_detector.common.arrays import Array
from halo_rom.model.context import STEP_SIZE, History
from halo_rom.model.legs import STEP_SIGNS, Soles, chain_steps
from halo_rom.model.manifest import Manifest

CORRECTION_UNIT = 0.02
"""In m or rad, of the decoder's last six outputs: how far the true landing lies from the measured
one, as a step from the landing before, and as a pose in its own section frame."""
WILDEST_STEP = 6.0
"""A normalised step time is clipped to this."""


@dataclass(frozen=True)
class Forecast:
    """K returns after each of N touchdowns. Index 0 along K + 1 is the touchdown itself."""

    latent: Array
    """(N, K + 1, nz)"""
    rows: Array
    """(N, K + 1, n) decoded and normalised."""
    feet: Array
    """(N, K + 1)"""
    landings: Array | None
    """(N, K, 4) the decoded steps, chained. `LandingModel` refines them."""


class GaitModel:
    """Context, encoder, latent map and decoder. Each context goes with the foot beside it."""

    def __init__(
        self,
        info: Manifest,
        sessions: Mapping[str, onnxruntime.InferenceSession],
        soles: Soles | None,
    ) -> None:
        self._info, self._sessions, self.soles = info, sessions, soles
        self._shape, self._width = info.context, len(info.rows.scale)
        self._ports = {name: [p.name for p in one.get_inputs()] for name, one in sessions.items()}
        self._in_si_units = len(self._ports["encoder"]) > 1
        """Networks of format 1 take the foot, and have the normalisation inside."""

    def rows(self, states: Array, feet: Array, seconds: Array | float = np.nan) -> Array:
        """Normalise (..., nx) states. A step of unknown length took the usual time."""
        info = self._info
        if self.soles is not None:
            states = with_steps(self.soles, states, feet, seconds)
        rows = info.rows.apply(states, feet)
        if self.soles is not None:
            rows[..., -1] = tamed(rows[..., -1])
        return rows if info.adaptation is None else rows - info.adaptation.origin[feet]

    def physical(self, rows: Array, feet: Array) -> Array:
        """Undo `rows`, and return the states, each followed by its step if the model has them."""
        adaptation = self._info.adaptation
        return self._info.rows.undo(
            rows if adaptation is None else rows + adaptation.origin[feet], feet
        )

    def context(self, history: History) -> Array:
        """Return (N, nc) contexts."""
        shape, (rows, sides, feet) = self._shape, history
        if not shape.history:
            return np.zeros((len(feet), 0))
        output = self._run("context", shape.inputs(rows, sides, feet))
        learned, votes = np.split(output, [shape.learned - 1], axis=1)
        # The mean row has a vote too, which decides where a foot has not landed yet.
        weights = np.exp(votes.clip(-20, 20))[:, None] * (sides[:, None] == np.array([[1], [-1]]))
        weights /= weights.sum(axis=2, keepdims=True) + 1
        references = (weights @ rows[..., -shape.followed :]).reshape(len(feet), -1)
        return np.concatenate([np.tanh(learned), 1.0 - 2 * feet[:, None], references], axis=1)

    def encode(self, rows: Array, feet: Array, context: Array) -> Array:
        """Return the (..., nz) latent states of (..., n) rows."""
        if self._in_si_units:
            return self._run("encoder", self._info.rows.undo(rows, feet), feet[..., None])
        parts = [rows - self._reference(context), context[..., : self._shape.learned]]
        return self._run("encoder", np.concatenate(parts, axis=-1))

    def advance(self, latent: Array, context: Array) -> Array:
        """Apply the latent map. It is the same from either foot's view of a context."""
        even = [context[..., : self._shape.even]] if self._shape.even else []
        return self._run("dynamics", latent, *even)

    def decode(self, latent: Array, feet: Array, context: Array) -> Array:
        """Return the (..., n) rows of (..., nz) latent states."""
        return self._decoded(latent, feet, context)[0]

    def gait(self, feet: Array, context: Array) -> Array:
        """Return the (..., n) rows of the steady gait that each context stands for."""
        centre = self._info.region.z_star
        return self.decode(np.broadcast_to(centre, (*feet.shape, len(centre))), feet, context)

    def contexts_along(self, context: Array, steps: int) -> Array:
        """Return (N, steps + 1, nc): (N, nc) contexts as each later return's foot sees them."""
        views = np.stack([context, self._shape.mirrored(context)], axis=1)
        return views[:, np.arange(steps + 1) % 2]

    def forecast(self, rows: Array, feet: Array, context: Array, steps: int) -> Forecast:
        """Predict the returns after (N, n) rows, while the context stays as it is."""
        path = [self.encode(rows, feet, context)]
        for _ in range(steps):
            path.append(self.advance(path[-1], context))
        return self.forecast_along(np.stack(path, axis=1), rows, feet, context)

    def forecast_along(self, latent: Array, rows: Array, feet: Array, context: Array) -> Forecast:
        """Decode the (N, steps + 1, nz) latent states of these rows and of their returns."""
        info, steps = self._info, latent.shape[1] - 1
        later = (feet[:, None] + info.steps_per_return * np.arange(steps + 1)) % len(info.feet)
        decoded, corrections = self._decoded(latent, later, self.contexts_along(context, steps))
        if self.soles is None:
            return Forecast(latent, decoded, later, None)
        measured = np.concatenate([rows[:, None], decoded[:, 1:]], axis=1)
        moves = self.physical(measured, later)[..., -STEP_SIZE:]
        corrections[:, 0, :3] = corrections[:, 0, 3:]
        signs = np.power(STEP_SIGNS[:3], later[..., None])
        poses = chain_steps(moves[..., :3] + CORRECTION_UNIT * signs * corrections[..., :3])
        times = moves[:, 1:, 3:].cumsum(axis=1)
        return Forecast(latent, decoded, later, np.concatenate([poses[:, 1:], times], axis=2))

    def _decoded(self, latent: Array, feet: Array, context: Array) -> tuple[Array, Array]:
        if self._in_si_units:
            output = self._info.rows.apply(self._run("decoder", latent, feet[..., None]), feet)
        else:
            parts = [latent, context[..., : self._shape.learned]]
            output = self._run("decoder", np.concatenate(parts, axis=-1))
        rows = output[..., : self._width] + self._reference(context)
        if (adaptation := self._info.adaptation) is not None:
            terms = correction_terms(latent, context)[..., None, :]
            rows += (terms @ adaptation.correction[feet])[..., 0, :]
        return rows, output[..., self._width :]

    def _reference(self, context: Array) -> Array:
        shape, reference = self._shape, np.zeros((*context.shape[:-1], self._width))
        own = context[..., shape.learned : shape.learned + shape.followed]
        reference[..., self._width - shape.followed :] = own
        return reference

    def _run(self, network: str, *inputs: Array) -> Array:
        ports = zip(self._ports[network], inputs, strict=True)
        feed = {name: np.asarray(v, np.float32).reshape(-1, v.shape[-1]) for name, v in ports}
        output = self._sessions[network].run(None, feed)[0]
        return np.asarray(output.reshape(*inputs[0].shape[:-1], output.shape[1]), float)


def with_steps(soles: Soles, states: Array, feet: Array, seconds: Array | float) -> Array:
    """Return (..., nx) states, each followed by its step."""
    lead = states.shape[:-1]
    poses = soles(states.reshape(-1, states.shape[-1]), feet.reshape(-1)).reshape(*lead, 3)
    return np.concatenate([states, poses, np.broadcast_to(seconds, lead)[..., None]], axis=-1)


def tamed(step_times: Array) -> Array:
    """Return normalised step times, with the usual one for NaN and a limit on the rest."""
    return np.where(np.isnan(step_times), 0, step_times).clip(-WILDEST_STEP, WILDEST_STEP)


def correction_terms(latent: Array, context: Array) -> Array:
    """Return what an adaptation's correction is linear in."""
    return np.concatenate([np.ones((*latent.shape[:-1], 1)), latent, context], axis=-1)
