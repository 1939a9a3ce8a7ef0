"""Adds a trained and calibrated fall warning to a bundle."""

from typing import Any

from halo_rom.model.bundle import Bundle
from halo_rom.monitor.fall.calibration import calibrated
from halo_rom.monitor.fall.features import FEATURES_VERSION, FallFeatures
from halo_sim.policy.loading import Policy
from halo_sim.systems.system import System
from halo_train.fall_warning.calibration import CALIBRATION, calibrate, push_limit, push_plan
from halo_train.fall_warning.examples import make_examples
from halo_train.fall_warning.network import train_network
from halo_train.fall_warning.rules import add_physical_rules, fit_rules
from halo_train.fall_warning.scenarios import RoamingPushes
from halo_train.recipe import load_recipe
from halo_train.rollouts.scenarios import Pushes
from halo_train.rollouts.shards import Runner
from halo_train.rollouts.simulate import Plan, run_trials

VARIANTS = ("full", "no-latent", "rules")
"""The whole warning, a network that is blind to the latent model, and no network."""
_NETWORK_SCALE = {"quiet": -2.0, "limit": 3.0}
"""The log-odds that score 0 and 1. They weigh the network against the rules."""
_FEWEST_FALLS = 10
_SHARES = (0.25, 0.25)
"""Of the trials, those that train under usual and under varied conditions. The rest calibrate."""


def training_plans(system: System, limit: float, trials: int) -> list[Plan]:
    """Return pushes as in a push test, and pushes with other commands, bodies, floors and noise."""
    usual, varied = (max(1, round(share * trials)) for share in _SHARES)
    # Each robot is pushed until it falls, which saves the time that a new one takes to settle.
    settled = load_recipe(system.robot.name).push_interval[0]
    pushes: dict[str, Any] = {"limit": limit, "least": 0.1 * limit, "count": 3}
    pushes |= {"first": (0.7 * settled, 1.05 * settled), "interval": (settled, 1.2 * settled)}
    pushes |= {"seconds": 1.2 * settled}
    return [
        Plan("Training pushes", Pushes(**pushes), usual, frames=True),
        Plan("Varied training pushes", RoamingPushes(**pushes), varied, frames=True),
    ]


def add_fall_warning(
    bundle: Bundle,
    system: System,
    policy: Policy,
    *,
    trials: int,
    false_alarm_rate: float = 0.01,
    seed: int = 0,
    runner: Runner | None = None,
    variant: str = "full",
) -> Bundle:
    """Return the bundle with a fall network, physical rules and their joint threshold.

    Args:
        bundle: a latent model of this policy.
        system: what to simulate.
        policy: what drives it.
        trials: how many to simulate. Half train, and half calibrate.
        false_alarm_rate: the share of survived pushes that may give CRITICAL. If the trials are
            too few to vouch for it, the manifest records the lowest rate that they can.
        seed: of the trials and the training.
        runner: runs and caches the trials.
        variant: one of `VARIANTS`, for an ablation.
    """
    runner = runner or Runner()
    limit = push_limit(bundle, system, policy, seed, runner)
    plans = training_plans(system, limit, trials)
    training = [trial for plan in plans for trial in run_trials(system, policy, plan, seed, runner)]
    examples = make_examples(bundle, training, seed, runner.progress)
    falls = sum(trial.fell for trial in training)
    entry: dict[str, Any] = {"method": "calibrated rules", "raise": 1.0, "clear": 0.5}
    entry |= {"training_trials": len(training), "training_falls": falls, "seed": seed}
    bundle, files = add_physical_rules(bundle, ()), {}
    if not len(examples.quiet):
        return bundle
    entry["rules"] = fit_rules(bundle, examples.quiet, examples.recoveries)
    if falls >= _FEWEST_FALLS and variant != "rules":
        blind = FallFeatures(bundle).step_size if variant == "no-latent" else 0
        files["fall.onnx"] = train_network(examples, seed, blind=blind, progress=runner.progress)
        network = _NETWORK_SCALE | {"features_version": FEATURES_VERSION}
        entry |= {"method": "network", "network": network}
    bundle = bundle.updated({"alarms": {"fall": entry}, "gait": {"push_limit": limit}}, files)
    plan = push_plan(CALIBRATION, system, limit, max(1, trials - len(training)))
    del training, examples
    held_out = run_trials(system, policy, plan, seed, runner)
    calibration = calibrate(bundle, system, held_out, runner.progress)
    return calibrated(bundle, calibration, max(false_alarm_rate, calibration.lowest_rate))
