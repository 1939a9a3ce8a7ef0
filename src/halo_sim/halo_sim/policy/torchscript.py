"""Gives the ONNX form of a TorchScript file, which is made once and kept in the user's cache."""

import hashlib
import importlib
import os
import zipfile
from contextlib import suppress
from pathlib import Path

import onnx

from halo_impact_detector.common.atomic import replacing
from halo_impact_detector.common.errors import HaloError
from halo_sim.policy.network import read_model

_CONVERTER = "halo_train.conversion.torchscript"
"""It needs torch, which this package does without, so it is looked up by name."""
_CACHE_VERSION = 1


def is_torchscript(path: Path) -> bool:
    """Tell from the archive's list of contents. A checkpoint is such an archive without code."""
    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.endswith("/constants.pkl") for name in archive.namelist())
    except (OSError, zipfile.BadZipFile):
        return False


def converted(path: Path) -> onnx.ModelProto:
    """Return the file's network as ONNX, with any state that it keeps as inputs and outputs."""
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    home = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache").expanduser()
    kept = home / "halo" / f"torchscript-{_CACHE_VERSION}" / f"{digest}.onnx"
    with suppress(HaloError):
        return read_model(kept)
    try:
        converter = importlib.import_module(_CONVERTER)
    except ModuleNotFoundError as error:
        raise HaloError(
            f"{path} is TorchScript, and converting it needs the 'train' extra. In HALO's "
            "checkout, run: pip install '.[train]'"
        ) from error
    model = converter.to_onnx(path)
    with suppress(OSError, HaloError):  # Without a cache, it is converted each time.
        kept.parent.mkdir(parents=True, exist_ok=True)
        with replacing(kept) as scratch:
            scratch.write_bytes(model)
    return onnx.load_from_string(model)
