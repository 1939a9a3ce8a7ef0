"""From a policy to its bundle and report, in one go."""

import shutil
from dataclasses import replace
from pathlib import Path

from halo_impact_detector.common.errors import HaloError
from halo_rom.model.bundle import POLICY, Bundle
from halo_sim.policy.loading import Policy
from halo_sim.systems.system import System
from halo_train.data.collect import collect
from halo_train.data.dataset import Dataset
from halo_train.evaluation.evaluate import Evaluation
from halo_train.evaluation.stay_up import Rollouts
from halo_train.fall_warning.fit import add_fall_warning
from halo_train.recipe import Recipe
from halo_train.report import write_report
from halo_train.rollouts.shards import Runner
from halo_train.rom.fit import fit
from halo_train.rom.training import Session
from halo_train.workflows.physical_level import check_region

REPORT = "report.html"
_WORK = "work"


def build(
    system: System,
    policy: Policy,
    recipe: Recipe,
    out: Path,
    *,
    dataset: Dataset | None = None,
    seed: int = 0,
    runner: Runner | None = None,
    device: str = "cpu",
    false_alarm_rate: float = 0.01,
    keep_work: bool = False,
    command: str = "",
) -> Bundle:
    """Collect unless given a dataset, fit, check the region, add the fall warning and report.

    Shards and checkpoints go into `out`/work, so the same call resumes after an interruption.
    """
    work = out / _WORK
    if work.exists() and not (work / ".gitignore").is_file():
        raise HaloError(f"{work} is not HALO's, and would be overwritten. Choose another --out.")
    work.mkdir(parents=True, exist_ok=True)
    (work / ".gitignore").write_text("*\n")
    runner = replace(runner or Runner(), cache=work / "trials")
    dataset = dataset or collect(system, policy, recipe, work / "dataset", seed=seed, runner=runner)
    session = Session(seed, device, runner.progress, work / "checkpoint.pt")
    bundle = fit([dataset], recipe, session, command=command)
    bundle = bundle.updated(
        {"policy": {"system": system.name, "digest": policy.digest}},
        {POLICY: policy.to_bytes()},  # A shipped one too: a later release may ship another.
    )
    if recipe.check_samples and bundle.region.method not in ("none", "envelope"):
        rollouts = Rollouts(system, policy, bundle, recipe.rollout_timestep)
        bundle = check_region(bundle, rollouts, recipe, seed, runner)
    if recipe.fall_trials:
        bundle = add_fall_warning(
            bundle,
            system,
            policy,
            trials=recipe.fall_trials,
            false_alarm_rate=false_alarm_rate,
            seed=seed,
            runner=runner,
        )
    if recipe.report_samples:
        test = Evaluation(system, policy, bundle, recipe.report_samples, seed, runner, False)
        bundle = bundle.updated(files={"evaluation.json": test.run()})
    bundle.save(out)
    write_report(bundle, out / REPORT)
    if not keep_work:
        shutil.rmtree(work)
    return bundle
