"""Calibrates the monitor and every baseline on one set of held-out pushes."""

from halo_impact_detector.common.errors import HaloError
from halo_rom.model.bundle import Bundle
from halo_rom.monitor.fall.calibration import Calibration
from halo_sim.policy.loading import Policy
from halo_sim.systems.system import System
from halo_train.data.push_limit import find_push_limit
from halo_train.fall_warning.baselines import SIMPLE_RULES
from halo_train.fall_warning.scores import FULL_RECALL, score
from halo_train.fall_warning.traces import Traces
from halo_train.fall_warning.warning import REGION_RULE
from halo_train.recipe import load_recipe
from halo_train.rollouts.shards import Runner
from halo_train.rollouts.simulate import Plan

CALIBRATION = "Calibration pushes"
USUAL_RATE = 0.01
"""The false-alarm rate unless another is asked for. Each rule's best form is chosen at it."""


def push_limit(bundle: Bundle, system: System, policy: Policy, seed: int, runner: Runner) -> float:
    """Return a policy's push level in N. It is found by trial unless the bundle records it."""
    built, inputs = bundle.info.simulated, bundle.info.data.get("inputs", ())
    own = (one for one in inputs if (one.get("policy") or {}).get("digest") == policy.digest)
    known = [one.get("push_limit") for one in own]
    if built is None or built.digest == policy.digest:
        known.append(bundle.info.push_limit)
    limit = next(filter(None, known), None)
    recipe = load_recipe(system.robot.name)
    return float(limit or find_push_limit(system, policy, recipe, seed, runner))


def push_plan(name: str, system: System, limit: float, count: int) -> Plan:
    """Return the pushes that calibrate and test. Plans with different names share no trial."""
    return Plan(name, load_recipe(system.robot.name).single_push(limit), count, frames=True)


def calibrate(traces: Traces) -> Calibration:
    """Return the peaks of the survived trials. Of each simple rule, the best form's are kept."""
    peaks = {name: [t.peak for t in found if not t.fell] for name, found in traces.items()}
    survived = len(peaks["monitor"])
    if not survived:
        raise HaloError(
            f"None of {len(traces['monitor'])} calibration pushes was survived, so no false-alarm "
            "rate can be set. Use more trials, and check with `halo run` that the policy walks."
        )
    every = Calibration(survived, peaks)

    def merit(form: str) -> tuple[bool, float]:
        figures = score(traces[form], every.threshold(form, max(USUAL_RATE, every.lowest_rate)))
        recall = figures["recall"] or 0
        return recall >= FULL_RECALL, recall * (figures["median_lead_s"] or 0)

    kept = ["monitor", REGION_RULE, *(max(forms, key=merit) for forms in SIMPLE_RULES.values())]
    return Calibration(survived, {name: peaks[name] for name in kept if name in peaks})
