"""From the paths that a user gives to a bundle on disk."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings import Recording, open_recording
from halo_rom.model.bundle import Bundle
from halo_train.data.dataset import is_dataset, load_dataset
from halo_train.data.recorded import recorded_dataset
from halo_train.fall_warning.rules import add_physical_rules
from halo_train.recipe import Recipe
from halo_train.rom.adapt import adapt
from halo_train.rom.fit import fit
from halo_train.rom.training import Session

_CHECKPOINT = ".checkpoint.pt"


def fit_inputs(
    inputs: Sequence[Path],
    out: Path,
    recipe_for: Callable[[str], Recipe],
    session: Session,
    *,
    base: Bundle | None = None,
    opener: Callable[[Path], Recording] = open_recording,
    ignore_checks: bool = False,
    command: str = "",
) -> Bundle:
    """Fit datasets and recordings, or adapt `base` to them, and save the bundle.

    `recipe_for` takes the robot's name.
    """
    _check_paths(inputs, out)
    datasets, frames = [], []
    for path in inputs:
        if is_dataset(path):
            datasets.append(load_dataset(path))
            continue
        recording = opener(path)
        dataset, upright = recorded_dataset(recording, path.name)
        if recording.contradictions and not ignore_checks:
            causes = "\n".join(finding.text for finding in recording.contradictions)
            raise HaloError(f"{path}: {causes}\nTo fit it as it is, pass --ignore-checks.")
        datasets.append(dataset)
        frames += upright
        for warning in recording.warnings:
            print(f"Warning: {path}: {warning}", file=sys.stderr)
    if base is not None:
        bundle = adapt(base, datasets, session.seed, command)
    else:
        session = replace(session, checkpoint=out / _CHECKPOINT)
        bundle = fit(datasets, recipe_for(datasets[0].space.robot), session, command=command)
    if frames and bundle.info.alarms.fall is None:
        bundle = add_physical_rules(bundle, frames)
    bundle.save(out)
    (out / _CHECKPOINT).unlink(missing_ok=True)
    return bundle


def _check_paths(inputs: Sequence[Path], out: Path) -> None:
    paths = [path.resolve() for path in inputs]
    if not paths or len(set(paths)) < len(paths):
        raise HaloError("Give each input once. One given twice would leak into the test data.")
    if any(out.resolve().is_relative_to(path) for path in paths):
        raise HaloError(f"The output {out} lies in an input. Choose a folder outside it.")
    if out.is_file():
        raise HaloError(f"The output {out} is a file. A bundle is a folder.")
