import pytest
import torch

from halo_train.rom.losses import paper_losses
from halo_train.rom.networks import ReducedModel
from halo_train.rom.region_losses import LearnedRegion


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


@pytest.mark.parametrize("name", BY_HAND)
def test_each_loss_has_its_value_by_hand(name):
    losses = paper_losses(scalar_model(), WINDOW, torch.ones(1, 3))
    assert losses.keys() == BY_HAND.keys()
    assert losses[name].item() == pytest.approx(BY_HAND[name], rel=1e-5)


def test_the_unsquared_prediction_loss_is_a_mean_distance_and_changes_no_other():
    losses = paper_losses(scalar_model(), WINDOW, torch.ones(1, 3), squared=False)
    expected = BY_HAND | {"pred": (10**0.5 + 20**0.5) / 2}
    assert {name: loss.item() for name, loss in losses.items()} == pytest.approx(expected, rel=1e-5)


def test_padding_past_a_trajectory_changes_no_loss():
    padded = torch.cat([WINDOW, torch.full((1, 2, 2), 50.0)], dim=1)
    losses = paper_losses(scalar_model(), padded, torch.tensor([[1.0, 1, 1, 0, 0]]))
    assert {name: loss.item() for name, loss in losses.items()} == pytest.approx(BY_HAND, rel=1e-5)


def test_the_margin_loss_wants_recoveries_inside_and_falls_outside():
    region = LearnedRegion(1)
    region.log_scale.data.zero_()
    near, far = torch.tensor([[0.5]]), torch.tensor([[2.0]])
    # With V = 1/4 and 4, each term is log(1 + 4^-3) when right and log(1 + 4^3) when wrong.
    right, wrong = (torch.tensor(1 + 4.0**power).log().item() for power in (-3, 3))
    assert region.margin_loss(near, far).item() == pytest.approx((1 + 3) * right / 2, rel=1e-4)
    assert region.margin_loss(far, near).item() == pytest.approx((1 + 3) * wrong / 2, rel=1e-4)


@pytest.mark.parametrize(("contraction", "loss"), [(0.5, 0.0), (0.125, 0.693147)])
def test_the_decrease_loss_is_the_log_of_the_missed_contraction(contraction, loss):
    value = LearnedRegion(1).decrease_loss(scalar_model().latent_map, torch.ones(1, 1), contraction)
    assert value.item() == pytest.approx(loss, abs=1e-3)
