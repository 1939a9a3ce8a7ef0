"""The region of attraction, on maps whose answer is known in closed form."""

import json

import numpy as np
import pytest
import torch

from halo_rom.model.region import Region
from halo_train.analysis.roa import find_region
from halo_train.rom.repair import repair
from support.latent_maps import bent_map, linear_map, spiked_map

# For `bent_map` with bend 1: Q = I / 2 gives P = 4/3 I, and V first fails to decrease where
# tanh(s / 2) = 1/2, which is s = ln 3.
BENT_LEVEL = 4 / 3 * np.log(3) ** 2


def cloud(size, centre=0.0):
    return centre + np.random.default_rng(0).normal(size=(1000, size))


@pytest.mark.parametrize(("size", "method"), [(1, "proved"), (2, "proved"), (12, "searched")])
def test_c_star_is_just_below_the_closed_form(size, method):
    region = find_region(bent_map(np.arange(1.0, size + 1), 1.0), cloud(size))
    assert region.z_star == pytest.approx(0, abs=1e-9)
    assert np.allclose(region.P, 4 / 3 * np.eye(size))
    assert region.details["searched"] == pytest.approx(BENT_LEVEL, rel=2e-3)
    assert 0.97 * BENT_LEVEL < region.c_star < BENT_LEVEL
    assert region.method == method
    assert Region.from_json(json.loads(json.dumps(region.to_json()))).details == region.details


def test_sampling_overestimates_in_twelve_dimensions():
    region = find_region(bent_map(np.ones(12), 1.0), cloud(12))
    assert region.details["paper"]["c_star"] > 1.2 * region.details["searched"]


def test_the_fixed_point_and_lyapunov_equation_are_solved():
    matrix, centre = np.array([[0.5, 1.0], [0.0, -0.3]]), np.array([2.0, -1.0])
    latent_map = linear_map(matrix, centre).float()
    region = find_region(latent_map, cloud(2, centre + 0.3), prove=False)
    assert region.z_star == pytest.approx(centre)
    assert matrix.T @ region.P @ matrix - region.P == pytest.approx(-np.eye(2), abs=1e-6)
    assert np.allclose(region.details["eigenvalues"], [[0.5, 0], [-0.3, 0]])
    assert all(p.dtype == torch.float32 and p.requires_grad for p in latent_map.parameters())


@pytest.mark.parametrize("shape", [None, np.diag([1.0, 1e-4])], ids=["paper", "needle"])
def test_a_region_that_could_be_endless_stays_near_the_data(shape):
    latents = cloud(2)
    region = find_region(linear_map(0.5 * np.eye(2)), latents, shape=shape, prove=False)
    edge = region.sample(500, np.random.default_rng(0), boundary=True)
    assert region.details["bounded_by"] == "data"
    assert 2 < np.linalg.norm(edge, axis=1).max() < 2 * np.linalg.norm(latents, axis=1).max()


@pytest.mark.parametrize(
    ("latent_map", "reason"),
    [
        (linear_map(np.diag([1.1, 0.3])), "unstable"),
        (linear_map(np.diag([-1.0, 0.3])), "unstable"),
        (linear_map(np.diag([1.0, 0.3]), offset=0.1), "no fixed point"),
        (linear_map(0.5 * np.eye(2), centre=[50.0, 0.0]), "no fixed point"),
        (linear_map(np.full((2, 2), np.nan)), "no fixed point"),
    ],
)
def test_no_region_is_made_up(latent_map, reason):
    region = find_region(latent_map, cloud(2))
    assert (region.method, region.c_star) == ("none", 0)
    assert reason in region.note


def test_a_stable_point_elsewhere_does_not_stand_in_for_an_unstable_gait():
    latents = np.vstack([np.log(3) + 0.05 * cloud(1), cloud(1)[:50]])
    region = find_region(bent_map(np.ones(1), 1.0), latents)
    assert region.z_star == pytest.approx(np.log(3))
    assert region.method == "none"


def test_a_given_shape_is_used_and_the_papers_estimate_kept():
    shape = np.diag([2.0, 0.5])
    region = find_region(bent_map(np.array([1.0, 0.0]), 1.0), cloud(2), shape=shape)
    assert np.array_equal(region.P, shape)
    assert region.details["searched"] == pytest.approx(2 * np.log(3) ** 2, rel=2e-3)
    assert region.details["paper"]["c_star"] == pytest.approx(BENT_LEVEL, rel=0.05)


def test_a_shape_that_does_not_decrease_falls_back_and_says_so():
    matrix = np.array([[0.5, 2.0], [0.0, 0.5]])
    region = find_region(linear_map(matrix), cloud(2), shape=np.eye(2), prove=False)
    assert region.P.tolist() == region.details["paper"]["P"]
    assert "does not decrease" in region.note


def test_a_limit_caps_the_level():
    region = find_region(bent_map(np.ones(2), 1.0), cloud(2), limit=0.25)
    assert (region.c_star, region.method) == (0.25, "proved")


def test_the_verifier_finds_a_violation_that_sampling_and_gradients_miss():
    spot = np.array([0.7, -0.4, 0.3, 0.55])
    region = find_region(spiked_map(spot, 0.01), cloud(4))
    planted = region.value(spot)
    assert min(region.details["sampled"], region.details["searched"]) > 10 * planted
    assert region.details["proof"]["outcome"] == "counterexample"
    assert region.details["proof"]["counterexample"] == pytest.approx(spot, abs=0.01)
    assert region.method == "proved"
    assert 0.9 * planted < region.c_star < planted


def test_proved_is_not_claimed_without_a_proof():
    region = find_region(bent_map(np.ones(4), 1.0), cloud(4), max_boxes=10)
    assert (region.method, region.details["proof"]["outcome"]) == ("searched", "undecided")


def test_repair_mends_a_map_whose_v_grows_right_at_the_fixed_point():
    # The shear's largest singular value is 1.006, so the search runs all the way into z*.
    centre = np.zeros(2)
    latent_map = linear_map(np.array([[0.3, 0.917], [0.0, 0.3]]), centre).float()
    latents = cloud(2, centre)
    repair(latent_map, Region(centre, np.eye(2), 1.0, "searched"), latents, latents[:, :0], 0)
    region = find_region(latent_map, latents, shape=np.eye(2), limit=1.0)
    assert (region.details["shape"], region.method, region.c_star) == ("given", "proved", 1.0)
