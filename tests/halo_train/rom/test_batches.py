import numpy as np
import pytest

from halo_impact_detector.events import Touchdown
from halo_rom.model.context import ContextShape
from halo_train.recipe import load_recipe
from halo_train.rollouts.record import Trial, touchdown_table
from halo_train.rom.batches import Batches
from halo_train.rom.returns import find_returns
from halo_train.rom.scaling import fit_normalisation


@pytest.mark.parametrize(
    ("robot", "feet", "firsts"), [("g1", 2, [2, 3]), ("hopper", 1, [0, 0])], ids=["g1", "hopper"]
)
def test_under_the_papers_recipe_a_rollout_gives_only_its_first_window(robot, feet, firsts):
    """The G1's map is from left foot to left foot, and drops the first of those."""
    steps = [
        [Touchdown(0.3 * k, (k + foot) % feet, np.array([float(k)])) for k in range(20)]
        for foot in (0, 1)
    ]
    recipe, trials = load_recipe(robot, "paper"), [Trial(touchdown_table(s, 1)) for s in steps]
    returns = find_returns(trials, feet, feet, recipe.skip)
    mirror = (np.arange(1), np.ones(1)) if feet == 2 else None
    scaling = fit_normalisation(returns.state, returns.foot, mirror)
    starts = Batches(returns, scaling, ContextShape(), recipe).starts(np.random.default_rng(0), 99)
    assert np.unique(starts).tolist() == [firsts[0], 20 + firsts[1]]
