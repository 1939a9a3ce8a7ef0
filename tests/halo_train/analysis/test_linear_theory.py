"""The paper's Theorem 1, and the latent size that a linear map suggests."""

import numpy as np
import pytest

from halo_impact_detector.common.errors import HaloError
from halo_train.analysis.linear import suggest_size
from halo_train.analysis.roa import find_region
from support.latent_maps import bent_map


def rollouts(matrix, offset, count, rng, noise=0.0, length=8):
    states = [rng.normal(size=(count, len(matrix)))]
    for _ in range(length - 1):
        states.append(states[-1] @ matrix.T + offset + noise * rng.normal(size=states[0].shape))
    return np.stack(states, axis=1)


def test_theorem_1_carries_the_latent_region_to_the_invariant_manifold():
    direction = np.array([0.6, 0.8])

    def lift(z):
        return np.column_stack([z, z[:, 0] ** 2 - np.sin(z[:, 1]) + 1])

    def full_map(x):
        """Leaves the surface x = lift(z) invariant, and halves the distance to it."""
        z, along = x[:, :2], x[:, :2] @ direction
        moved = z / 2 + np.outer(along * np.tanh(along / 2), direction)
        return lift(moved) + 0.5 * (x - lift(z))

    def settle(x):
        for _ in range(300):
            x = full_map(x)
        return np.linalg.norm(x - [0, 0, 1], axis=1)

    rng = np.random.default_rng(0)
    region = find_region(bent_map(direction, 1.0), rng.normal(size=(500, 2)))
    fixed = lift(region.z_star[None])
    assert full_map(fixed) == pytest.approx(fixed)
    assert settle(lift(region.sample(500, rng, boundary=True))).max() < 1e-9
    assert settle(lift(1.03 * np.sqrt(region.c_star / region.P[0, 0]) * direction[None])) > 1


def test_the_suggested_size_counts_the_modes_that_carry_on():
    rng = np.random.default_rng(0)
    matrix = np.diag([0.9, 0.85, -0.8, 0.05, 0.05, 0.0, 0.0])
    assert suggest_size(rollouts(matrix, 0, 500, rng, noise=0.1)) == 3


def test_the_suggested_size_keeps_a_faint_unstable_mode():
    windows = rollouts(np.diag([1.5, 1.2, 0.1]), 0, 500, np.random.default_rng(0))
    assert suggest_size(windows * [1, 0.2, 1]) == 2


def test_unusable_input_is_refused():
    with pytest.raises(HaloError, match="at least 2"):
        suggest_size(np.zeros((5, 1, 3)))
