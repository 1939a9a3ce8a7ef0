"""Presents a task to rsl-rl."""

from typing import Any

import numpy as np
import torch
from rsl_rl.env import VecEnv
from tensordict import TensorDict

from halo_train.rl.task import Task

_FAILURE_COST = 1.0


class TaskEnv(VecEnv):
    """Runs episodes of a task on the CPU."""

    def __init__(self, task: Task) -> None:
        self.task, self.device = task, "cpu"
        self.cfg: dict[str, Any] = {}
        self.num_envs, self.num_actions = task.sim.last_action.shape
        self._period = task.sim.layout.control_period
        self.max_episode_length = round(task.recipe.episode_seconds / self._period)
        self.episode_length_buf = torch.zeros(self.num_envs, dtype=torch.long)
        task.reset(np.arange(self.num_envs))
        self._observe()

    def get_observations(self) -> TensorDict:
        """Return the observations after the last step."""
        return self._observations

    def step(
        self, actions: torch.Tensor
    ) -> tuple[TensorDict, torch.Tensor, torch.Tensor, dict[str, Any]]:
        """Act, and restart the episodes that end."""
        rates, failed, _ = self.task.step(actions.numpy().astype(float))
        # A negative rate would pay for falling early.
        reward = np.sum(list(rates.values()), axis=0).clip(0) * self._period
        reward -= _FAILURE_COST * failed
        self.episode_length_buf += 1
        timed_out = (self.episode_length_buf >= self.max_episode_length).numpy() & ~failed
        done = torch.from_numpy(failed | timed_out)
        if done.any():
            self.episode_length_buf[done] = 0
            self.task.reset(np.flatnonzero(done))
        self._observe()
        extras = {
            "time_outs": torch.from_numpy(timed_out),
            "log": {f"Reward/{name}": float(rate.mean()) for name, rate in rates.items()},
        }
        return self._observations, torch.from_numpy(reward).float(), done, extras

    def _observe(self) -> None:
        groups = {"policy": self.task.sim.observe(), "privileged": self.task.privileged()}
        tensors = {name: torch.from_numpy(value).float() for name, value in groups.items()}
        self._observations = TensorDict(tensors, batch_size=[self.num_envs])
