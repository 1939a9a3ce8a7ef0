"""The model bundle in memory: networks, region and thresholds, on ONNX Runtime alone."""

import copy
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import onnxruntime

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.common.json_values import plain
from halo_impact_detector.robots.packing import unpack_robot
from halo_impact_detector.robots.robot import Robot, load_robot, robot_names
from halo_rom.model import bundle_files
from halo_rom.model.context import History
from halo_rom.model.gait_model import Forecast, GaitModel
from halo_rom.model.landings import LandingModel
from halo_rom.model.legs import Soles
from halo_rom.model.manifest import HORIZON, Manifest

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
        """As it is stored. HALO itself reads `info`."""
        self.files = dict(files)
        """Networks and attachments by name, such as "encoder.onnx" and "evaluation.json"."""
        self.info = info = Manifest.read(self.manifest)
        self.robot, self.feet, self.state_names = info.robot, info.feet, info.state_names
        self.steps_per_return = info.steps_per_return
        """Touchdowns that one application of the latent map advances: 2 for a stride map."""
        self.region, self.normalisation = info.region, info.normalisation
        self._sessions = {
            name.removesuffix(".onnx"): _session(data)
            for name, data in files.items()
            if name.endswith(".onnx") and name != POLICY
        }
        soles = Soles(self.load_robot(), self.state_names) if info.has_landings else None
        self.model = GaitModel(info, self._sessions, soles)
        self.landings = LandingModel(info, self.model, self._sessions.get("landings"))
        self._columns = {len(names): self._places(names) for names in info.builds.values()}

    def encode(self, states: Array, feet: Array | int = 0) -> Array:
        """Return the (..., nz) latent states of (..., nx) pre-impact states, in the usual gait."""
        states = self.select(states)
        feet, context = self._usual(states, feet)
        return self.model.encode(self.model.rows(states, feet), feet, context)

    def advance(self, latent: Array) -> Array:
        """Apply the usual gait's latent Poincare map to (..., nz) latent states."""
        latent = self._latent(latent)
        return self.model.advance(latent, self._usual(latent, 0)[1])

    def decode(self, latent: Array, feet: Array | int = 0) -> Array:
        """Return the (..., nx) pre-impact states of (..., nz) latent states, in the usual gait."""
        latent = self._latent(latent)
        feet, context = self._usual(latent, feet)
        rows = self.model.decode(latent, feet, context)
        return self.model.physical(rows, feet)[..., : len(self.state_names)]

    def contains(self, states: Array, feet: Array | int = 0) -> Array:
        """Return whether each of the (..., nx) states lies in the usual gait's region."""
        return self.region.ratio(self.encode(states, feet)) <= 1

    def predict(self, state: Array, foot: int = 0, steps: int = HORIZON) -> Prediction:
        """Return the returns that follow one (nx,) pre-impact state, in the usual gait."""
        states = self.select(state)[None]
        feet, context = self._usual(states, foot)
        rows = self.model.rows(states, feet)
        history = self.landings.usual_history(rows, feet) if self.info.has_landings else None
        reach = steps if history is None else max(steps, HORIZON)
        forecast = self.model.forecast(rows, feet, context, reach)
        return self.prediction(forecast, history, np.asarray(state), steps)

    def prediction(
        self, forecast: Forecast, history: History | None, state: Array, steps: int
    ) -> Prediction:
        """Return the forecast of one touchdown. What the model leaves out stays as in `state`."""
        latent, feet = forecast.latent[0, 1 : steps + 1], forecast.feet[0, 1 : steps + 1]
        own = self.model.physical(forecast.rows[0, 1 : steps + 1], feet)
        states = self.widen(own[:, : len(self.state_names)], state)
        if forecast.landings is None or history is None:
            return Prediction(latent, states, feet)
        poses, radii = (part[0, :steps] for part in self.landings(forecast, history))
        return Prediction(latent, states, feet, poses[:, :3], poses[:, 3], radii)

    def select(self, states: Array) -> Array:
        """Return the values in `state_names` of a robot's whole (..., n) states."""
        states, size = np.asarray(states, float), len(self.state_names)
        if states.shape[-1:] == (size,):
            return states
        if not self.takes(states.shape[-1:]):
            raise HaloError(f"A state of this bundle has {size} values, not shape {states.shape}.")
        return states[..., self._columns[states.shape[-1]]]

    def takes(self, shape: tuple[int, ...]) -> bool:
        """Return whether one state of this shape can be of a robot that the bundle fits."""
        return len(shape) == 1 and (shape[0] == len(self.state_names) or shape[0] in self._columns)

    def widen(self, values: Array, rest: Array) -> Array:
        """Undo `select` on (..., nx) values, and fill up from one whole state."""
        if len(rest) == len(self.state_names):
            return values
        whole = np.tile(rest, (*values.shape[:-1], 1))
        whole[..., self._columns[len(rest)]] = values
        return whole

    def load_robot(self) -> Robot:
        """Return the robot that the bundle keeps, or else the built-in one of its name."""
        return unpack_robot(self.files) or load_robot(next(iter(self.info.builds)))

    def own_robot(self) -> Robot | None:
        """Return the robot to read data as. None for a built-in one, which the data shows."""
        if not self.info.builds.keys().isdisjoint(robot_names()):
            return None
        if (robot := unpack_robot(self.files)) is None:
            raise HaloError(f"The bundle is for '{self.robot}'. Pass its YAML as --robot.")
        return robot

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
        """Raise HaloError unless the bundle fits this robot."""
        if robot.name not in self.info.builds or set(self.state_names) - set(robot.state_names):
            raise HaloError(
                f"The bundle is for the robot '{self.robot}' with {len(self.state_names)} state "
                f"values, not for '{robot.name}' with {len(robot.state_names)}. "
                "Make one for this robot with `halo build` or `halo fit`."
            )

    def for_robot(self, robot: Robot) -> "Bundle":
        """Return the bundle, ready for the states of this robot with the joints that it has."""
        self.require(robot)
        bundle, names = copy.copy(self), robot.state_names
        bundle._columns = self._columns | {len(names): self._places(names)}
        return bundle

    def _places(self, names: Sequence[str]) -> Array:
        return np.array([names.index(name) for name in self.state_names])

    def _latent(self, latent: Array) -> Array:
        latent, size = np.asarray(latent, float), len(self.region.z_star)
        if latent.shape[-1:] != (size,):
            raise HaloError(f"A latent of this bundle has {size} values, not shape {latent.shape}.")
        return latent

    def _usual(self, values: Array, feet: Array | int) -> tuple[Array, Array]:
        sides = np.broadcast_to(feet, values.shape[:-1]).astype(int).clip(0, len(self.feet) - 1)
        sides = np.asarray(sides)
        return sides, self.info.usual_context[sides]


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


def default_bundle(robot: Robot) -> str | None:
    """Return the shipped bundle that suits a robot under an unknown controller, if any does."""
    manifests = {name: bundle_files.read_manifest(_SHIPPED / name) for name in shipped_bundles()}
    general = (
        name for name, entries in manifests.items() if robot.name in entries.get("builds", ())
    )
    return next(general, robot.name if robot.name in manifests else None)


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
            return bundle.for_robot(robot)
        except HaloError as error:
            raise HaloError(f"{folder}: {error}") from None
    return bundle


def _session(model: bytes) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 4
    return onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
