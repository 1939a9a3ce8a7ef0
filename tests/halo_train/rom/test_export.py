import numpy as np
import pytest
import torch

from halo_impact_detector.robots.robot import load_robot
from halo_train.rom.export import export_networks, import_networks
from halo_train.rom.networks import ReducedModel
from support.bundles import linear_bundle


@pytest.fixture(scope="module")
def exported():
    torch.manual_seed(0)
    states = np.random.default_rng(0).normal(1.0, 0.3, (64, 59))
    bundle = linear_bundle(load_robot("g1"), states, latent_size=12)
    model = ReducedModel(59, 12, [256, 128, 64], [128, 128, 128])
    return model, bundle.updated(files=export_networks(model, bundle.normalisation)), states


@torch.no_grad()
def test_onnx_gives_torchs_values_for_both_feet(exported):
    model, bundle, states = exported
    feet = np.arange(len(states)) % 2
    latent = model.encoder(torch.tensor(bundle.normalisation.apply(states, feet)).float())
    decoded = bundle.normalisation.undo(model.decoder(latent).numpy(), feet)
    np.testing.assert_allclose(bundle.encode(states, feet), latent, atol=1e-5)
    np.testing.assert_allclose(bundle.advance(latent), model.latent_map(latent), atol=1e-5)
    np.testing.assert_allclose(bundle.decode(latent, feet), decoded, atol=1e-5)
    prediction = bundle.predict(states[1], 1)
    np.testing.assert_allclose(prediction.latent, model.unroll(latent[1:2], 9)[0], atol=1e-4)


def test_a_bundle_gives_back_the_weights_it_was_made_from(exported):
    model, bundle, _ = exported
    torch.testing.assert_close(import_networks(bundle).state_dict(), model.state_dict())
