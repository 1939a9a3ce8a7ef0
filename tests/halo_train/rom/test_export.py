import numpy as np
import pytest
import torch

from halo_rom.monitor.judgement import Judge
from halo_train.analysis.latent_map import LatentMap
from halo_train.recipe import Recipe
from halo_train.rom.batches import Batches
from halo_train.rom.export import export_networks, stored_map
from halo_train.rom.networks import ReducedModel
from halo_train.rom.view import View
from support.events import plain_bundle
from support.families import SHAPE, family, made_up_walk

HOPPING = [0, 1, 0, 0, 1, 0, 1, 1, 0, 1]


@torch.no_grad()
def test_onnx_gives_torchs_contexts_and_predictions_for_both_feet():
    model, bundle = family()
    view, starts = View.of(bundle, [made_up_walk(10, feet=HOPPING)]), np.arange(10)
    batches = Batches(view.returns, bundle.info.rows, SHAPE, Recipe())
    context = model.infer(batches.history(starts))
    latent = model.encode(torch.tensor(batches.rows), context)
    path = model.latent_map.unroll(latent, context[:, : SHAPE.even], 9)
    rows = model.decode(path, model.along(context, 10)[:, 1:])[..., :63]
    np.testing.assert_allclose(view.context, context, atol=1e-4)
    np.testing.assert_allclose(view.latent, latent, atol=1e-4)
    np.testing.assert_allclose(view.forecast(starts, 9).rows[:, 1:], rows, atol=1e-4)


def test_a_batch_is_seen_as_the_monitor_sees_it_step_by_step():
    bundle, trial = family()[1], made_up_walk(10, feet=HOPPING)
    trial.touchdowns["after_gap"][6] = True
    view, judgements = View.of(bundle, [trial]), list(map(Judge(bundle), trial.events()))
    landings, signs = view.landings(np.arange(10)).poses, view.signs()
    for row, judgement in enumerate(judgements):
        assert judgement.context == pytest.approx(view.context[row], abs=1e-4)
        assert judgement.prediction.landings == pytest.approx(landings[row, :, :3], abs=1e-4)
        assert judgement.reconstruction_error == pytest.approx(signs["reconstruction"][row], 1e-4)
    assert judgements[5].surprise == pytest.approx(signs["surprise"][5], rel=1e-4)


@torch.no_grad()
def test_an_anchored_map_keeps_the_origin_and_folds_a_context_into_its_biases():
    torch.manual_seed(0)
    latent_map, context, latent = (
        LatentMap(3, [8], 2, anchored=True),
        torch.randn(2),
        torch.randn(5, 3),
    )
    assert not latent_map(torch.zeros(4, 3), torch.randn(4, 2)).any()
    folded = latent + latent_map.at(context).layers(latent)
    torch.testing.assert_close(folded, latent_map(latent, context.expand(5, 2)))


@torch.no_grad()
def test_a_bundle_gives_back_the_map_it_was_made_from():
    torch.manual_seed(0)
    model, latent = ReducedModel(59, 2, [], [8, 8], anchored=True), torch.randn(5, 2)
    bundle = plain_bundle().updated(files=export_networks(model))
    torch.testing.assert_close(stored_map(bundle)(latent), model.latent_map(latent))
