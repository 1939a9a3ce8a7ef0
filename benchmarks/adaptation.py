"""Adapts a bundle to two minutes of one flawed robot's driving, and scores both on that robot.

Both bundles see the same fresh trials. The robot is simulated.
"""

import argparse
import tempfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

from halo_impact_detector.recordings import BagWriter
from halo_rom.model.bundle import Bundle, load_bundle
from halo_sim.policy.loading import Policy
from halo_sim.running.subject import load_subject
from halo_sim.simulation import simulator
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.systems.system import System
from halo_train.data.subject import as_built
from halo_train.evaluation.evaluate import Evaluation
from halo_train.fall_warning.push_test import push_test
from halo_train.recipe import load_recipe
from halo_train.rollouts.joystick import Joystick
from halo_train.rollouts.shards import Runner
from halo_train.rom.training import Session
from halo_train.workflows.fit_inputs import fit_inputs

SECONDS = 120
SHOWN = (
    "undisturbed_ok_rate",
    "recovery_inside_rate",
    "inside_fall_rate",
    "slip_flagged_rate",
    "weak_motor_flagged_rate",
    "fault_leg_named_rate",
    "radius_coverage",
    "recall",
    "false_alarm_rate",
    "median_lead_s",
    "pushed_prediction_error",
)


class SameForAll:
    """A random generator that gives every robot of a batch the first one's draw."""

    def __init__(self, seed: list[int]) -> None:
        self._rng = np.random.default_rng(seed)

    def __getattr__(self, name: str) -> Any:
        """Return a distribution whose last argument is the batch's shape."""

        def draw(*arguments: Any) -> Any:
            count, *rest = np.atleast_1d(arguments[-1])
            return getattr(self._rng, name)(*arguments[:-1], (1, *rest)).repeat(count, axis=0)

        return draw


def one_robot(stack: ExitStack, seed: int) -> None:
    """Make every simulated robot the same one, until the stack closes."""

    def make(kind: Any, part: int, *arguments: Any) -> Any:
        return kind(*arguments[:-1], SameForAll([seed, part]))

    for part, name in enumerate(("Hardware", "SensorFlaws")):
        same = partial(make, getattr(simulator, name), part)
        stack.enter_context(mock.patch.object(simulator, name, same))


def record(system: System, policy: Policy, seed: int, path: Path) -> None:
    """Write a bag of the robot's driving. It is stood up again if it falls."""
    loop = ClosedLoop(system, policy, simulator.SimOptions(1, seed, flaws=system.flaws))
    joystick = Joystick(loop.sim)
    with BagWriter(path, system.robot) as bag:
        while (now := loop.sim.physics.time[0]) < SECONDS:
            joystick.move()
            samples, truth = loop.step()
            bag.write(samples[0])
            if truth.base[0, -1, 2] < system.fall_height:
                loop.reset()
                loop.sim.physics.time[0] = now + 1


def scores(
    bundle: Bundle, system: System, policy: Policy, args: argparse.Namespace, runner: Runner
) -> dict[str, Any]:
    """Return the scores of `halo evaluate` and `halo push-test` that concern a real robot."""
    test = Evaluation(system, policy, bundle, args.samples, args.seed, runner)
    warning = push_test(bundle, system, policy, trials=args.samples, seed=args.seed, runner=runner)
    return test.recovery() | test.driving() | warning[0]["monitor"]


def main() -> None:
    """Print each score before and after, with its interval."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default="g1")
    parser.add_argument("--samples", type=int, default=400)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    (system, policy), base = load_subject(None, model=args.model), load_bundle(args.model)
    system = as_built(system, policy, base)
    with tempfile.TemporaryDirectory() as name, ExitStack() as stack:
        folder = Path(name)
        one_robot(stack, args.seed)
        record(system, policy, args.seed, folder / "bag")
        adapted = fit_inputs([folder / "bag"], folder / "out", load_recipe, Session(), base=base)
        runner = Runner(cache=folder / "trials")
        both = [scores(bundle, system, policy, args, runner) for bundle in (base, adapted)]
    print(f"Kept the base's model: {adapted.info.data['adapted']['kept_base']}")
    for key in SHOWN:
        cells = (f"{s[key]:.3f} {np.round(s.get(f'{key}_interval', []), 3)}" for s in both)
        print(f"{key:28}{' -> '.join(cells)}")
    for group in both[0]["footstep_error_cm"]:
        print(f"{group:28}{' -> '.join(str(s['footstep_error_cm'][group]['model']) for s in both)}")


if __name__ == "__main__":
    main()
