"""Closes a loop around a walking policy's speed, with an estimate of it from the same observation.

The actor has no velocity input, so a biased IMU, a load or a slope each shift its speed. The legs
show that speed, but PPO does not learn to read it within its budget, and a regression does.
"""

from pathlib import Path

import numpy as np
import onnx
import torch
from scipy.ndimage import uniform_filter1d

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.atomic import replacing
from halo_sim.policy.loading import Policy, load_policy
from halo_sim.running.gait_check import forward_speed
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.simulator import SimOptions
from halo_sim.systems.system import System
from halo_train.analysis.latent_map import perceptron
from halo_train.onnx_graph import Graph
from halo_train.rl.symmetry import Symmetric
from halo_train.rl.task import Mirror
from halo_train.rl.walking import CLOCK, FORWARD
from halo_train.rl.walking_rewards import GAIT_PERIOD
from halo_train.rollouts.joystick import Joystick
from halo_train.threads import one_thread

_SETTLED, _SECONDS = 1.0, 5.0
_HIDDEN, _STEPS, _BATCH = (96, 64), 4000, 256
_GAIN, _MOST = 3.0, 0.3
"""The actor's forward command gains this multiple of the speed's error, up to so many m/s."""


def add_odometer(
    system: System, path: Path, mirror: Mirror, robots: int = 512, seed: int = 0
) -> None:
    """Put the loop into a `Walking` policy's file. `mirror` is that of its observation."""
    policy = load_policy(system, path)
    observations, speeds = _drive(system, policy, robots, seed)
    # Told the command, the estimate would repeat it.
    sensed = np.arange(observations.shape[1]) != FORWARD
    estimate = _fit(observations * sensed, speeds, mirror, seed)
    (term,) = (term for term in policy.layout.observations if term.name == "velocity_commands")
    scale, forward = np.ravel(term.scale)[0], 1.0 - sensed
    graph = Graph()
    asked = graph.op("MatMul", "obs", forward[:, None] / scale)
    error = graph.op("Sub", asked, estimate.add_to(graph, graph.op("Mul", "obs", sensed)))
    change = graph.op("Clip", graph.op("Mul", error, _GAIN), -_MOST, _MOST)
    # The clock's sine and cosine are both 0 under a command to stand.
    clock = np.isin(np.arange(len(sensed)), CLOCK)[:, None]
    walking = graph.op("MatMul", graph.op("Mul", "obs", "obs"), clock)
    added = graph.op("Mul", graph.op("Mul", change, walking), scale * forward)
    size = len(sensed)
    loop = graph.serialise({"obs": size}, {"steered": (graph.op("Add", "obs", added), size)})
    actor = onnx.compose.add_prefix(onnx.load(path), "actor/", rename_outputs=False)
    ports = [("steered", "actor/obs")]
    with replacing(path) as scratch:
        onnx.save(onnx.compose.merge_models(onnx.load_from_string(loop), actor, ports), scratch)


def _drive(system: System, policy: Policy, robots: int, seed: int) -> tuple[Array, Array]:
    """Return (N, n) observations of flawed robots under way, and the speeds of their strides."""
    loop = ClosedLoop(system, policy, SimOptions(robots, seed, timestep=0.005, flaws=system.flaws))
    sim, joystick, period = loop.sim, Joystick(loop.sim), policy.layout.control_period
    seen, speeds = [], []
    for _ in range(round(_SECONDS / period)):
        joystick.move()
        seen.append(sim.observe())  # Its terms have no history, so a second look changes nothing.
        _, truth = loop.step()
        speeds.append(forward_speed(truth, sim.model.opt.timestep))
        sim.paused |= truth.base[:, -1, 2] < system.fall_height
    stride = round(GAIT_PERIOD / period)
    kept = np.s_[round(_SETTLED / period) : -stride // 2, ~sim.paused]
    observations, means = np.array(seen)[kept], uniform_filter1d(speeds, stride, axis=0)[kept]
    walking = observations[..., CLOCK].any(axis=-1)
    return observations[walking], means[walking]


@one_thread()
def _fit(observations: Array, speeds: Array, mirror: Mirror, seed: int) -> Symmetric:
    torch.manual_seed(seed)
    inputs, targets = (torch.tensor(v, dtype=torch.float32) for v in (observations, speeds))
    layers = perceptron([inputs.shape[1], *_HIDDEN, 1])
    network = Symmetric(layers, mirror, Mirror(np.zeros(1, int), np.ones(1)))
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 5e-3, _STEPS)
    for batch in torch.randint(len(inputs), (_STEPS, _BATCH)):
        loss = (network(inputs[batch])[:, 0] - targets[batch]).abs().mean()
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
    return network
