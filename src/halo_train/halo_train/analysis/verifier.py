"""A proof, by branch and bound, that V decreases on a sublevel set of a residual swish map.

Everything is in coordinates u with V = |u|^2, where the map is G(u) = u + network(u).
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from torch import nn

from halo_impact_detector.common.arrays import Array
from halo_train.analysis.bounds import ROUNDING, Layer, enclose, enclose_jacobian, evaluate
from halo_train.analysis.search import Violation, ball_coordinates

MAX_DIMENSIONS = 4
MAX_BOXES = 1_000_000
BACK_OFF = 0.98
"""The share of a violation's level that is claimed. No proof can reach the level itself."""
_DECREASE = 1e-6
"""V must fall by this share, which outweighs the rounding of the change of coordinates."""
_CHUNK = 128
"""Boxes bounded at once: few enough to stay in the processor's cache."""


@dataclass(frozen=True)
class Proof:
    """What the verifier found out about a level."""

    outcome: Literal["proved", "counterexample", "undecided"]
    level: float
    """V decreases on all of V <= this. It is the level asked for if that is proved, or less."""
    boxes: int = 0
    """How many boxes were bounded."""
    counterexample: Violation | None = None
    floor: float = 0.0
    """The exact fixed point has a V below this, and the claim of decrease starts above it."""


def verify(
    network: nn.Sequential, centre: Array, shape: Array, level: float, max_boxes: int = MAX_BOXES
) -> Proof:
    """Decide whether z + network(z) decreases V = (z - centre)' shape (z - centre) up to `level`.

    Boxes are taken from the centre outwards, so whatever the outcome, some level is proved.
    """
    size = len(centre)
    from_ball, to_ball = ball_coordinates(shape)
    layers = [Layer(from_ball, centre), *network_layers(network), Layer(to_ball, np.zeros(size))]
    # A power of two keeps every box's corners exact, so that halves leave no gap between them.
    extent = 2.0 ** np.ceil(np.log2(level * (1 + _DECREASE)) / 2)
    core, floor = _core(layers, size, extent)
    if not core or np.linalg.cond(shape) * size**2 * np.finfo(float).eps > _DECREASE / 10:
        return Proof("undecided", 0.0)
    weights = np.sqrt(np.linalg.norm(layers[1].weight @ from_ball, axis=0)) + ROUNDING
    boxes = np.stack([np.zeros((1, size)), np.full((1, size), extent)], axis=1)
    lowest, target, work, found = np.zeros(1), level, 0, None
    while len(boxes) and work < max_boxes:
        now = np.zeros(len(boxes), bool)
        count = min(max(2 * _CHUNK, len(boxes) // 16), len(boxes), max_boxes - work)
        now[np.argpartition(lowest, count - 1)[:count]] = True
        batch, work = boxes[now], work + count
        chunks = np.split(batch, range(_CHUNK, count, _CHUNK))
        unsure = batch[~np.concatenate([_decreases(layers, chunk) for chunk in chunks])]
        point = _lowest_violation(layers, unsure[:, 0], core)
        if point is not None and point @ point <= (found.level if found else level):
            found = Violation(float(point @ point), centre + from_ball @ point)
            target = BACK_OFF * found.level
        halves = _split(unsure, weights)
        if len(halves) and halves[:, 1].min() < ROUNDING * extent:
            break
        halves = halves[np.abs(halves).sum(axis=1).max(axis=1) > core]
        boxes = np.concatenate([boxes[~now], halves])
        lowest = np.concatenate([lowest[~now], _lowest_level(halves)])
        boxes, lowest = boxes[lowest <= target], lowest[lowest <= target]
    if found is None and not len(boxes):
        return Proof("proved", level, work, None, floor)
    reached = min(target, float(lowest.min(initial=np.inf)) * (1 - _DECREASE))
    return Proof("counterexample" if found else "undecided", reached, work, found, floor)


def growth_bound(layers: list[Layer], middle: Array, radius: Array) -> Array:
    """Return (B,) upper bounds on |G(u)|^2 - |u|^2 over boxes of (B, n) middles and half-widths."""
    box = enclose(layers, middle, radius)
    identity = np.eye(middle.shape[1])
    value, slopes = middle + box.value, box.slopes + radius[:, None] * identity
    # Both squares are expanded in the box's own variables, so that what they share cancels.
    constant = np.sum(value**2 - middle**2, axis=1)
    linear = np.abs((slopes @ value[..., None])[..., 0] - middle * radius).sum(axis=1)
    square = slopes @ slopes.transpose(0, 2, 1) - radius[:, None] ** 2 * identity
    quadratic = np.where(identity, np.maximum(square, 0), np.abs(square)).sum(axis=(1, 2))
    along = np.abs(value[:, None] @ box.errors.transpose(0, 2, 1)).sum(axis=(1, 2))
    error, swing = np.abs(box.errors).sum(axis=1), np.abs(slopes).sum(axis=1)
    rest = np.sum(error * (2 * swing + error), axis=1)
    terms = np.sum((np.abs(value) + swing + error + np.abs(middle) + radius) ** 2, axis=1)
    return constant + 2 * linear + quadratic + 2 * along + rest + ROUNDING * terms


def _decreases(layers: list[Layer], boxes: Array) -> Array:
    """Return which of the (B, 2, n) boxes, each a middle and a half-width, are settled."""
    highest = np.sum(np.abs(boxes).sum(axis=1) ** 2, axis=1)
    return growth_bound(layers, boxes[:, 0], boxes[:, 1]) < -_DECREASE * highest


def _core(layers: list[Layer], size: int, extent: float) -> tuple[float, float]:
    """Return the half-width of a cube on which G contracts, or 0, and the proof's floor.

    With |G'| <= gain on the cube, |G(u)| <= |G(0)| + gain |u|. That is less than |u| outside a
    tiny ball, which G maps into itself and which so holds the one exact fixed point.
    """
    origin = np.zeros(size)
    at_origin = enclose(layers, origin[None], origin[None])
    residual = np.linalg.norm(np.abs(at_origin.value[0]) + np.abs(at_origin.errors[0]).sum(axis=0))
    for half_width in extent * 0.5 ** np.arange(30):
        jacobian, width = enclose_jacobian(layers, origin, origin + half_width)
        gain = np.linalg.norm(np.eye(size) + jacobian, 2) + np.linalg.norm(width, 2) + _DECREASE
        if residual < (1 - gain) * min(half_width, 1e-3 * extent):
            return float(half_width), float((residual / (1 - gain)) ** 2 * (1 + _DECREASE))
    return 0.0, 0.0


def _lowest_violation(layers: list[Layer], points: Array, core: float) -> Array | None:
    points = points[np.abs(points).max(axis=1) > core]
    levels = np.sum(points**2, axis=1)
    bad = np.sum((points + evaluate(layers, points)) ** 2, axis=1) >= levels
    return points[bad][levels[bad].argmin()] if bad.any() else None


def _lowest_level(boxes: Array) -> Array:
    gaps = np.maximum(np.abs(boxes[:, 0]) - boxes[:, 1], 0)
    return np.sum(gaps**2, axis=1) * (1 - _DECREASE)


def _split(boxes: Array, weights: Array) -> Array:
    """Halve each box across the side that the network feels most."""
    radius = boxes[:, 1]
    cut = radius * np.eye(len(weights))[(radius * weights).argmax(axis=1)] / 2
    return np.concatenate([boxes + np.stack([side * cut, -cut], axis=1) for side in (-1, 1)])


def network_layers(network: nn.Sequential) -> list[Layer]:
    """Return the Linear and SiLU modules of a network in the form that the bounds take."""
    layers: list[Layer] = []
    for module in network:
        if isinstance(module, nn.Linear):
            weight = module.weight.detach().double().numpy()
            layers.append(Layer(weight, module.bias.detach().double().numpy()))
        elif isinstance(module, nn.SiLU) and layers and not layers[-1].swish:
            layers[-1] = Layer(layers[-1].weight, layers[-1].bias, swish=True)
        else:
            raise TypeError(f"The verifier has no bounds for {module} in this place.")
    return layers
