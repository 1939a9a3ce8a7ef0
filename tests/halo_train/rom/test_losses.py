from dataclasses import replace

import pytest
import torch

from halo_rom.model.context import ContextShape
from halo_train.recipe import Recipe
from halo_train.rom.batches import Windows
from halo_train.rom.losses import model_losses
from halo_train.rom.networks import History, ReducedModel
from halo_train.rom.region_losses import RADIUS, Suspects, margin_loss

PAPER = Recipe(margin_weight=0.0)


def scalar_model():
    """E(x) = x0, D(z) = (2 z, 1) and g(z) = z / 2."""
    model = ReducedModel(2, 1, [], [])
    for layers, weight, bias in (
        (model.encoder, [[1.0, 0.0]], [0.0]),
        (model.decoder, [[2.0], [0.0]], [0.0, 1.0]),
        (model.latent_map.layers, [[-0.5]], [0.0]),
    ):
        layers[0].load_state_dict({"weight": torch.tensor(weight), "bias": torch.tensor(bias)})
    return model


def losses_of(rows, present, recipe=PAPER):
    nothing = torch.zeros(1, 0)
    batch = Windows(rows, torch.tensor([present]), History(*[nothing] * 3), *[nothing] * 3)
    return {name: loss.item() for name, loss in model_losses(scalar_model(), batch, recipe).items()}


WINDOW = torch.tensor([[[4.0, 1.0], [1.0, 0.0], [-2.0, 3.0]]])
BY_HAND = {
    # z = 4, 1, -2 decodes to (8, 1), (2, 1), (-4, 1).
    "rec_x": (16 + (1 + 1) + (4 + 4)) / 3,
    "rec_z": (16 + 1 + 4) / 3,
    # One step gives z = 2 and 0.5, which decode to (4, 1) and (1, 1).
    "fwd": (1 + 2.5**2) / 2,
    "bck": ((9 + 1) + (9 + 4)) / 2,
    # Steps from the first state give z = 2 and 1, which decode to (4, 1) and (2, 1).
    "pred": ((9 + 1) + (16 + 4)) / 2,
    # z has mean 1 and variance 6.
    "iso": (1 - 6) ** 2,
    "reg": 1e-6 * (1 + 4 + 0.25),
}


def test_each_of_the_papers_losses_has_its_value_by_hand():
    assert losses_of(WINDOW, [1.0, 1, 1]) == pytest.approx(BY_HAND, rel=1e-5)


def test_unsquared_losses_are_mean_distances():
    losses = losses_of(WINDOW, [1.0, 1, 1], replace(PAPER, squared=False))
    assert losses["pred"] == pytest.approx((10**0.5 + 20**0.5) / 2)
    assert losses["fwd"] == pytest.approx((1 + 2.5) / 2)


def test_padding_past_a_trajectory_changes_no_loss():
    padded = torch.cat([WINDOW, torch.full((1, 2, 2), 50.0)], dim=1)
    assert losses_of(padded, [1.0, 1, 1, 0, 0]) == pytest.approx(BY_HAND, rel=1e-5)


def test_the_landing_loss_chains_mirrored_steps_and_weighs_later_ones_less():
    model = ReducedModel(4, 1, [], [], ContextShape(history=1, even=1, odd=1, followed=4))
    for parameter in model.parameters():
        parameter.data.zero_()
    history = History(
        torch.zeros(1, model.shape.input_size(4)), torch.zeros(1, 1, 4), torch.ones(1, 1)
    )
    # Each step is 0.3 m ahead and 0.2 m outward, so the next two land at (0.6, 0) and (0.9, 0.2).
    step, true = torch.tensor([0.3, 0.2, 0.0]), torch.tensor([[[0.6, 0.04], [0.9, 0.14]]])
    batch = Windows(torch.zeros(1, 3, 4), torch.ones(1, 3), history, true, step, torch.ones(3))
    loss = model_losses(model, batch, replace(PAPER, landing_weight=1.0))["landing"]
    assert loss.item() == pytest.approx((0.04 / 0.02 + 0.06 / (0.02 * 2**0.8)) / 2, rel=1e-4)


def test_the_margin_loss_wants_recoveries_inside_and_falls_outside():
    latent = RADIUS * torch.tensor([[0.5], [2.0]])
    # With V = 1/4 and 4, each term is log(1 + 4^-3) when right and log(1 + 4^3) when wrong.
    right, wrong = (torch.tensor(1 + 4.0**power).log().item() for power in (-3, 3))
    for doomed, term in (([False, True], right), ([True, False], wrong)):
        loss = margin_loss(latent, torch.tensor(doomed))
        assert loss.item() == pytest.approx((1 + 3) * term / 2, rel=1e-4)


@pytest.mark.parametrize(("contraction", "loss"), [(0.5, 0.0), (0.125, 0.693147)])
def test_the_decrease_loss_is_the_log_of_the_missed_contraction(contraction, loss):
    real = torch.ones(1, 1), torch.ones(1, 0)
    value = Suspects(1, 0).decrease_loss(scalar_model().latent_map, *real, contraction)
    assert value.item() == pytest.approx(loss, abs=1e-3)
