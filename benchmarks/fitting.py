"""Time to a validation error: HALO's fitting against the paper's recipe in eager float32.

Both train the paper's networks on the same windows with the seven losses alone. The target is the
validation error that the paper's recipe has after --steps updates. Run `halo collect g1` first.
"""

import argparse
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import torch

from halo_train.data.dataset import Dataset, load_dataset
from halo_train.recipe import Recipe, load_recipe
from halo_train.rom.batches import Batches
from halo_train.rom.networks import ReducedModel
from halo_train.rom.returns import find_returns
from halo_train.rom.scaling import fit_normalisation
from halo_train.rom.split import split_trials
from halo_train.rom.training import Trainer


def errors(dataset: Dataset, recipe: Recipe, judge: Recipe) -> Iterator[tuple[float, float]]:
    """Yield the CPU seconds spent on updates and the validation error, every 25 updates."""
    splits = split_trials([dataset], seed=0)[:2]
    train, held_out = (find_returns(t, len(dataset.space.feet), 1, recipe.skip) for t in splits)
    rows = train.age >= 0
    scaling = fit_normalisation(train.state[rows], train.foot[rows], dataset.space.mirror_arrays())
    torch.manual_seed(0)
    model = ReducedModel(train.state.shape[1], recipe.latent_size, recipe.hidden, recipe.map_hidden)
    batches = Batches(train, scaling, recipe, "cpu"), Batches(held_out, scaling, judge, "cpu")
    trainer, spent = Trainer(model, recipe, *batches), 0.0
    for step in range(recipe.steps):
        start = time.process_time()
        trainer.step(step, seed=0)
        spent += time.process_time() - start
        if (step + 1) % 25 == 0:
            yield spent, trainer.validation_error()


def main() -> None:
    """Print both times and their ratio."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dataset", type=Path)
    parser.add_argument("--steps", type=int, default=1000, help="updates of the paper's recipe")
    args = parser.parse_args()
    torch.set_num_threads(1)
    dataset = load_dataset(args.dataset)
    paper = replace(load_recipe(dataset.space.robot, "paper"), steps=args.steps)
    own = replace(load_recipe(dataset.space.robot), margin_weight=0.0, decrease_weight=0.0)
    own = replace(own, later_windows=paper.later_windows, clean_weight=paper.clean_weight)
    baseline, target = min(errors(dataset, paper, paper), key=lambda point: point[1])
    print(f"The paper's recipe: validation error {target:.2f} after {baseline:.1f} s")
    curve = errors(dataset, replace(own, steps=2 * args.steps), paper)
    spent = next((seconds for seconds, error in curve if error <= target), float("inf"))
    print(f"HALO's: the same after {spent:.1f} s, {spent / baseline:.2f} of that time")


if __name__ == "__main__":
    main()
