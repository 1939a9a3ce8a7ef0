"""Trains a policy with rsl-rl's PPO and exports it."""

import contextlib
from pathlib import Path
from typing import Any

import torch
from pytorch_optimizer import SOAP
from rsl_rl.runners import OnPolicyRunner

from halo_impact_detector.common.atomic import replacing
from halo_impact_detector.common.errors import unknown
from halo_impact_detector.common.progress import Progress, silent
from halo_sim.systems.system import System
from halo_train.onnx_graph import Graph
from halo_train.rl.bouncing import Hopping, Juggling
from halo_train.rl.checkpoint import resume, save_checkpoint
from halo_train.rl.env import TaskEnv
from halo_train.rl.odometer import add_odometer
from halo_train.rl.pace import trim_pace
from halo_train.rl.symmetry import Symmetric
from halo_train.rl.task import Task
from halo_train.rl.walking import Walking

_TASKS: dict[str, type[Task]] = {
    "g1": Walking,
    "g1_29dof": Walking,
    "hopper": Hopping,
    "paddle_ball": Juggling,
}
_SAVE_EVERY = 25
_ANNEAL_FROM = 0.7
"""From this share of training on, exploration and step size fade, so that the gait settles."""
_KL = 0.015


def train_policy(
    system: System,
    out: Path,
    *,
    iterations: int | None = None,
    envs: int | None = None,
    seed: int = 0,
    device: str = "cpu",
    progress: Progress = silent,
) -> Path:
    """Train until `iterations` updates are done, and return the path of the ONNX policy.

    The folder `out` gets TensorBoard logs and a checkpoint, which a later call resumes from.
    """
    if system.name not in _TASKS:
        raise unknown("system to train", system.name, _TASKS)
    task_type = _TASKS[system.name]
    total = iterations or task_type.recipe.iterations
    torch.manual_seed(seed)
    env = TaskEnv(task_type(system, envs or task_type.recipe.envs, seed))
    checkpoint, policy = out / "checkpoint.pt", out / "policy.onnx"

    def schedule(runner: OnPolicyRunner, done: int) -> None:
        env.task.progress = min(done / total, 1.0)
        fade = min(1.0, (1 - env.task.progress) / (1 - _ANNEAL_FROM))
        runner.alg.entropy_coef = task_type.recipe.entropy * fade
        runner.alg.desired_kl = _KL * max(fade, 0.2)

    def after_update(runner: OnPolicyRunner, iteration: int, *_: Any) -> None:
        done = iteration + 1
        schedule(runner, done)
        if done % _SAVE_EVERY == 0 or done in (1, total):
            save_checkpoint(runner, checkpoint)
            _export(runner, env, policy)
        progress("Training the policy", done, total)

    out.mkdir(parents=True, exist_ok=True)
    with (out / "training.log").open("a") as log, contextlib.redirect_stdout(log):
        runner = OnPolicyRunner(env, _config(env), str(out), device)
        runner.logger.git_status_repos.clear()
        _customise(runner, env.task)
        runner.save = lambda *_: None  # rsl-rl's own checkpoints are not atomic.
        done = resume(runner, checkpoint)
        schedule(runner, done)
        runner.iteration_callbacks.append(after_update)
        if done < total:
            runner.learn(total - done, init_at_random_ep_len=True)
    _export(runner, env, policy)
    if trim_pace(system, policy) and (mirrors := env.task.mirrors()):
        progress("Fitting the odometer", 0, 1)
        add_odometer(system, policy, mirrors[0], seed=seed)
        progress("Fitting the odometer", 1, 1)
    return policy


def _config(env: TaskEnv) -> dict[str, Any]:
    recipe = env.task.recipe
    network = {"class_name": "MLPModel", "activation": recipe.activation}
    spread = {"class_name": "GaussianDistribution", "init_std": recipe.init_std, "std_type": "log"}
    return {
        "num_steps_per_env": recipe.steps,
        "save_interval": _SAVE_EVERY,
        "obs_groups": {"actor": ["policy"], "critic": ["policy", "privileged"]},
        "actor": network | {"hidden_dims": recipe.hidden, "distribution_cfg": spread},
        "critic": network | {"hidden_dims": recipe.critic_hidden},
        "algorithm": {
            "class_name": "PPO",
            "num_learning_epochs": recipe.epochs,
            "num_mini_batches": 8,
            "gamma": recipe.gamma,
            "entropy_coef": recipe.entropy,
            "desired_kl": _KL,
        },
    }


def _customise(runner: OnPolicyRunner, task: Task) -> None:
    algorithm = runner.alg
    if (mirrors := task.mirrors()) is not None:
        algorithm.actor.mlp = Symmetric(algorithm.actor.mlp, *mirrors)
    if task.recipe.optimiser == "soap":
        parameters = algorithm.optimizer.param_groups[0]["params"]
        algorithm.optimizer = SOAP(parameters, algorithm.learning_rate, (0.9, 0.99), weight_decay=0)


def _export(runner: OnPolicyRunner, env: TaskEnv, path: Path) -> None:
    graph = Graph()
    mlp = runner.alg.get_policy().mlp
    actions = mlp.add_to(graph, "obs") if isinstance(mlp, Symmetric) else graph.layers("obs", mlp)
    model = graph.serialise(
        {"obs": env.get_observations()["policy"].shape[1]},
        {"actions": (actions, env.num_actions)},
        env.task.sim.layout.to_metadata(),
    )
    with replacing(path) as scratch:
        scratch.write_bytes(model)
