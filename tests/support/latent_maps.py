"""Latent maps whose behaviour is known, built from swish(x) - swish(-x) = x."""

import numpy as np
import torch

from halo_train.analysis.latent_map import LatentMap


def _assigned(size, hidden, *parameters):
    latent_map = LatentMap(size, hidden).double()
    for parameter, value in zip(latent_map.parameters(), parameters, strict=True):
        parameter.data = torch.tensor(np.array(value), dtype=torch.float64)
    return latent_map


def linear_map(matrix, centre=None, offset=0.0):
    """g(z) = centre + matrix (z - centre) + offset."""
    size = len(matrix)
    centre = np.zeros(size) if centre is None else np.asarray(centre)
    both = np.vstack([np.eye(size), -np.eye(size)])
    change = (matrix - np.eye(size)) @ both.T
    return _assigned(size, [2 * size], both, -both @ centre, change, np.zeros(size) + offset)


def bent_map(direction, bend):
    """g(z) = z / 2 + bend * d * s * tanh(s / 2), where s = d . z for the unit vector d.

    The second term is swish(s) + swish(-s). Across d the map contracts, so V first fails to
    decrease on the line of d, where 1/2 + bend * tanh(s / 2) = 1.
    """
    size, direction = len(direction), direction / np.linalg.norm(direction)
    both = np.vstack([np.eye(size), -np.eye(size)])
    first = np.vstack([both, direction, -direction])
    last = np.column_stack([-0.5 * both.T, bend * direction, bend * direction])
    return _assigned(size, [len(first)], first, np.zeros(len(first)), last, np.zeros(size))


def spiked_map(spot, width):
    """g(z) = z / 2, except within `width` of `spot` in the 1-norm, where it is thrown outwards."""
    size, sharpness = len(spot), 40 / width
    both = np.vstack([np.eye(size), -np.eye(size)])
    first = np.vstack([both, sharpness * both])
    first_bias = np.concatenate([np.zeros(2 * size), -sharpness * both @ spot])
    second = np.zeros((2 * size + 1, 4 * size))
    second[:-1, : 2 * size], second[-1, 2 * size :] = both @ both.T, -1
    second_bias = np.append(np.zeros(2 * size), 40)
    last = np.column_stack([-0.5 * both.T, spot / 20])
    hidden = [4 * size, 2 * size + 1]
    return _assigned(size, hidden, first, first_bias, second, second_bias, last, np.zeros(size))


def random_map(size, hidden, seed, gain=2.0):
    """A dense, curved map with a fixed point at 0, where its Jacobian is I / 2."""
    torch.manual_seed(seed)
    latent_map = LatentMap(size, hidden).double().requires_grad_(False)
    for layer in latent_map.layers[::2]:
        layer.weight *= gain
    origin, last = torch.zeros(size, dtype=torch.float64), latent_map.layers[-1]
    inner = torch.autograd.functional.jacobian(latent_map.layers[:-1], origin)
    last.weight -= (0.5 * torch.eye(size) + last.weight @ inner) @ torch.linalg.pinv(inner)
    last.bias -= latent_map.layers(origin)
    return latent_map
