"""A small real bundle with linear networks, for tests that need no fitting."""

import numpy as np
import torch

from halo_rom.model.bundle import Bundle
from halo_rom.model.region import Region
from halo_train.rom.export import export_networks
from halo_train.rom.networks import ReducedModel
from halo_train.rom.scaling import fit_normalisation


def linear_bundle(robot, states, feet=None, *, latent_size=2, decay=0.5, radius=6.0, step_time=0.3):
    """Fit the normalisation to (N, nx) states, and use their principal axes as the latent space.

    The latent states have unit variance, the map is z -> decay * z, and the region is the ball of
    `radius`. Without `feet`, they alternate.
    """
    states = np.asarray(states, float)
    feet = np.arange(len(states)) % len(robot.feet) if feet is None else np.asarray(feet)
    normalisation = fit_normalisation(states, feet, robot.state_mirror)
    _, values, axes = np.linalg.svd(normalisation.apply(states, feet), full_matrices=False)
    spread = np.maximum(values[:latent_size, None] / np.sqrt(len(states)), 1e-6)
    model = ReducedModel(states.shape[1], latent_size, [], [])
    for layers, weight in (
        (model.encoder, axes[:latent_size] / spread),
        (model.decoder, (axes[:latent_size] * spread).T),
        (model.latent_map.layers, (decay - 1) * np.eye(latent_size)),
    ):
        layers[0].load_state_dict(
            {"weight": torch.tensor(weight), "bias": torch.zeros(len(weight))}
        )
    region = Region(np.zeros(latent_size), np.eye(latent_size), radius**2, "searched")
    manifest = {
        "robot": robot.name,
        "feet": robot.feet,
        "state_names": robot.state_names,
        "state_units": robot.state_units,
        "steps_per_return": 1,
        "normalisation": normalisation.to_json(),
        "region": region.to_json(),
        "alarms": {
            "reconstruction": {"raise": 4.0, "clear": 3.0},
            "surprise": {"raise": 5.0, "clear": 4.0},
            "step_time": {"raise": 1.6 * step_time, "clear": 1.3 * step_time},
        },
        "gait": {"step_time": step_time},
        "scores": {},
        "data": {"source": "simulated"},
        "seed": 0,
        "command": "",
    }
    return Bundle(manifest, export_networks(model))
