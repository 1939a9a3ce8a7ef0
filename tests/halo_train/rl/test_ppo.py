"""PPO training: checkpoints, resuming and the exported policy."""

import shutil

import numpy as np
import pytest
import torch

from halo_impact_detector.common.errors import HaloError
from halo_sim.policy.loading import load_policy
from halo_sim.systems.system import load_system
from halo_train.rl.bouncing import Hopping, Juggling
from halo_train.rl.env import TaskEnv
from halo_train.rl.ppo import train_policy
from halo_train.rl.walking import Walking


def train(out, iterations, system="paddle_ball", **options):
    """Return the updates that this call made."""
    updates = []
    options.setdefault("progress", lambda stage, done, total: updates.append(done))
    train_policy(load_system(system), out, iterations=iterations, envs=4, **options)
    return updates


def actor(folder):
    return torch.load(folder / "checkpoint.pt", weights_only=True)["actor_state_dict"]


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    out = tmp_path_factory.mktemp("run")
    assert train(out, 2) == [1, 2]
    return out


@pytest.fixture
def run(first_run, tmp_path):
    return shutil.copytree(first_run, tmp_path / "run")


def test_the_export_computes_what_the_torch_actor_does(run):
    weights = [value for name, value in actor(run).items() if name.startswith("mlp.")]
    observations = expected = torch.randn(50, 4, generator=torch.Generator().manual_seed(0))
    for index in range(0, len(weights), 2):
        expected = torch.nn.functional.silu(expected) if index else expected
        expected = torch.nn.functional.linear(expected, *weights[index : index + 2])
    policy = load_policy(load_system("paddle_ball"), run / "policy.onnx")
    actions, _ = policy.network(observations.numpy(), np.zeros((50, 0)))
    assert np.ptp(actions) > 0.01
    np.testing.assert_allclose(actions, expected.numpy(), atol=1e-5)


def test_a_longer_run_goes_on_from_the_checkpoint(run):
    before = actor(run)["mlp.0.weight"]
    assert train(run, 3, seed=7) == [3]
    # Another seed's fresh weights would differ by about 0.3.
    assert 0 < (actor(run)["mlp.0.weight"] - before).abs().mean() < 0.05


def test_a_finished_run_only_writes_its_policy_again(run):
    policy = (run / "policy.onnx").read_bytes()
    (run / "policy.onnx").unlink()
    assert train(run, 2) == []
    assert (run / "policy.onnx").read_bytes() == policy


def test_an_interrupted_run_leaves_a_checkpoint_to_resume(tmp_path):
    def interrupt(stage, done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        train(tmp_path, 2, progress=interrupt)
    assert train(tmp_path, 2) == [2]
    assert [path.name for path in tmp_path.glob("*.pt")] == ["checkpoint.pt"]


def test_the_seed_decides_the_policy(run, tmp_path):
    train(tmp_path / "again", 2)
    assert (tmp_path / "again/policy.onnx").read_bytes() == (run / "policy.onnx").read_bytes()


def test_another_systems_checkpoint_is_refused(run):
    with pytest.raises(HaloError, match="another system"):
        train(run, 3, system="hopper")


def test_a_damaged_checkpoint_is_refused(run):
    checkpoint = run / "checkpoint.pt"
    checkpoint.write_bytes(checkpoint.read_bytes()[:1000])
    with pytest.raises(HaloError, match="damaged"):
        train(run, 3)


@pytest.mark.parametrize(
    ("task", "system", "sizes"),
    [(Juggling, "paddle_ball", (4, 1)), (Hopping, "hopper", (8, 2)), (Walking, "g1", (80, 23))],
)
def test_tasks_have_the_papers_observations_and_actions(task, system, sizes):
    env = TaskEnv(task(load_system(system), 2, 0))
    assert (env.get_observations()["policy"].shape[1], env.num_actions) == sizes
    assert env.task.sim.layout.control_period == 0.02


def test_a_fall_ends_the_episode_at_a_cost_and_a_time_out_does_not_count_as_one():
    env = TaskEnv(Juggling(load_system("paddle_ball"), 3, 0))
    env.task.sim.reset(qpos=np.array([[1.5, 0.05], [1.5, 0.5], [1.5, 0.5]]), qvel=np.zeros((3, 2)))
    env.episode_length_buf[1] = env.max_episode_length
    _, reward, done, extras = env.step(torch.zeros(3, 1))
    assert done.tolist() == [True, True, False]
    assert extras["time_outs"].tolist() == [False, True, False]
    assert reward[0] < -0.9 < 0 < reward[2]
    assert env.task.sim.physics.time.tolist() == [0, 0, 0.02]


def test_the_exported_walking_policy_is_left_right_symmetric(tmp_path):
    train(tmp_path, 1, system="g1")
    network = load_policy(load_system("g1"), tmp_path / "policy.onnx").network
    seen, done = Walking(load_system("g1"), 1, 0).mirrors()
    observations, memory = np.random.default_rng(0).normal(size=(20, 80)), np.zeros((20, 0))
    actions, _ = network(observations.astype("f"), memory)
    mirrored, _ = network((seen.sign * observations[:, seen.index]).astype("f"), memory)
    assert np.abs(mirrored - actions).max() > 0.01
    np.testing.assert_allclose(mirrored, done.sign * actions[:, done.index], atol=1e-5)


def test_the_critic_sees_how_far_the_top_of_the_parabola_is_from_its_target():
    task = Juggling(load_system("paddle_ball"), 2, 0)
    task.sim.physics.qpos[:, 0], task.sim.physics.qvel[:, 0] = 1.0, [9.81, 0.0]
    assert task.privileged()[:, 0] / 2 == pytest.approx([5.905 - 1.5, 1.0 - 1.5])
