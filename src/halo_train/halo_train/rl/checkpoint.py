"""Saves and resumes a PPO run."""

from pathlib import Path

import torch
from rsl_rl.runners import OnPolicyRunner

from halo_impact_detector.common.atomic import replacing
from halo_impact_detector.common.errors import HaloError

_FORMAT_VERSION = 1
_REMEDY = "Delete it to start again, or train into another folder."


def save_checkpoint(runner: OnPolicyRunner, path: Path) -> None:
    """Write the networks, the optimiser and the count of updates."""
    extra = {"format": _FORMAT_VERSION, "iter": runner.current_learning_iteration}
    with replacing(path) as scratch:
        torch.save(runner.alg.save() | extra, scratch)


def resume(runner: OnPolicyRunner, path: Path) -> int:
    """Load the checkpoint if there is one, and return how many updates are done."""
    if not path.exists():
        return 0
    try:
        # rsl-rl's own loader would run any code that the file holds.
        saved = torch.load(path, map_location=runner.device, weights_only=True)
        version, last = saved.get("format", _FORMAT_VERSION), int(saved["iter"])
    except Exception as error:  # A damaged file fails in many ways.
        raise HaloError(f"{path} is damaged, or is not a checkpoint. {_REMEDY}") from error
    if version != _FORMAT_VERSION:
        raise HaloError(
            f"{path} has format {version}, and this HALO reads {_FORMAT_VERSION}. Upgrade HALO."
        )
    try:
        runner.alg.load(saved, None, strict=True)
    except (KeyError, RuntimeError, ValueError) as error:
        raise HaloError(f"{path} is from the training of another system. {_REMEDY}") from error
    runner.current_learning_iteration = last
    return last + 1
