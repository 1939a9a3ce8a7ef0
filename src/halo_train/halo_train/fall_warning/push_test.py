"""Scores the fall warning against the simple rules, on fresh trials."""

from dataclasses import replace
from typing import Any

from halo_impact_detector.common.errors import HaloError
from halo_rom.model.bundle import Bundle
from halo_rom.monitor.fall.calibration import calibrated, stored_calibration
from halo_rom.monitor.fall.rules import default_entry
from halo_sim.policy.loading import Policy
from halo_sim.systems.system import System
from halo_train.fall_warning.baselines import CAPTURE_FORMS
from halo_train.fall_warning.calibration import CALIBRATION, calibrate, push_limit, push_plan
from halo_train.fall_warning.causes import unseen_cause
from halo_train.fall_warning.scores import curve, score
from halo_train.fall_warning.traces import CRITICAL, baseline_traces, disturbed, monitor_traces
from halo_train.rollouts.shards import Runner
from halo_train.rollouts.simulate import run_trials

METHODS = ("monitor", "tilt", "capture_point", "roa_only")
_USUAL_RATE = 0.01


def push_test(
    bundle: Bundle,
    system: System,
    policy: Policy,
    *,
    trials: int,
    seed: int,
    cause: str = "push",
    false_alarm_rate: float | None = None,
    runner: Runner | None = None,
) -> tuple[dict[str, Any], Bundle]:
    """Return the scores, and the bundle as it was tested, with the thresholds of the given rate.

    Every threshold comes from calibration pushes, whatever the cause under test. A bundle that
    carries no calibration gets as many fresh ones as there are trials.
    """
    runner = runner or Runner()
    scenario = None if cause == "push" else unseen_cause(cause, system)
    entry = bundle.manifest.get("alarms", {}).get("fall") or default_entry(bundle)
    bundle = bundle.updated({"alarms": {"fall": entry}})
    limit, calibration = (
        push_limit(bundle, system, policy, seed, runner),
        stored_calibration(bundle),
    )
    if calibration is None:
        plan = push_plan(CALIBRATION, system, limit, trials)
        held_out = run_trials(system, policy, plan, seed, runner)
        calibration = calibrate(bundle, system, held_out, runner.progress)
    if false_alarm_rate is not None:
        bundle = calibrated(bundle, calibration, false_alarm_rate)
    rate = false_alarm_rate or entry.get("false_alarm_rate")
    baseline_rate = rate or max(_USUAL_RATE, calibration.lowest_rate)

    plan = push_plan(f"Test trials ({cause})", system, limit, trials)
    plan = replace(plan, scenario=scenario or plan.scenario)
    tested = disturbed(run_trials(system, policy, plan, seed, runner))
    if not tested:
        raise HaloError(
            f"None of the {trials} trials lasted until its disturbance. "
            "Check with `halo run` that the policy walks, and that the bundle was made for it."
        )
    traces = monitor_traces(bundle, tested, runner.progress) | baseline_traces(
        bundle, system, tested
    )
    fall = bundle.manifest["alarms"]["fall"]
    falls = sum(trial.fell for trial in tested)
    result: dict[str, Any] = {
        "system": system.name,
        "cause": cause,
        "seed": seed,
        "trials": trials,
        "falls": falls,
        "survived": len(tested) - falls,
        "push_limit": limit,
        "requested_false_alarm_rate": rate,
        "baseline_false_alarm_rate": baseline_rate,
        "calibration_size": calibration.survived,
        "monitor": score(traces[CRITICAL], 0.5)
        | {"threshold": fall["raise"], "form": fall["method"], "curve": curve(traces["monitor"])},
    }
    form = next(form for form in CAPTURE_FORMS if form in calibration.scores)
    for method, name in (("tilt", "tilt"), ("capture_point", form), ("roa_only", "roa_only")):
        threshold = calibration.threshold(name, baseline_rate)
        result[method] = score(traces[name], threshold)
        result[method] |= {"threshold": threshold, "curve": curve(traces[name])}
    result["capture_point"]["form"] = form
    result["roa_only"]["at_boundary"] = score(traces["roa_only"], 1.0)
    return result, bundle
