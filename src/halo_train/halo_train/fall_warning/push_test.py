"""Scores the fall warning against the simple rules, on fresh trials."""

from dataclasses import replace
from typing import Any

from halo_impact_detector.common.errors import HaloError
from halo_rom.model.bundle import Bundle
from halo_rom.monitor.fall.calibration import Calibration, calibrated, stored_calibration
from halo_rom.monitor.fall.rules import fall_entry
from halo_sim.policy.loading import Policy
from halo_sim.systems.system import System
from halo_train.data.subject import as_built
from halo_train.fall_warning.baselines import SIMPLE_RULES
from halo_train.fall_warning.calibration import (
    CALIBRATION,
    USUAL_RATE,
    calibrate,
    push_limit,
    push_plan,
)
from halo_train.fall_warning.causes import unseen_cause
from halo_train.fall_warning.scores import FULL_RECALL, curve, lead_ratio, score
from halo_train.fall_warning.traces import (
    CRITICAL,
    Traces,
    baseline_traces,
    disturbed,
    monitor_traces,
)
from halo_train.fall_warning.warning import REGION_RULE
from halo_train.rollouts.shards import Runner
from halo_train.rollouts.simulate import Plan, run_trials

_RULES = SIMPLE_RULES | {REGION_RULE: (REGION_RULE,)}
METHODS = ("monitor", *_RULES)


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

    The robots are those that the bundle was built on. Every threshold comes from calibration
    pushes, whatever the cause under test. For the methods that the bundle's own calibration
    lacks, there are as many fresh ones as there are trials.
    """
    runner, system = runner or Runner(), as_built(system, policy, bundle)
    scenario = None if cause == "push" else unseen_cause(cause, system)
    stored = stored_calibration(bundle)
    if stored is not None and false_alarm_rate is not None:
        stored.threshold("monitor", false_alarm_rate)  # Refuses a rate before the long work.
    limit = push_limit(bundle, system, policy, seed, runner)
    calibrations = [] if stored is None else [stored]
    if not all(_form_in(calibrations, forms) for forms in _RULES.values()):
        plan = push_plan(CALIBRATION, system, limit, trials)
        calibrations.append(calibrate(_traces(bundle, system, policy, plan, seed, runner)))
    if false_alarm_rate is not None:
        bundle = calibrated(bundle, calibrations[0], false_alarm_rate)
    fall = fall_entry(bundle)
    rate = fall.get("false_alarm_rate")
    baseline_rate = rate or max(USUAL_RATE, calibrations[0].lowest_rate)

    plan = push_plan(f"Test trials ({cause})", system, limit, trials)
    # A robot that is steered at random would seldom meet the bar.
    plan = replace(plan, scenario=scenario or plan.scenario, steered=cause != "trip")
    traces = _traces(bundle, system, policy, plan, seed, runner)
    falls = sum(trace.fell for trace in traces["monitor"])
    result: dict[str, Any] = {
        "system": system.name,
        "flawed": system.flaws is not None,
        "steered": system.commands is not None and plan.steered,
        "cause": cause,
        "seed": seed,
        "trials": trials,
        "falls": falls,
        "survived": len(traces["monitor"]) - falls,
        "push_limit": limit,
        "requested_false_alarm_rate": rate,
        "baseline_false_alarm_rate": baseline_rate,
        "calibration_size": calibrations[0].survived,
        "monitor": score(traces[CRITICAL], 0.5)
        | {"threshold": fall["raise"], "form": fall["method"], "curve": curve(traces["monitor"])},
    }
    for method, forms in _RULES.items():
        calibration, form = _form_in(calibrations, forms)[0]
        threshold = calibration.threshold(form, max(baseline_rate, calibration.lowest_rate))
        result[method] = score(traces[form], threshold) | {"threshold": threshold, "form": form}
        result[method] |= {"calibration_size": calibration.survived, "curve": curve(traces[form])}
    result[REGION_RULE]["at_boundary"] = score(traces[REGION_RULE], 1.0)
    best = best_simple_rule(result)
    result |= {"best_simple_rule": best, "lead_ratio": None, "lead_ratio_interval": None}
    if best is not None:
        rule = result[best]
        result |= lead_ratio(traces[CRITICAL], 0.5, traces[rule["form"]], rule["threshold"])
    return result, bundle


def best_simple_rule(result: dict[str, Any]) -> str | None:
    """Return the rule with the longest lead of those with the monitor's recall, or with 99%."""
    needed = min(result["monitor"]["recall"] or 0, FULL_RECALL)
    rivals = [name for name in SIMPLE_RULES if needed and result[name]["recall"] >= needed]
    return max(rivals, key=lambda name: result[name]["median_lead_s"], default=None)


def _form_in(
    calibrations: list[Calibration], forms: tuple[str, ...]
) -> list[tuple[Calibration, str]]:
    return [(one, form) for one in calibrations for form in forms if form in one.scores]


def _traces(
    bundle: Bundle, system: System, policy: Policy, plan: Plan, seed: int, runner: Runner
) -> Traces:
    trials = disturbed(run_trials(system, policy, plan, seed, runner))
    if not trials:
        raise HaloError(
            f"None of the {plan.count} trials lasted until its disturbance. "
            "Check with `halo run` that the policy walks, and that the bundle was made for it."
        )
    return monitor_traces(bundle, system.robot, trials) | baseline_traces(bundle, system, trials)
