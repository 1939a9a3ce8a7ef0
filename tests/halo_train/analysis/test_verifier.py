"""The bounds through a swish network, and the proof built on them."""

import numpy as np
import pytest
import torch

from halo_train.analysis.bounds import Layer, enclose, enclose_jacobian
from halo_train.analysis.fixed_point import jacobians
from halo_train.analysis.verifier import growth_bound, network_layers, verify
from support.latent_maps import bent_map, linear_map, random_map

RADII = [1e-9, 1e-3, 0.05, 0.5, 5.0]


def corners_and_insides(rng, *shape):
    return np.clip(rng.uniform(-2, 2, shape), -1, 1)


@pytest.mark.parametrize("radius", RADII)
@pytest.mark.parametrize("gain", [2.0, 6.0])
def test_bounds_contain_sampled_values(radius, gain):
    rng, latent_map = np.random.default_rng(0), random_map(4, [64] * 3, 0, gain)
    middle, radii = rng.normal(size=(40, 4)), radius * rng.uniform(0.2, 1, (40, 4))
    offsets = corners_and_insides(rng, 40, 100, 4)
    points = middle[:, None] + radii[:, None] * offsets
    change = latent_map.layers(torch.from_numpy(points)).numpy()
    layers = network_layers(latent_map.layers)
    box = enclose(layers, middle, radii)
    missed = change - box.value[:, None] - offsets @ box.slopes
    for direction in [*np.eye(4), *rng.normal(size=(4, 4))]:
        allowed = np.abs(box.errors @ direction).sum(axis=1, keepdims=True)
        assert (np.abs(missed @ direction) <= allowed).all()
    growth = np.sum((points + change) ** 2 - points**2, axis=2)
    assert (growth <= growth_bound(layers, middle, radii)[:, None]).all()


@pytest.mark.parametrize("radius", [*RADII, 0.01, 0.2, 1.0, 2.0, 1e3])
def test_one_neuron_is_enclosed_everywhere(radius):
    middle, offsets = np.linspace(-12, 12, 961)[:, None], np.linspace(-1, 1, 101)
    box = enclose([Layer(np.eye(1), np.zeros(1), True)], middle, np.full_like(middle, radius))
    values = torch.nn.functional.silu(torch.from_numpy(middle + radius * offsets)).numpy()
    missed = values - box.value - box.slopes[:, 0] * offsets
    assert (np.abs(missed) <= np.abs(box.errors).sum(axis=1)).all()


def test_the_error_of_a_bound_is_of_second_order():
    layers, middle = network_layers(random_map(4, [64] * 3, 0).layers), np.ones((1, 4))
    wide, narrow = (np.abs(enclose(layers, middle, r * middle).errors).sum() for r in (1e-2, 1e-3))
    assert wide / narrow == pytest.approx(100, rel=0.1)


@pytest.mark.parametrize("radius", RADII)
def test_the_jacobian_bound_contains_sampled_jacobians(radius):
    rng, latent_map = np.random.default_rng(0), random_map(4, [64] * 3, 1)
    middle = rng.normal(size=4)
    points = torch.from_numpy(middle + radius * corners_and_insides(rng, 200, 4))
    centre, width = enclose_jacobian(network_layers(latent_map.layers), middle, np.full(4, radius))
    assert (np.abs(jacobians(latent_map.layers, points).numpy() - centre) <= width).all()


def test_the_verdict_changes_at_the_closed_form_level():
    latent_map, level = bent_map(np.array([1.0, 2.0, -1.0]), 1.0), np.log(3) ** 2
    below = verify(latent_map.layers, np.zeros(3), np.eye(3), 0.99 * level)
    assert (below.outcome, below.level) == ("proved", 0.99 * level)
    above = verify(latent_map.layers, np.zeros(3), np.eye(3), 1.1 * level)
    point = torch.from_numpy(above.counterexample.latent)
    assert above.outcome == "counterexample"
    assert latent_map(point).norm() >= point.norm()
    assert 0.95 * level < above.level < level


def test_too_little_work_gives_undecided_and_a_lower_proved_level():
    arguments = (random_map(4, [64] * 3, 0).layers, np.zeros(4), np.eye(4), 8.0, 20_000)
    proof = verify(*arguments)
    assert (proof.outcome, proof.boxes) == ("undecided", 20_000)
    assert 0 < proof.level < 8


def test_an_inexact_fixed_point_lies_below_the_floor():
    proof = verify(linear_map(0.5 * np.eye(2)).layers, np.array([1e-5, 0.0]), np.eye(2), 1.0)
    assert proof.outcome == "proved"
    assert 1e-10 <= proof.floor < 1e-9


@pytest.mark.parametrize(
    ("matrix", "centre"), [(np.diag([1.001, 0.5]), [0.0, 0.0]), (0.5 * np.eye(2), [0.1, 0.0])]
)
def test_nothing_is_proved_around_an_unstable_or_wrong_centre(matrix, centre):
    proof = verify(linear_map(matrix).layers, np.array(centre), np.eye(2), 1.0)
    assert (proof.outcome, proof.level) == ("undecided", 0)
