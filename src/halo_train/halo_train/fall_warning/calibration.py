"""Calibrates the monitor and every baseline on one set of held-out pushes."""

from collections.abc import Sequence

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.common.progress import Progress, silent
from halo_rom.model.bundle import Bundle
from halo_rom.monitor.fall.calibration import Calibration
from halo_sim.policy.loading import Policy
from halo_sim.systems.system import System
from halo_train.data.push_limit import find_push_limit
from halo_train.fall_warning.baselines import CAPTURE_FORMS
from halo_train.fall_warning.scores import score
from halo_train.fall_warning.traces import baseline_traces, disturbed, monitor_traces
from halo_train.recipe import load_recipe
from halo_train.rollouts.record import Trial
from halo_train.rollouts.shards import Runner
from halo_train.rollouts.simulate import Plan

CALIBRATION = "Calibration pushes"
_FORM_RATE = 0.01
"""The false-alarm rate at which the capture point's best form is chosen."""


def push_limit(bundle: Bundle, system: System, policy: Policy, seed: int, runner: Runner) -> float:
    """Return the bundle's push level in N, or find it if the bundle records none."""
    recipe = load_recipe(system.robot.name)
    known = bundle.manifest.get("gait", {}).get("push_limit")
    return float(known or find_push_limit(system, policy, recipe, seed, runner))


def push_plan(name: str, system: System, limit: float, count: int) -> Plan:
    """Return the pushes that calibrate and test. Plans with different names share no trial."""
    return Plan(name, load_recipe(system.robot.name).single_push(limit), count, frames=True)


def calibrate(
    bundle: Bundle, system: System, trials: Sequence[Trial], progress: Progress = silent
) -> Calibration:
    """Return the peaks of the survived trials. Of the capture point, the best form's are kept."""
    trials = disturbed(trials)
    survived = [trial for trial in trials if not trial.fell]
    if not survived:
        raise HaloError(
            f"None of {len(trials)} calibration pushes was survived, so no false-alarm rate can be "
            "set. Use more trials, and check that the policy is the one the bundle was made for."
        )
    traces = baseline_traces(bundle, system, trials)
    traces["monitor"] = monitor_traces(bundle, survived, progress)["monitor"]
    peaks = {name: [t.peak for t in found if not t.fell] for name, found in traces.items()}
    every = Calibration(len(survived), peaks)

    def merit(form: str) -> float:
        figures = score(traces[form], every.threshold(form, max(_FORM_RATE, every.lowest_rate)))
        return float((figures["recall"] or 0) * (figures["median_lead_s"] or 0))

    kept = ("monitor", "tilt", "roa_only", max(CAPTURE_FORMS, key=merit))
    return Calibration(len(survived), {name: peaks[name] for name in kept})
