"""The shipped bundles of the hopper and the paddle-ball, against their shipped policies."""

import numpy as np
import pytest

from halo_rom.model.bundle import load_bundle
from halo_sim.policy.loading import load_policy
from halo_sim.systems.system import load_system
from halo_train.analysis.verifier import verify
from halo_train.evaluation.evaluate import Evaluation
from halo_train.recipe import load_recipe
from halo_train.rollouts.shards import Runner
from halo_train.rom.export import stored_map

SIZES = {"hopper": (8, 4), "paddle_ball": (4, 2)}
pytestmark = pytest.mark.parametrize("name", SIZES)


def test_a_bundle_has_the_papers_sizes_and_is_of_the_shipped_policy(name):
    bundle = load_bundle(name)
    assert (len(bundle.state_names), len(bundle.region.z_star)) == SIZES[name]
    assert load_recipe(name, "paper").latent_size == SIZES[name][1]
    assert bundle.manifest["policy"]["digest"] == load_policy(load_system(name)).digest


def test_the_exported_map_descends_throughout_the_proved_region(name):
    bundle, rng = load_bundle(name), np.random.default_rng(0)
    region = bundle.region
    assert region.method == "proved"
    latent = np.r_[region.sample(5000, rng), region.sample(5000, rng, boundary=True)]
    assert (region.value(bundle.advance(latent)) < region.value(latent)).all()


def test_the_stored_weights_are_proved_again(name):
    bundle = load_bundle(name)
    region, layers = bundle.region, stored_map(bundle).layers
    assert verify(layers, region.z_star, region.P, region.c_star).outcome == "proved"


def test_fresh_rollouts_stay_in_the_region_and_are_predicted(name):
    system = load_system(name)
    scores = Evaluation(
        system, load_policy(system), load_bundle(name), 24, 5, Runner()
    ).prediction()
    assert scores["steady_inside_rate"] >= 0.99
    assert scores["prediction_error"] < 0.4 * scores["mean_prediction_error"]
