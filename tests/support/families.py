"""A G1 bundle with a context and landings, whose networks are random, and made-up walks for it."""

from dataclasses import asdict
from functools import cache

import numpy as np
import torch

from halo_impact_detector.events import Touchdown
from halo_rom.model.context import ContextShape
from halo_train.analysis.latent_map import perceptron
from halo_train.onnx_graph import plain_network
from halo_train.rollouts.record import Trial, touchdown_table
from halo_train.rom.export import export_networks
from halo_train.rom.networks import ReducedModel
from support.events import HEIGHT, plain_bundle

SHAPE = ContextShape(history=4, even=3, odd=2, followed=4)
STEP_MEAN, STEP_SCALE = [[0.15, 0.2, 0.0, 0.3]] * 2, [0.1, 0.05, 0.1, 0.03]


@cache
def family():
    """Return the torch model and its bundle."""
    torch.manual_seed(0)
    model = ReducedModel(63, 2, [16], [8], SHAPE, [8], anchored=True)
    usual = np.r_[np.linspace(-0.5, 0.5, 5), 1, np.zeros(8)]
    entries = {
        "context": asdict(SHAPE) | {"usual": usual},
        "landings": {"mean": STEP_MEAN, "scale": STEP_SCALE},
    }
    landings = perceptron([SHAPE.input_size(63) + 20, 9 * 7])
    files = export_networks(model) | {"landings.onnx": plain_network(landings, "features", "out")}
    return model, plain_bundle().updated(entries, files)


def made_up_walk(count, seed=0, feet=None):
    """Return a trial of noisy upright states, about 0.3 s apart."""
    rng = np.random.default_rng(seed)
    states = rng.normal(0, 0.01, (count, 59))
    states[:, 2:4] += HEIGHT, 1.0
    times = np.cumsum(rng.uniform(0.28, 0.32, count))
    feet = np.arange(count) % 2 if feet is None else feet
    steps = [Touchdown(*step) for step in zip(times.tolist(), feet, states, strict=True)]
    return Trial(touchdown_table(steps, 59))
