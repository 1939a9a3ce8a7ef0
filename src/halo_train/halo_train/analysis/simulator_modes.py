"""Eigenvalues of the full simulator's return map, by regression on noise-free rollouts.

The closed loop runs unbroken and is only nudged, so the policy's last action, history, memory and
clock all take part in the response without being set by hand. Eigenvalues are the same on any
section, so the one used is where the first foot sinks through half its swing height: the motion
is smooth there, and the crossing can be placed between two physics steps.
"""

import mujoco
import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_sim.policy.loading import Policy
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.simulator import SimOptions
from halo_sim.systems.system import Noise, System
from halo_train.analysis.identification import identify_eigenvalues

_ROBOTS = 12
_SETTLING_TIME = 4.0
_LONGEST_STRIDE = 3.0
_RUN = 3
"""Crossings between nudges."""
_NUDGE = 0.15
"""Deviation of the nudge to each velocity, in m/s or rad/s. Less drowns in contact timing."""


def simulator_eigenvalues(
    system: System, policy: Policy, *, strides: int = 240, seed: int = 0
) -> Array:
    """Return the complex eigenvalues per stride that the rollouts resolve, largest first.

    Position and heading on the floor are no part of the state, so they add no eigenvalue of 1.

    Raises:
        HaloError: the policy has no steady gait.
    """
    options = SimOptions(count=_ROBOTS, seed=seed, noise=Noise(), threads=1)
    runs = _nudged_runs(ClosedLoop(system, policy, options), strides)
    # A missed or doubled crossing is no return of the same map.
    times = np.diff(runs[..., 0], axis=1)
    usual = np.median(times) if len(runs) else 0.0
    runs = runs[(np.abs(times - usual) < 0.25 * usual).all(axis=1)]
    if len(runs) * _RUN < strides / 4:
        raise HaloError(
            f"The policy has no steady gait on {system.name}, so its return map has no "
            "eigenvalues to measure. Watch it with `halo run`."
        )
    periods = {term.params.get("period", 0) for term in policy.layout.observations} - {0}
    phases = [wave(2 * np.pi * runs[..., :1] / p) for p in periods for wave in (np.sin, np.cos)]
    return identify_eigenvalues(np.concatenate([runs[..., 1:], *phases], axis=2))


def _nudged_runs(loop: ClosedLoop, strides: int) -> Array:
    """Return (N, _RUN, 1 + n) times and states at crossings. A nudge precedes each run."""
    sim, period = loop.sim, loop.sim.layout.control_period
    level = _settle(loop)
    crossings: list[list[Array]] = [[] for _ in range(sim.count)]
    runs: list[list[Array]] = []
    armed, last_crossing = np.zeros(sim.count, bool), sim.clock.copy()
    before = np.empty((sim.count, 0, 2 + sim.model.nq + sim.model.nv))
    while len(runs) * _RUN < strides and not sim.paused.all():
        samples, truth = loop.step()
        height = truth.feet[..., 0, 2:] - level
        rows = np.concatenate([height, samples.time[..., None], truth.qpos, truth.qvel], axis=2)
        rows = np.concatenate([before, rows], axis=1)
        sinking = (rows[:, :-1, 0] > 0) & (rows[:, 1:, 0] <= 0) & armed[:, None]
        for robot in np.flatnonzero(sinking.any(axis=1)):
            above, below = rows[robot, sinking[robot].argmax() :][:2]
            row = above + (below - above) * above[0] / (above[0] - below[0])
            crossings[robot].append(np.append(row[1], _on_section(sim.model, row[2:])))
            armed[robot], last_crossing[robot] = False, sim.clock[robot]
            if len(crossings[robot]) % _RUN == 1:
                if len(crossings[robot]) > 1:
                    runs.append(crossings[robot][-_RUN:])
                sim.physics.qvel[robot] += _NUDGE * sim.rng.standard_normal(sim.model.nv)
        armed |= truth.foot_force[:, :, 0].any(axis=1) & (sim.clock > last_crossing + period)
        sim.paused |= ~(truth.base[:, -1, 2] > sim.system.fall_height)
        sim.paused |= sim.clock > last_crossing + _LONGEST_STRIDE
        before = rows[:, -1:]
    return np.array(runs) if runs else np.empty((0, _RUN, 1))


def _settle(loop: ClosedLoop) -> float:
    """Let the gait settle, pause the robots that fall, and return the section's height in m."""
    sim, heights = loop.sim, []
    for _ in range(round(_SETTLING_TIME / sim.layout.control_period)):
        _, truth = loop.step()
        sim.paused |= ~(truth.base[:, -1, 2] > sim.system.fall_height)
        heights.append(truth.feet[:, -1, 0, 2])
    late = np.array(heights[len(heights) // 2 :])[:, ~sim.paused]
    return float(np.median(late.min(axis=0) + late.max(axis=0)) / 2) if late.size else 0.0


def _on_section(model: mujoco.MjModel, state: Array) -> Array:
    """Return qpos and qvel with the base moved to the origin and turned to face along x."""
    qpos, qvel = np.split(state.copy(), [model.nq])
    for joint in np.flatnonzero(model.body_parentid[model.jnt_bodyid] == 0):
        at, dof = model.jnt_qposadr[joint], model.jnt_dofadr[joint]
        if model.jnt_type[joint] == mujoco.mjtJoint.mjJNT_SLIDE and not model.jnt_axis[joint, 2]:
            qpos[at] = 0
        elif model.jnt_type[joint] == mujoco.mjtJoint.mjJNT_FREE:
            quat = qpos[at + 3 : at + 7] / np.linalg.norm(qpos[at + 3 : at + 7])
            forward = rotations.rotate(quat, np.array([1.0, 0.0, 0.0]))
            turn = np.array([0.0, 0.0, -np.arctan2(forward[1], forward[0])])
            qvel[dof : dof + 3] = rotations.rotate(
                rotations.from_rotation_vector(turn), qvel[dof : dof + 3]
            )
            qpos[at : at + 2], qpos[at + 3 : at + 7] = 0, [*rotations.up_in_body(quat), 0]
    return np.concatenate([qpos, qvel])
