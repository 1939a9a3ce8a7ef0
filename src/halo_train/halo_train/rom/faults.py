"""Trains the network that tells a lasting fault of a leg, and sets its threshold."""

from collections.abc import Sequence

import numpy as np
import torch
from torch.nn import functional

from halo_impact_detector.common.arrays import Array
from halo_rom.model.bundle import Bundle
from halo_rom.model.legs import leg_joints
from halo_rom.monitor.faults import SOUND, fault_features, weighed
from halo_train.analysis.latent_map import perceptron
from halo_train.intervals import upper_quantile
from halo_train.onnx_graph import Graph
from halo_train.rollouts.record import Trial
from halo_train.rom.view import View

_FEWEST_FAULTS = 48
_HIDDEN, _STEPS, _BATCH = (128, 64), 2500, 256
_NOISE, _WEIGHT_DECAY, _INPUT_LIMIT = 0.15, 0.2, 6.0
_SHOWN_AFTER = 0.3
"""Seconds that a fault takes to show in a touchdown."""
_QUIET, _LEAST_LEVEL, _HYSTERESIS = 0.9985, -0.7, 1.2


def add_fault_network(
    bundle: Bundle, train: View, trials: Sequence[Trial], held_out: View, seed: int
) -> Bundle:
    """Return the bundle with a fault network, if the `trials` behind `train` have enough faults."""
    if sum(len(trial.faults) for trial in trials) < _FEWEST_FAULTS:
        return bundle
    returns, rows = train.returns, _alternating(train)
    rows = rows[~returns.doomed[rows] & (returns.sound | (returns.fault > _SHOWN_AFTER))[rows]]
    robot = bundle.load_robot()
    legs = [[robot.joint_names.index(name) for name in leg] for leg in leg_joints(robot)]
    place = {joint: (side, k) for side, leg in enumerate(legs) for k, joint in enumerate(leg)}
    blamed = np.array([place[int(t.faults[0, 1])] if len(t.faults) else (0, 0) for t in trials])
    side, joint = blamed[returns.trial[rows]].T
    labels = ~returns.sound[rows] * (1 + joint + len(legs[0]) * (side != returns.foot[rows]))
    network = _train(_features(train, rows), labels, 2 * len(legs[0]), seed)
    bundle = bundle.updated(files={"fault.onnx": network})
    return bundle.updated({"alarms": {"fault": fault_levels(bundle, held_out)}})


def fault_levels(bundle: Bundle, view: View) -> dict[str, float]:
    """Return the alarm's levels, above nearly all the evidence against sound robots."""
    returns, session, rows = view.returns, bundle.session("fault"), _alternating(view)
    assert session is not None
    rows = rows[returns.sound[rows] & ~returns.doomed[rows]]
    odds = session.run(None, {"features": _features(view, rows)})[0]
    evidence: dict[int, Array] = {}
    peaks = []
    for row, step in zip(rows, odds, strict=True):
        before = evidence.get(trial := returns.trial[row], np.full((2, len(step) // 2), SOUND))
        evidence = {trial: weighed(before, step, returns.foot[row])}
        peaks.append(evidence[trial].max())
    level = max(upper_quantile(np.array(peaks), _QUIET), _LEAST_LEVEL)
    return {"raise": level, "clear": level - _HYSTERESIS}


def _alternating(view: View) -> Array:
    returns = view.returns
    return np.flatnonzero((returns.past > 0) & (returns.foot != np.roll(returns.foot, 1)))


def _features(view: View, rows: Array) -> Array:
    now, before = (np.stack([view.rows[at], view.departure[at]], axis=1) for at in (rows, rows - 1))
    return fault_features(now, before, view.context[rows])


def _train(features: Array, labels: Array, joints: int, seed: int) -> bytes:
    """Return an ONNX model of each joint's log-odds against label 0, a sound robot."""
    sound = features[labels == 0]
    mean = np.median(sound, axis=0)
    gain = 1 / (1.25 * np.abs(sound - mean).mean(axis=0)).clip(0.02)
    inputs = torch.from_numpy(((features - mean) * gain).clip(-_INPUT_LIMIT, _INPUT_LIMIT))
    classes = torch.from_numpy(labels)
    groups = [torch.nonzero(chosen)[:, 0] for chosen in (classes == 0, classes > 0)]
    torch.manual_seed(seed)
    network = perceptron([len(mean), *_HIDDEN, joints])
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=_WEIGHT_DECAY)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 4e-3, _STEPS, pct_start=0.1)
    for _ in range(_STEPS):
        batch = torch.cat([group[torch.randint(len(group), (_BATCH // 2,))] for group in groups])
        odds = network(inputs[batch] + _NOISE * torch.randn(_BATCH, len(mean)))
        optimiser.zero_grad()
        functional.cross_entropy(functional.pad(odds, (1, 0)), classes[batch]).backward()  # type: ignore[no-untyped-call]
        optimiser.step()
        schedule.step()
    graph = Graph()
    scaled = graph.op("Mul", graph.op("Sub", "features", mean), gain)
    value = graph.layers(graph.op("Clip", scaled, -_INPUT_LIMIT, _INPUT_LIMIT), network)
    return graph.serialise({"features": len(mean)}, {"log_odds": (value, joints)})
