"""Steps a batch of MuJoCo states in MuJoCo's own threads."""

import os
import sys

import mujoco
import numpy as np
from mujoco import rollout

from halo_impact_detector.common.arrays import Array

_CTRL = int(mujoco.mjtState.mjSTATE_CTRL)
_FORCES = int(mujoco.mjtState.mjSTATE_XFRC_APPLIED)
_thread_limit = sys.maxsize


def available_cores() -> int:
    """Return how many cores this process may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _thread_limit)


def limit_threads(count: int) -> None:
    """Cap the cores that this process's simulators take, as a worker that shares a machine must."""
    global _thread_limit
    _thread_limit = max(count, 1)


class Physics:
    """B independent copies of one scene. Each may have its own variant of the model."""

    def __init__(self, model: mujoco.MjModel, count: int, threads: int | None = None) -> None:
        threads = min(threads or available_cores(), count)
        self.models = [model] * count
        """Each robot's model. Replace an entry to change its masses, gains or floor."""
        self._data = [mujoco.MjData(model) for _ in range(threads)]
        self._pool = rollout.Rollout(nthread=threads if threads > 1 else 0)
        size = mujoco.mj_stateSize(model, mujoco.mjtState.mjSTATE_FULLPHYSICS)
        self.state = np.zeros((count, size))
        """(B, S) time, qpos and qvel. The three attributes below are views of it."""
        self.time = self.state[:, 0]
        self.qpos = self.state[:, 1 : 1 + model.nq]
        self.qvel = self.state[:, 1 + model.nq : 1 + model.nq + model.nv]

    def simulate(
        self, robots: Array, ctrl: Array, steps: int, forces: dict[int, Array] | None = None
    ) -> tuple[Array, Array]:
        """Look ahead from the present state, which stays as it is.

        Args:
            robots: (N,) indices into the batch.
            ctrl: (N, T or 1, U) inputs of the first U actuators. The others get zero.
            steps: how many physics steps, T.
            forces: (N, T, 3) world forces in N, by the id of the body they act on.

        Returns:
            The (N, T, S) state after each step and the (N, T, D) sensor data before each.
        """
        model, count = self.models[0], len(robots)
        control = np.zeros((count, steps, model.nu + (6 * model.nbody if forces else 0)))
        control[..., : ctrl.shape[2]] = ctrl
        for body, force in (forces or {}).items():
            control[..., model.nu + 6 * body : model.nu + 6 * body + 3] = force
        states = np.empty((count, steps, self.state.shape[1]))
        sensors = np.empty((count, steps, model.nsensordata))
        if count:
            self._pool.rollout(
                [self.models[i] for i in robots.tolist()],
                self._data,
                self.state[robots],
                control,
                control_spec=_CTRL | _FORCES if forces else _CTRL,
                skip_checks=True,
                nstep=steps,
                state=states,
                sensordata=sensors,
            )
        return states, sensors
