"""The paper's Lemmas 1 and 2 and Theorem 1, and the affine baseline built on them."""

import json

import numpy as np
import pytest

from halo_impact_detector.common.errors import HaloError
from halo_train.analysis.linear import AffineModel, fit_affine, suggest_size
from halo_train.analysis.reductions import modal_reduction, svd_reduction
from halo_train.analysis.roa import find_region
from support.latent_maps import bent_map


def rollouts(matrix, offset, count, rng, noise=0.0, length=8):
    states = [rng.normal(size=(count, len(matrix)))]
    for _ in range(length - 1):
        states.append(states[-1] @ matrix.T + offset + noise * rng.normal(size=states[0].shape))
    return np.stack(states, axis=1)


def summed_error(matrix, encoder, dynamics, decoder):
    power = np.linalg.matrix_power
    return sum(
        np.sum((power(matrix, k) - decoder @ power(dynamics, k) @ encoder) ** 2) for k in range(80)
    )


@pytest.mark.parametrize("size", [1, 2, 4])
def test_lemma_1_leaves_the_next_singular_value_and_nothing_nearby_is_better(size):
    rng = np.random.default_rng(size)
    left, right = np.linalg.qr(rng.normal(size=(2, 5, 5)))[0]
    values = [3.0, 2.0, 1.0, 0.5, 0.1]
    matrix = left @ np.diag(values) @ right

    def worst(encoder, dynamics, decoder):
        return np.linalg.norm(matrix - decoder @ dynamics @ encoder, 2)

    best = svd_reduction(matrix, size)
    assert worst(*best) == pytest.approx(values[size])
    for _ in range(100):
        nearby = [part + 0.05 * rng.normal(size=part.shape) for part in best]
        assert worst(*nearby) >= values[size] - 1e-12


def test_lemma_2_leaves_the_geometric_series_of_the_dropped_modes():
    matrix, rng = np.diag([0.5, -0.9, 0.2, 0.7]), np.random.default_rng(0)
    best = modal_reduction(matrix, 2)
    optimum = 1 / (1 - 0.5**2) + 1 / (1 - 0.2**2)
    assert summed_error(matrix, *best) == pytest.approx(optimum)
    for _ in range(20):
        nearby = [part + 0.01 * rng.normal(size=part.shape) for part in best]
        assert summed_error(matrix, *nearby) > optimum


def test_lemma_2_keeps_an_unstable_mode_at_no_cost():
    matrix = np.diag([0.6, 1.1])
    assert summed_error(matrix, *modal_reduction(matrix, 1)) == pytest.approx(1 / (1 - 0.36))


@pytest.mark.parametrize(
    ("size", "kept"), [(2, [0.1, 0.9]), (3, [0.3 - 0.4j, 0.3 + 0.4j, 0.9])], ids=["drop", "keep"]
)
def test_a_complex_pair_is_never_split(size, kept):
    modes = np.array([[0.9, 0, 0, 0], [0, 0.3, -0.4, 0], [0, 0.4, 0.3, 0], [0, 0, 0, 0.1]])
    basis = np.random.default_rng(0).normal(size=(4, 4))
    encoder, dynamics, decoder = modal_reduction(basis @ modes @ np.linalg.inv(basis), size)
    assert np.isrealobj(dynamics)
    assert np.sort_complex(np.linalg.eigvals(dynamics)) == pytest.approx(kept)
    assert encoder @ decoder == pytest.approx(np.eye(size))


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


def test_an_affine_system_of_low_rank_is_recovered():
    rng = np.random.default_rng(0)
    matrix = rng.normal(size=(6, 2)) @ rng.normal(size=(2, 6))
    matrix *= 0.9 / np.abs(np.linalg.eigvals(matrix)).max()
    train, validation, test = np.split(rollouts(matrix, rng.normal(size=6), 300, rng), 3)
    model = fit_affine(train, validation, 2)
    assert model.predict(test[:, 0], 7) == pytest.approx(test[:, 1:], abs=1e-4)
    assert fit_affine(train, validation, 1).error(test) > 0.01
    copy = AffineModel.from_json(json.loads(json.dumps(model.to_json())))
    assert np.array_equal(copy.predict(test[:, 0], 3), model.predict(test[:, 0], 3))


def test_validation_prefers_a_slow_mode_to_a_large_passing_one():
    matrix, rng = np.array([[0.95, 0, 0], [0, 0, 2.0], [0, 0, 0]]), np.random.default_rng(0)
    model = fit_affine(*np.split(rollouts(matrix, 0, 400, rng, length=12), 2), 1)
    assert (model.encoder @ model.decoder).item() == pytest.approx(0.95, abs=0.02)
    assert model.method != "svd"


def test_scarce_noisy_data_gets_a_strong_ridge():
    rng = np.random.default_rng(0)
    windows = rollouts(0.3 * np.eye(20), 0, 212, rng, noise=1.0, length=3)
    assert fit_affine(windows[:12], windows[12:], 20).ridge >= 0.3


def test_constant_and_repeated_features_do_not_break_the_fit():
    windows = rollouts(np.diag([0.8, 0.4]), 0, 100, np.random.default_rng(0))
    windows = np.concatenate([windows, windows, np.zeros_like(windows)], axis=2)
    assert fit_affine(windows, windows[:0], 2).error(windows) < 1e-5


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
    with pytest.raises(HaloError, match="version"):
        AffineModel.from_json({"version": 99})
