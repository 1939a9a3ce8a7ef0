"""Sound bounds on a swish network over boxes: first-order Taylor forms, batched.

Arithmetic is float64. Each operation's result is widened by `ROUNDING` times the size of its
terms, which is more than the worst rounding of a sum of a thousand of them, or of `exp`.
"""

from dataclasses import dataclass

import numpy as np

from halo_impact_detector.common.arrays import Array

ROUNDING = 2.0**-40

# swish'' is even. It falls from 1/2 at 0, through zero at 2.3994, to its least value of -0.03691
# at 3.436, and then rises towards zero. swish' stays within -0.0999 and 1.0999.
_CONVEX_UP_TO, _PAST_TROUGH, _TROUGH, _SLOPE_RANGE = 2.39, 3.44, -0.037, 1.2


@dataclass(frozen=True)
class Layer:
    """The map weight @ x + bias, followed by swish if `swish` is set."""

    weight: Array
    bias: Array
    swish: bool = False


@dataclass(frozen=True)
class Enclosure:
    """A zonotope that holds a network's outputs over a box.

    For every e in [-1, 1]^n, the output at `middle + radius * e` is
    `value + e @ slopes + d @ errors` for some d in [-1, 1]^m.
    """

    value: Array
    """(B, outputs)."""
    slopes: Array
    """(B, n, outputs)."""
    errors: Array
    """(B, m, outputs): a row for each neuron, so that their errors keep their direction."""


def evaluate(layers: list[Layer], points: Array) -> Array:
    """Return the network's (B, outputs) values at (B, n) points."""
    for layer in layers:
        points = points @ layer.weight.T + layer.bias
        if layer.swish:
            points = points * _sigmoid(points)
    return points


def enclose(layers: list[Layer], middle: Array, radius: Array) -> Enclosure:
    """Bound the network over boxes with (B, n) middles and half-widths."""
    count, size = middle.shape
    value, slopes = middle, radius[:, :, None] * np.eye(size)
    spread, remainder, tape = radius, np.zeros_like(middle), []
    for layer in layers:
        absolute = np.abs(layer.weight)
        largest = (np.abs(value) + spread).max(axis=1, keepdims=True)
        error = ROUNDING * (largest * absolute.sum(axis=1) + np.abs(layer.bias))
        value = value @ layer.weight.T + layer.bias
        slopes = (slopes.reshape(count * size, -1) @ layer.weight.T).reshape(count, size, -1)
        remainder = remainder @ absolute.T + error
        linear, slope = np.abs(slopes).sum(axis=1), None
        if layer.swish:
            value, slope, gap = _linearise(value, linear + remainder)
            steepness = np.abs(slope)
            slopes *= slope[:, None]
            linear *= steepness
            error, remainder = steepness * error + gap, steepness * remainder + gap
        spread = linear + remainder
        tape.append((layer.weight, slope, error))
    # The remainder above forgets signs at each layer. It only sets how wide each neuron's input
    # is; the errors reach the output through the signed linear maps.
    outputs = value.shape[1]
    effect = np.tile(np.eye(outputs), (count, 1, 1))
    errors = [effect * (ROUNDING * spread)[:, None]]
    for weight, slope, error in reversed(tape):
        errors.append(effect * error[:, None])
        if slope is not None:
            effect *= slope[:, None]
        effect = (effect.reshape(count * outputs, -1) @ weight).reshape(count, outputs, -1)
    return Enclosure(value, slopes, np.concatenate(errors, axis=2).transpose(0, 2, 1))


def enclose_jacobian(layers: list[Layer], middle: Array, radius: Array) -> tuple[Array, Array]:
    """Return the (outputs, n) middle and half-width of the Jacobian over one box of (n,)."""
    jacobian, width = np.eye(len(middle)), np.zeros((len(middle), len(middle)))
    for depth, layer in enumerate(layers):
        width = np.abs(layer.weight) @ (width + ROUNDING * (np.abs(jacobian) + width))
        jacobian = layer.weight @ jacobian
        if layer.swish:
            before = [*layers[:depth], Layer(layer.weight, layer.bias)]
            box = enclose(before, middle[None], radius[None])
            reach = np.abs(box.slopes[0]).sum(axis=0) + np.abs(box.errors[0]).sum(axis=0)
            slope = _linearise(box.value[0], reach)[1][:, None]
            low, high = _curvature(box.value[0], reach)
            change = (np.maximum(-low, high) * reach + ROUNDING)[:, None]
            width = np.abs(slope) * width + change * (np.abs(jacobian) + width)
            jacobian = slope * jacobian
    return jacobian, width + ROUNDING * (np.abs(jacobian) + width)


def _linearise(middle: Array, reach: Array) -> tuple[Array, Array, Array]:
    """Return a, b and c such that |swish(middle + d) - a - b d| <= c for all |d| <= reach."""
    sigmoid = _sigmoid(middle)
    value = middle * sigmoid
    slope = sigmoid + value * (1 - sigmoid)
    low, high = _curvature(middle, reach)
    square, most = 0.5 * reach * reach, _SLOPE_RANGE * reach
    low, high = np.maximum(low * square, -most), np.minimum(high * square, most)
    # The computed slope is off by up to |middle| roundings, which counts over the whole reach.
    rounding = ROUNDING * (1 + np.abs(middle) + reach) * (1 + reach)
    return value + 0.5 * (high + low), slope, 0.5 * (high - low) + rounding


def _curvature(middle: Array, reach: Array) -> tuple[Array, Array]:
    """Return bounds low <= 0 <= high on swish'' within `reach` of `middle`."""
    size = np.abs(middle)
    nearest = np.maximum(size - reach, 0)
    tail = _sigmoid(-nearest)
    at_nearest = tail * (1 - tail) * (2 - nearest * (1 - 2 * tail))
    low = np.where(nearest > _PAST_TROUGH, at_nearest, _TROUGH * (size + reach > _CONVEX_UP_TO))
    return low, np.maximum(at_nearest, 0)


def _sigmoid(x: Array) -> Array:
    return 1 / (1 + np.exp(np.minimum(-x, 700)))
