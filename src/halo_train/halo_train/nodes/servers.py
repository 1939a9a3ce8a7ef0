"""The training actions. Each calls the function behind its `halo` verb."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from halo_msgs.action import Collect, Fit, TrainPolicy

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.common.progress import Progress
from halo_impact_detector.nodes.parameters import declare, parameter
from halo_rom.model.bundle import load_bundle
from halo_sim.policy.loading import load_matching
from halo_sim.systems.system import load_system
from halo_train.data.collect import collect
from halo_train.data.dataset import load_dataset
from halo_train.data.subject import to_build
from halo_train.nodes.job_server import JobServer
from halo_train.recipe import Recipe, load_recipe
from halo_train.rollouts.shards import Runner


@dataclass(frozen=True)
class TorchSettings:
    """The parameters in config/policy_server.yaml and config/fit_server.yaml."""

    device: str = parameter("cpu", "torch's device: cpu, or cuda (untried)")


@dataclass(frozen=True)
class CollectSettings:
    """The parameters in config/collect_server.yaml."""

    ray: str = parameter("", "HOST:PORT of a Ray cluster to simulate on. Empty simulates here")


class PolicyServer(JobServer):
    """Serves `halo/train_policy`."""

    def __init__(self) -> None:
        super().__init__("halo_policy_server", TrainPolicy, "halo/train_policy", self._train)
        self._device = declare(self, TorchSettings).device

    def _train(self, goal: Any, progress: Progress) -> Path:
        from halo_train.rl.ppo import train_policy

        return train_policy(
            load_system(goal.system),
            _folder(goal),
            iterations=goal.iterations or None,
            envs=goal.envs or None,
            seed=goal.seed,
            device=self._device,
            progress=progress,
        )


class CollectServer(JobServer):
    """Serves `halo/collect`."""

    def __init__(self) -> None:
        super().__init__("halo_collect_server", Collect, "halo/collect", self._collect)
        self._ray = declare(self, CollectSettings).ray or None

    def _collect(self, goal: Any, progress: Progress) -> Path:
        system, policy = load_matching(goal.system, goal.policy or None)
        recipe = load_recipe(system.robot.name, goal.preset).overridden(goal.rollouts or None)
        runner, out = Runner(progress, ray=self._ray), _folder(goal)
        collect(
            to_build(system, policy, flawed=recipe.flawed),
            policy,
            recipe,
            out,
            seed=goal.seed,
            runner=runner,
        )
        return out


class FitServer(JobServer):
    """Serves `halo/fit`."""

    def __init__(self) -> None:
        super().__init__("halo_fit_server", Fit, "halo/fit", self._fit)
        self._device = declare(self, TorchSettings).device

    def _fit(self, goal: Any, progress: Progress) -> Path:
        from halo_train.report import write_report
        from halo_train.rom.training import Session
        from halo_train.workflows.build import REPORT, build
        from halo_train.workflows.fit_inputs import fit_inputs

        def recipe_for(robot: str) -> Recipe:
            return load_recipe(robot, goal.preset).overridden(steps=goal.steps or None)

        inputs, out = [Path(name).expanduser() for name in goal.inputs], _folder(goal)
        command = f"halo/fit {goal}"
        if not inputs:
            raise HaloError("The goal needs 'inputs': datasets or recordings.")
        if not goal.system:
            base = load_bundle(goal.base) if goal.base else None
            session = Session(goal.seed, self._device, progress)
            bundle = fit_inputs(inputs, out, recipe_for, session, base=base, command=command)
            progress("Writing the report", 0, 1)
            write_report(bundle, out / REPORT)
        elif len(inputs) > 1 or goal.base:
            raise HaloError("With 'system', give one simulated dataset and no 'base'.")
        else:
            system, policy = load_matching(goal.system, goal.policy or None)
            recipe = recipe_for(system.robot.name)
            build(
                [(to_build(system, policy, flawed=recipe.flawed), policy)],
                recipe,
                out,
                dataset=load_dataset(inputs[0]),
                seed=goal.seed,
                runner=Runner(progress),
                device=self._device,
                command=command,
            )
        return out


def _folder(goal: Any) -> Path:
    if not goal.out:
        raise HaloError("The goal needs 'out', the folder to write into.")
    return Path(goal.out).expanduser()
