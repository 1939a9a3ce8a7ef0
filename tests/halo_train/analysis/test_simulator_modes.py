"""Eigenvalues from rollouts: of a known linear map, and of the closed loop."""

from dataclasses import replace

import numpy as np
import pytest

from halo_impact_detector.common.errors import HaloError
from halo_sim.policy.loading import load_policy
from halo_sim.systems.system import load_system
from halo_train.analysis.identification import identify_eigenvalues
from halo_train.analysis.simulator_modes import simulator_eigenvalues


def test_slow_modes_are_found_in_many_dimensions_and_noise_adds_none():
    rng = np.random.default_rng(0)
    modes = np.array([[0.8, 0, 0], [0, 0.3, -0.5], [0, 0.5, 0.3]])
    start = rng.normal(size=(80, 3))
    runs = np.stack([start, start @ modes.T, start @ (modes @ modes).T], axis=1)
    runs = 5 + runs @ rng.normal(size=(3, 50)) + 0.05 * rng.normal(size=(80, 3, 50))
    runs[..., 0] = 1
    values = np.sort_complex(identify_eigenvalues(runs))
    assert values == pytest.approx([0.3 - 0.5j, 0.3 + 0.5j, 0.8], abs=0.02)


def test_a_travelling_gait_has_no_eigenvalue_of_one():
    system = load_system("hopper")
    values = simulator_eigenvalues(system, load_policy(system), strides=90)
    assert 0 < len(values) < 8
    assert np.abs(values).max() < 0.95


def test_a_policy_without_a_gait_is_refused():
    system = load_system("hopper")
    policy = load_policy(system)
    limp = replace(policy, layout=replace(policy.layout, action_limit=0.0))
    with pytest.raises(HaloError, match="no steady gait"):
        simulator_eigenvalues(system, limp)
