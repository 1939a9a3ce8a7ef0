"""The linear model that the networks have to beat.

It sees the same history, and where repeating the last stride leads, which no linear map can work
out in a turn. It learns from windows drawn the same way, and minimises the distance that it is
scored by. Each step ahead has its own regression and its own ridge, chosen on the validation
split. States pass through as many values as the networks' latent state and context hold together.
"""

import numpy as np
import scipy.linalg

from halo_impact_detector.common.arrays import Array
from halo_rom.model.bundle import HORIZON, Bundle
from halo_train.onnx_graph import Graph
from halo_train.rom.batches import Batches
from halo_train.rom.returns import Returns
from halo_train.rom.view import View

_RIDGES = (1e-7, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1.0)
_STRIDE_GAIN = 10.0
"""Makes metres about as large as normalised values, which share their ridge."""
_RECOVERY = 1.5
"""The landings have one fit for this many seconds after a push, and another for the rest. The
networks are not told of pushes, so this favours the baseline."""
_WINDOWS, _REWEIGHTINGS = 40_000, 3


def fit_baseline(bundle: Bundle, train: Batches, validation: Batches, steps: int) -> bytes:
    """Return an ONNX model from a history to the next `steps` states, and to the landings."""
    info, rng, size = bundle.info, np.random.default_rng(0), len(bundle.state_names)
    splits = [
        _Windows(bundle, batches, batches.starts(rng, count), max(steps, HORIZON))
        for batches, count in ((train, _WINDOWS), (validation, _WINDOWS // 4))
    ]
    states = np.hstack([_regression(*(s.states(k, size) for s in splits)) for k in range(steps)])
    inputs = splits[0].inputs
    root = np.linalg.cholesky((inputs.T @ inputs).astype(float) + np.eye(inputs.shape[1])).T
    rank = len(info.region.z_star) + info.context.size + 1
    axes = np.linalg.svd(root @ states, full_matrices=False)[2][:rank]
    graph = Graph()
    narrow = graph.op("MatMul", "history", states @ axes.T)
    outputs = {"states": (graph.op("MatMul", narrow, axes), axes.shape[1])}
    if info.has_landings:
        cases = [(k, pushed) for pushed in (False, True) for k in range(HORIZON)]
        places = np.hstack([_regression(*(s.places(*case) for s in splits)) for case in cases])
        outputs["landings"] = (graph.op("MatMul", "history", places), places.shape[1])
    return graph.serialise({"history": inputs.shape[1]}, outputs)


def linear_states(view: View, starts: Array, steps: int) -> Array | None:
    """Return the baseline's (W, steps, nx) normalised states, if the bundle has one that far."""
    if (stored := view.bundle.attachment("linear")) is not None:  # Format 1's iterated map.
        encoder, decoder, offset = (np.array(stored[k]) for k in ("encoder", "decoder", "offset"))
        path = [view.rows[starts]]
        for _ in range(steps):
            path.append(path[-1] @ encoder.reshape(-1, len(offset)).T @ decoder.T + offset)
        return np.stack(path[1:], axis=1)
    states = _run(view, starts, "states", len(view.bundle.state_names))
    return None if states is None or states.shape[1] < steps else states[:, :steps]


def linear_landings(view: View, starts: Array) -> Array | None:
    """Return the baseline's (W, 9, 2) places of the landings, if the bundle has one."""
    places = _run(view, starts, "landings", 2)
    if places is None:
        return None
    returns = view.returns
    chosen = np.where(_pushed(returns, starts)[:, None, None], *np.split(places, 2, axis=1)[::-1])
    return np.asarray(returns.repeated_stride(starts) + chosen * _mirror(returns, starts))


class _Windows:
    """Drawn windows, each once, with the number of draws as its weight."""

    def __init__(self, bundle: Bundle, batches: Batches, drawn: Array, steps: int) -> None:
        returns, (starts, self._counts) = batches.returns, np.unique(drawn, return_counts=True)
        self.inputs, self._rows = _inputs(bundle, returns, batches.rows, starts), batches.rows
        self._index, self._present = returns.windows(starts, steps + 1)
        self._pushed, self._places = _pushed(returns, starts), np.zeros(0)
        if returns.step.size:
            true = returns.landings(self._index)[:, :HORIZON, :2]
            self._places = (true - returns.repeated_stride(starts)) * _mirror(returns, starts)
        self._strides = (returns.history(starts, 2)[1] == [1, -1]).all(axis=1)

    def states(self, step: int, size: int) -> tuple[Array, Array, Array]:
        return self._kept(step, self._rows[self._index[:, step + 1], :size])

    def places(self, step: int, pushed: bool) -> tuple[Array, Array, Array]:
        return self._kept(step, self._places[:, step], self._strides & (self._pushed == pushed))

    def _kept(
        self, step: int, targets: Array, among: Array | bool = True
    ) -> tuple[Array, Array, Array]:
        kept = self._present[:, step + 1] & among
        return self.inputs[kept], targets[kept].astype("f4"), self._counts[kept].astype("f4")


def _regression(train: tuple[Array, Array, Array], held_out: tuple[Array, Array, Array]) -> Array:
    """Minimise the mean distance, by least squares with ever better weights."""
    (inputs, targets, counts), weights = train, train[2]
    best = np.zeros((inputs.shape[1], targets.shape[1]), "f4")
    for _ in range(_REWEIGHTINGS if len(inputs) else 0):
        root = np.sqrt(weights / weights.sum())[:, None]
        weighted = inputs * root
        values, axes = scipy.linalg.eigh((weighted.T @ weighted).astype(float))
        moments = axes.T @ (weighted.T @ (targets * root))
        fits = [(axes @ (moments / (values.clip(0) + r)[:, None])).astype("f4") for r in _RIDGES]
        best = min(fits, key=lambda fit: _distances(fit, *held_out[:2]) @ held_out[2])
        missed = _distances(best, inputs, targets)
        weights = counts / missed.clip(0.2 * np.median(missed) + 1e-9)
    return best


def _distances(fit: Array, inputs: Array, targets: Array) -> Array:
    return np.asarray(np.linalg.norm(inputs @ fit - targets, axis=1))


def _inputs(bundle: Bundle, returns: Returns, rows: Array, starts: Array) -> Array:
    index, sides = returns.history(starts, max(bundle.info.context.history, 1))
    past = (rows[index] * np.abs(sides)[..., None]).reshape(len(starts), -1)
    parts = [past, sides, returns.foot[starts]]
    if returns.step.size:
        known = (sides[:, :2] == [1, -1]).all(axis=1)[:, None, None]
        repeated = returns.repeated_stride(starts) * _mirror(returns, starts) * known
        parts.append(_STRIDE_GAIN * repeated.reshape(len(starts), -1))
    return np.column_stack(parts).astype("f4")


def _pushed(returns: Returns, starts: Array) -> Array:
    return np.asarray(returns.since_push[starts] < _RECOVERY)


def _mirror(returns: Returns, starts: Array) -> Array:
    return np.asarray(np.power([1, -1], returns.foot[starts, None, None]))


def _run(view: View, starts: Array, output: str, width: int) -> Array | None:
    session = view.bundle.session("baseline")
    if session is None or output not in (port.name for port in session.get_outputs()):
        return None
    history = _inputs(view.bundle, view.returns, view.rows, starts)
    return np.asarray(
        session.run([output], {"history": history})[0].reshape(len(starts), -1, width)
    )
