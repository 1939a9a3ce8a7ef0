"""Sets policies side by side in physical terms, since latent volumes differ by model."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from halo_impact_detector.common.errors import HaloError
from halo_rom.model.bundle import Bundle, bundle_folder, load_bundle, stored_policy
from halo_rom.model.bundle_files import MANIFEST
from halo_sim.policy.loading import Policy, load_matching
from halo_sim.running.gait_check import check_gait
from halo_sim.systems.system import System
from halo_train.analysis.simulator_modes import simulator_eigenvalues
from halo_train.evaluation.push_response import AimedPushes, half_survived, recovery, stride_time
from halo_train.recipe import load_recipe
from halo_train.rollouts.record import Trial
from halo_train.rollouts.scenarios import Pushes
from halo_train.rollouts.shards import Runner
from halo_train.rollouts.simulate import Plan, run_trials

_DIRECTIONS = (("forward", "backward"), ("left", "right"), ("up", "down"))
"""The two ways along each axis."""
_DOUBLINGS = 3
_RECOVERY_SHARE = 0.7
"""The common push is this share of what the weakest policy survives in its weakest direction."""


@dataclass(frozen=True)
class Entrant:
    """One column of the comparison."""

    name: str
    bundle: Bundle | None
    subject: tuple[System, Policy] | None
    """None for a bundle that does not know its policy, such as one fitted from recordings."""


def load_entrant(source: str, system: str = "g1", plugins: Sequence[str] = ()) -> Entrant:
    """Load a bundle with its policy. An export folder or ONNX file is a policy for `system`."""
    if Path(source).exists() and not (bundle_folder(source) / MANIFEST).exists():
        return Entrant(source, None, load_matching(system, source, plugins))
    bundle = load_bundle(source)
    record = bundle.manifest.get("policy")
    if not record:
        return Entrant(source, bundle, None)
    stored = stored_policy(source)
    subject = load_matching(record["system"], stored, plugins)
    if stored is None and subject[1].digest != record["digest"]:
        raise HaloError(
            f"{source} describes the policy that another version of HALO shipped. "
            "Make it again with `halo build`."
        )
    return Entrant(source, bundle, subject)


def compare(
    entrants: Sequence[Entrant],
    *,
    trials: int = 96,
    force: float | None = None,
    seed: int = 0,
    runner: Runner | None = None,
) -> dict[str, Any]:
    """Give every policy the same pushes: `trials` in each direction, then `trials` of `force` N."""
    rows: list[dict[str, Any]] = []
    tested = []
    for entrant in entrants:
        rows.append({"name": entrant.name, "latent_mode": _latent_mode(entrant.bundle)})
        try:
            if entrant.subject is None:
                raise HaloError(
                    "The bundle keeps no policy to push. `halo build` makes one that does."
                )
            speed = check_gait(*entrant.subject).speed
        except HaloError as error:
            rows[-1]["note"] = str(error)
            continue
        rig = _Rig(*entrant.subject, trials, seed, runner)
        rows[-1] |= {"system": rig.system.name, "speed": speed, "push_survived": rig.survival()}
        tested.append((rows[-1], rig))
    survived = [way["force"] for row, _ in tested for way in row["push_survived"].values()]
    if force is None and survived:
        force = float(f"{_RECOVERY_SHARE * min(survived):.2g}")
    for row, rig in tested:
        row |= rig.recovery(force or 0.0)
    return {"policies": rows, "recovery_force": force, "trials": trials, "seed": seed}


@dataclass(frozen=True)
class _Rig:
    """Pushes one policy."""

    system: System
    policy: Policy
    trials: int
    seed: int
    runner: Runner | None

    def survival(self) -> dict[str, Any]:
        results = {}
        for name, direction in self._directions().items():
            for doubling in range(_DOUBLINGS + 1):
                limit = self.system.push_limit * 2**doubling
                trials = self._run(f"Pushing {name}", limit=limit, directions=(direction,))
                trials = [trial for trial in trials if len(trial.pushes)]
                fell = np.array([trial.fell for trial in trials])
                if not trials or fell.mean() >= 0.15:
                    break
            sizes = np.array([np.linalg.norm(trial.pushes[0, 1:]) for trial in trials])
            force, interval = half_survived(sizes, fell) if trials else (0.0, [0.0, 0.0])
            if trials and not fell.any():
                force, interval = limit, [limit, math.inf]
            results[name] = {"force": force, "interval": interval}
        return results

    def recovery(self, force: float) -> dict[str, Any]:
        ways, robot = tuple(self._directions().values()), self.system.robot
        trials = self._run(
            "Timing recoveries",
            least=force,
            limit=force,
            directions=ways,
            seconds=2 * self._usual.seconds,
        )
        stride = stride_time(robot, trials)
        result: dict[str, Any] = {"recovery": recovery(robot, trials), "stride_time": stride}
        try:
            size = float(np.abs(simulator_eigenvalues(self.system, self.policy, seed=self.seed)[0]))
        except HaloError as error:
            return result | {"note": str(error)}
        half_life = stride * math.log(0.5) / math.log(size) if stride and 0 < size < 1 else None
        return result | {"slowest_mode": {"per_stride": size, "half_life": half_life}}

    @property
    def _usual(self) -> Pushes:
        return load_recipe(self.system.robot.name).single_push(0.0)

    def _directions(self) -> dict[str, tuple[float, ...]]:
        return {
            name: tuple((sign * np.eye(3)[axis]).tolist())
            for axis in self.system.push_axes
            for name, sign in zip(_DIRECTIONS[axis], (1, -1), strict=True)
        }

    def _run(self, stage: str, **settings: Any) -> list[Trial]:
        usual = asdict(self._usual)
        plan = Plan(stage, AimedPushes(**(usual | settings)), self.trials)
        return run_trials(self.system, self.policy, plan, self.seed, self.runner)


def _latent_mode(bundle: Bundle | None) -> float | None:
    """Return the size per stride of the latent map's largest eigenvalue, which no scaling moves."""
    radius = None if bundle is None else bundle.region.details.get("spectral_radius")
    if bundle is None or radius is None:
        return None
    return float(radius ** (len(bundle.feet) / bundle.steps_per_return))
