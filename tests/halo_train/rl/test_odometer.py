import numpy as np
import pytest

from halo_sim.policy.loading import load_policy
from halo_sim.running.gait_check import forward_speed
from halo_sim.simulation.conditions import Conditions
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.simulator import SimOptions
from halo_sim.systems.system import load_system
from halo_train.rl.odometer import add_odometer
from halo_train.rl.walking import Walking

G1 = load_system("g1")


@pytest.fixture(scope="module")
def policies(tmp_path_factory):
    path = tmp_path_factory.mktemp("odometer") / "policy.onnx"
    load_policy(G1).save(path)
    add_odometer(G1, path, Walking(G1, 1, 0).mirrors()[0], robots=48)
    return load_policy(G1), load_policy(G1, path)


def speed(policy, degrees):
    options = SimOptions(3, 1, timestep=0.005, conditions=Conditions(slope=np.radians(degrees)))
    loop = ClosedLoop(G1, policy, options)
    return np.mean([forward_speed(loop.step()[1], 0.005) for _ in range(200)][80:])


def test_a_slope_changes_the_speed_less(policies):
    plain, held = (speed(policy, -3) - speed(policy, 3) for policy in policies)
    assert plain > 0.08 and abs(held) < 0.7 * plain


def test_under_a_command_to_stand_the_actions_are_the_actors(policies):
    observations = np.random.default_rng(0).normal(size=(20, 80))
    observations[:, 6:11] = 0
    plain, held = (policy.network(observations, np.zeros((20, 0)))[0] for policy in policies)
    np.testing.assert_allclose(held, plain, atol=1e-5)
    assert policies[0].layout == policies[1].layout
