"""Trains and calibrates one fall warning, for one policy or for several."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from halo_impact_detector.common.errors import HaloError
from halo_rom.model.bundle import Bundle
from halo_rom.monitor.fall.features import FEATURES_VERSION
from halo_rom.monitor.fall.rules import FallSigns
from halo_train.fall_warning.batch_alarm import BatchAlarm
from halo_train.fall_warning.calibration import USUAL_RATE, calibrate
from halo_train.fall_warning.examples import make_examples, network_inputs
from halo_train.fall_warning.network import train_network
from halo_train.fall_warning.pushed import Pushed
from halo_train.fall_warning.rules import fit_rules, median_height
from halo_train.fall_warning.traces import Traces, baseline_traces, warning_traces
from halo_train.fall_warning.warning import FallWarning

_NETWORK_SCALE = {"quiet": -2.0, "limit": 3.0}
"""The log-odds that score 0 and 1, which weigh the network against the rules."""
_FEWEST_FALLS = 10


def add_fall_warning(
    bundle: Bundle, pushed: Pushed, false_alarm_rate: float = USUAL_RATE
) -> Bundle:
    """Return the bundle with a new fall network, physical rules and their joint threshold.

    Args:
        bundle: changes nothing in the warning. Its V/c* is calibrated beside the simple rules,
            for push tests.
        pushed: the trials, whose seed is also the training's.
        false_alarm_rate: the share of survived pushes that may give CRITICAL. If the trials are
            too few to vouch for it, the entry records the lowest rate that they can.
    """
    robot = pushed.subjects[0][0].robot
    warning, height = _fitted(pushed, network_inputs(robot), FallSigns(robot.state_names).names)
    traces: Traces = {}
    for system, held_out in pushed.run(training=False):
        alarm = BatchAlarm(warning, system.robot.state_names, height)
        found = warning_traces(lambda trial: alarm(trial.frames), held_out)  # noqa: B023
        for name, more in (found | baseline_traces(bundle, system, held_out)).items():
            traces.setdefault(name, []).extend(more)
    calibration = calibrate(traces)
    levels = calibration.levels(max(false_alarm_rate, calibration.lowest_rate))
    return replace(warning, entry=warning.entry | levels, calibration=calibration).into(bundle)


def _fitted(
    pushed: Pushed, inputs: dict[str, Any], signs: Sequence[str]
) -> tuple[FallWarning, float]:
    """Return the warning before its calibration, and the base's usual height."""
    groups = ((system.robot, trials) for system, trials in pushed.run(training=True))
    examples = make_examples(inputs, groups, pushed.seed)
    if examples is None or not len(examples.quiet):
        raise HaloError(
            "No robot stayed up long enough to be pushed, so no fall warning can be trained. "
            "Check with `halo run` that the policy walks."
        )
    falls = int(examples.fell.sum())
    entry: dict[str, Any] = {"method": "calibrated rules", "raise": 1.0, "clear": 0.5}
    entry |= {"training_trials": pushed.count * len(pushed.subjects), "training_falls": falls}
    entry |= {"seed": pushed.seed, "rules": fit_rules(signs, examples.quiet, examples.recoveries)}
    network = None
    if falls >= _FEWEST_FALLS:
        network = train_network(examples, pushed.seed, pushed.runner.progress)
        described = _NETWORK_SCALE | {"features_version": FEATURES_VERSION} | inputs
        entry |= {"method": "network", "network": described}
    return FallWarning(entry, network), median_height(signs, examples.quiet)
