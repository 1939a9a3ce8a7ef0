"""The model bundle in memory: networks, region and thresholds, on ONNX Runtime alone."""

import copy
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import onnxruntime

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.common.json_values import plain
from halo_impact_detector.robots.robot import Robot
from halo_rom.model import bundle_files
from halo_rom.model.normalisation import Normalisation
from halo_rom.model.region import Region

HORIZON = 9
"""Steps that a prediction looks ahead."""
POLICY = "policy.onnx"
"""The file in which `halo build` keeps the policy that a bundle describes."""
_SHIPPED = Path(__file__).parents[1] / "bundles"


@dataclass(frozen=True)
class Prediction:
    """The pre-impact states that follow a touchdown."""

    latent: Array
    """(steps, nz)"""
    states: Array
    """(steps, nx), each in its own section frame."""
    feet: Array
    """(steps,) the foot that lands."""
    landings: Array | None = None
    """(steps, 3) x, y and yaw of each landing sole, in the touchdown's section frame, m and rad.
    This and the next two are None in a bundle that predicts states alone."""
    times: Array | None = None
    """(steps,) seconds from the touchdown to each landing."""
    radii: Array | None = None
    """(steps, 2) the m and the s within which 90% of landings come."""


class Bundle:
    """A fitted model. A foot is an index into `feet`: for a biped, 0 is left and 1 is right."""

    def __init__(self, manifest: Mapping[str, Any], files: Mapping[str, bytes]) -> None:
        self.manifest: dict[str, Any] = plain(manifest)
        self.files = dict(files)
        """Networks and attachments by name, such as "encoder.onnx" and "evaluation.json"."""
        self.robot = str(manifest["robot"])
        self.feet = tuple(manifest["feet"])
        self.state_names = tuple(manifest["state_names"])
        self.steps_per_return = int(manifest["steps_per_return"])
        """Touchdowns that one application of the latent map advances: 2 for a stride map."""
        self.region = Region.from_json(manifest["region"])
        self.normalisation = Normalisation.from_json(manifest["normalisation"])
        self._sessions = {
            name.removesuffix(".onnx"): _session(data)
            for name, data in files.items()
            if name.endswith(".onnx") and name != POLICY
        }

    def encode(self, states: Array, feet: Array | int = 0) -> Array:
        """Return the (..., nz) latent states of (..., nx) pre-impact states."""
        return self._run("encoder", "state", states, feet)

    def advance(self, latent: Array) -> Array:
        """Apply the latent Poincare map to (..., nz) latent states."""
        return self._run("dynamics", "latent", latent, None)

    def decode(self, latent: Array, feet: Array | int = 0) -> Array:
        """Return the (..., nx) pre-impact states of (..., nz) latent states."""
        return self._run("decoder", "latent", latent, feet)

    def contains(self, states: Array, feet: Array | int = 0) -> Array:
        """Return whether each of the (..., nx) states lies in the region."""
        return self.region.ratio(self.encode(states, feet)) <= 1

    def predict(self, state: Array, foot: int = 0, steps: int = HORIZON) -> Prediction:
        """Return the returns that follow one (nx,) pre-impact state."""
        return self.predict_latent(self.encode(state, foot), foot, steps)

    def predict_latent(self, latent: Array, foot: int = 0, steps: int = HORIZON) -> Prediction:
        """Return the returns that follow one (nz,) latent state."""
        path = np.empty((steps, len(latent)))
        for step in range(steps):
            latent = path[step] = self.advance(latent)
        feet = (foot + self.steps_per_return * np.arange(1, steps + 1)) % len(self.feet)
        return Prediction(path, self.decode(path, feet), feet)

    def session(self, name: str) -> onnxruntime.InferenceSession | None:
        """Return the network stored as `name`.onnx, if there is one."""
        return self._sessions.get(name)

    def attachment(self, name: str) -> Any:
        """Return the contents of `name`.json, or None."""
        return json.loads(self.files.get(f"{name}.json", b"null"))

    def updated(
        self, entries: Mapping[str, Any] | None = None, files: Mapping[str, Any] | None = None
    ) -> "Bundle":
        """Return a copy with more files, as bytes or JSON values, and manifest entries.

        An entry that is a mapping is merged into the old one, one level deep.
        """
        manifest = copy.deepcopy(self.manifest)
        for key, value in (entries or {}).items():
            merge = isinstance(value, Mapping) and isinstance(manifest.get(key), dict)
            manifest[key] = manifest[key] | dict(value) if merge else value
        added = {
            name: data if isinstance(data, bytes) else json.dumps(plain(data)).encode()
            for name, data in (files or {}).items()
        }
        return Bundle(manifest, self.files | added)

    def save(self, folder: str | Path) -> None:
        """Write the bundle. Whenever the process dies, the folder holds the old one or this one."""
        bundle_files.write(Path(folder), self.manifest, self.files)

    def require(self, robot: Robot) -> None:
        """Raise HaloError unless the bundle was fitted for this robot."""
        if self.robot != robot.name or self.state_names != tuple(robot.state_names):
            raise HaloError(
                f"The bundle is for the robot '{self.robot}' with {len(self.state_names)} state "
                f"values, not for '{robot.name}' with {len(robot.state_names)}. "
                "Make one for this robot with `halo build` or `halo fit`."
            )

    def _run(self, network: str, port: str, values: Array, feet: Array | int | None) -> Array:
        values = np.asarray(values, np.float32)
        size = len(self.state_names if port == "state" else self.region.z_star)
        if values.shape[-1:] != (size,):
            raise HaloError(f"A {port} of this bundle has {size} values, not shape {values.shape}.")
        inputs = {port: values.reshape(-1, size)}
        if feet is not None:
            inputs["foot"] = np.full(values.shape[:-1], feet, np.float32).reshape(-1, 1)
        output = self._sessions[network].run(None, inputs)[0]
        return np.asarray(output.reshape(*values.shape[:-1], output.shape[1]), float)


def bundle_folder(source: str | Path) -> Path:
    """Return the folder meant by a path, or by the name of a shipped bundle."""
    path, shipped = Path(source).expanduser(), _SHIPPED / Path(source).name
    if (path / bundle_files.MANIFEST).exists():
        return path
    return shipped if str(source) == shipped.name and shipped.is_dir() else path


def stored_policy(source: str | Path) -> Path | None:
    """Return the file of the policy that a bundle describes, if the bundle keeps one."""
    folder = bundle_folder(source)
    data = bundle_files.read(folder)[1].get(POLICY)
    return None if data is None else folder / bundle_files.stored_name(POLICY, data)


def shipped_bundles() -> list[str]:
    """Return the names of the systems that come with a bundle."""
    return sorted(path.parent.name for path in _SHIPPED.glob(f"*/{bundle_files.MANIFEST}"))


def load_bundle(source: str | Path, robot: Robot | None = None) -> Bundle:
    """Load a bundle's folder, or a shipped bundle by name, such as "g1".

    Raises:
        HaloError: it is missing, damaged, or for another robot than `robot`.
    """
    folder = bundle_folder(source)
    manifest, files = bundle_files.read(folder)
    try:
        bundle = Bundle(manifest, files)
        for foot in range(len(bundle.feet)):
            state = bundle.normalisation.undo(np.zeros(len(bundle.state_names)), foot)
            if not np.isfinite(bundle.predict(state, foot, 1).states - state).all():
                raise ValueError("its networks give NaN")
    except Exception as error:  # ONNX Runtime's errors share no narrower base.
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise bundle_files.damaged(folder, cause) from error
    if robot is not None:
        try:
            bundle.require(robot)
        except HaloError as error:
            raise HaloError(f"{folder}: {error}") from None
    return bundle


def _session(model: bytes) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 4
    return onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
