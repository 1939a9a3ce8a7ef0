"""From policies to a bundle and its report, in one go."""

import shutil
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from halo_impact_detector.common.errors import HaloError
from halo_rom.model.bundle import POLICY, Bundle
from halo_sim.policy.loading import Policy
from halo_sim.systems.system import System
from halo_train.data.collect import collect
from halo_train.data.dataset import Dataset
from halo_train.data.push_limit import find_push_limit
from halo_train.data.subject import as_one_of_many, simulated_entry
from halo_train.evaluation.evaluate import Evaluation
from halo_train.fall_warning.fit import add_fall_warning
from halo_train.fall_warning.push_test import push_test
from halo_train.fall_warning.pushed import Pushed
from halo_train.recipe import Recipe
from halo_train.report import write_report
from halo_train.rollouts.shards import Runner
from halo_train.rom.fit import fit
from halo_train.rom.training import Session
from halo_train.verdict.assess import add_verdict

REPORT = "report.html"
_WORK = "work"


def build(
    subjects: Sequence[tuple[System, Policy]],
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
    """Collect unless given a dataset, fit, add the fall warning, score and report.

    One subject gives a bundle of its policy. Several give one for any controller of those legs,
    which keeps no policy and no policy's scores. Shards and checkpoints go into `out`/work, so the
    same call resumes after an interruption.
    """
    work, several = _work_folder(out), len(subjects) > 1
    runner = replace(runner or Runner(), cache=work / "trials")
    if several:
        _require_distinct(subjects)
        subjects = [(as_one_of_many(system), policy) for system, policy in subjects]
        recipe = recipe.shared_by(len(subjects))
    datasets = [dataset] if dataset else _collected(subjects, recipe, work, seed, runner)
    pushed = _pushed(datasets, subjects, recipe, seed, runner) if recipe.fall_trials else None
    if pushed and recipe.pushed:
        datasets = _with_more_pushes(datasets, pushed)
    session = Session(seed, device, runner.progress, work / "checkpoint.pt")
    bundle = fit(datasets, recipe, session, command=command)
    if pushed:
        bundle = add_fall_warning(bundle, pushed, false_alarm_rate)
    if not several:
        bundle = _with_policy(bundle, *subjects[0], recipe, seed, runner)
    bundle.save(out)
    write_report(bundle, out / REPORT)
    if not keep_work:
        shutil.rmtree(work)
    return bundle


def _work_folder(out: Path) -> Path:
    work = out / _WORK
    if work.exists() and not (work / ".gitignore").is_file():
        raise HaloError(f"{work} is not HALO's, and would be overwritten. Choose another --out.")
    work.mkdir(parents=True, exist_ok=True)
    (work / ".gitignore").write_text("*\n")
    return work


def _require_distinct(subjects: Sequence[tuple[System, Policy]]) -> None:
    if len({policy.digest for _, policy in subjects}) < len(subjects):
        raise HaloError("Two of the policies are the same. Give each one once.")


def _collected(
    subjects: Sequence[tuple[System, Policy]], recipe: Recipe, work: Path, seed: int, runner: Runner
) -> list[Dataset]:
    names = ["dataset", *(f"dataset-{number}" for number in range(2, len(subjects) + 1))]
    return [
        collect(*subject, recipe, work / name, seed=seed + index, runner=runner)
        for index, (subject, name) in enumerate(zip(subjects, names, strict=True))
    ]


def _pushed(
    datasets: Sequence[Dataset],
    subjects: Sequence[tuple[System, Policy]],
    recipe: Recipe,
    seed: int,
    runner: Runner,
) -> Pushed:
    limits = [
        dataset.info.get("push_limit") or find_push_limit(*subject, recipe, seed, runner)
        for dataset, subject in zip(datasets, subjects, strict=True)
    ]
    return Pushed(subjects, limits, recipe, seed, runner)


def _with_more_pushes(datasets: Sequence[Dataset], pushed: Pushed) -> list[Dataset]:
    """Add the fall warning's trials to those that the region learns from."""
    training, calibration = (
        [[replace(t, frames=np.zeros(0)) for t in some] for _, some in pushed.run(training=kind)]
        for kind in (True, False)
    )
    return [
        replace(dataset, trials=dataset.trials + more, held_out=held_out)
        for dataset, more, held_out in zip(datasets, training, calibration, strict=True)
    ]


def _with_policy(
    bundle: Bundle, system: System, policy: Policy, recipe: Recipe, seed: int, runner: Runner
) -> Bundle:
    """Return the bundle with its policy, and with the scores that the report shows."""
    # A shipped policy is kept too: a later release may ship another.
    entries = {"policy": simulated_entry(system, policy)}
    bundle, samples = bundle.updated(entries, {POLICY: policy.to_bytes()}), recipe.report_samples
    if not samples:
        return bundle
    if trials := recipe.verdict_trials:
        bundle = add_verdict(bundle, system, policy, trials=trials, seed=seed, runner=runner)
    evaluation = Evaluation(system, policy, bundle, samples, seed, runner, to_the_end=False)
    files = {"evaluation.json": evaluation.run()}
    if recipe.fall_trials:
        tested = push_test(bundle, system, policy, trials=samples, seed=seed, runner=runner)
        files["push_test.json"] = tested[0]
    return bundle.updated(files=files)
