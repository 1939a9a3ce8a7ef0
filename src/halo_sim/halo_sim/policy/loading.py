"""Loads a policy."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import onnx

from halo_impact_detector.common.atomic import replacing
from halo_impact_detector.common.errors import HaloError
from halo_sim.policy import files, torchscript
from halo_sim.policy.checks import check_memory
from halo_sim.policy.export import Export
from halo_sim.policy.layout import FORMAT_KEY, Layout, WrongRobotError
from halo_sim.policy.network import Network, read_model
from halo_sim.policy.plugins import read_plugin
from halo_sim.policy.reading import read_layout
from halo_sim.systems.system import System, load_system, system_names

_SHIPPED = Path(__file__).parents[1] / "policies"


@dataclass(frozen=True)
class Policy:
    """A network and the meaning of its inputs and outputs. It can be pickled."""

    layout: Layout
    network: Network
    path: Path
    """The file that the network came from."""
    notes: tuple[str, ...] = ()
    """What a user should know, such as what the export left to be assumed."""

    @property
    def digest(self) -> str:
        """A hash of the graph and the layout, which `save` and a new load leave unchanged."""
        graph = onnx.load_from_string(self.network.model).graph.SerializeToString()
        layout = json.dumps(replace(self.layout, command_range=None).to_metadata(), sort_keys=True)
        return hashlib.sha256(graph + layout.encode()).hexdigest()

    def to_bytes(self) -> bytes:
        """Return one ONNX file with the weights and the layout inside, but not the plug-ins."""
        model = onnx.load_from_string(self.network.model)
        onnx.helper.set_model_props(model, self.layout.to_metadata())
        return bytes(model.SerializeToString())

    def save(self, path: Path) -> None:
        """Write `to_bytes` to a file."""
        with replacing(path) as scratch:
            scratch.write_bytes(self.to_bytes())


def load_policy(
    system: System, path: str | Path | None = None, plugins: Sequence[str | Path] = ()
) -> Policy:
    """Load a network, its folder or its settings. Without a path, load the shipped policy."""
    if path is None:
        path = _SHIPPED / f"{system.name}.onnx"
        if not path.is_file():
            raise HaloError(
                f"No policy ships for {system.name}. Give one with --policy, or make one with "
                f"`halo train-policy {system.name}`."
            )
    given = Path(path).expanduser()
    file = files.find_network(given)
    model, notes = _read_network(file)
    metadata = {entry.key: entry.value for entry in model.metadata_props}
    try:
        network = Network(model.SerializeToString())
    except Exception as error:  # ONNX Runtime's errors have no common base.
        raise HaloError(
            f"ONNX Runtime cannot run {file}: {error}. Export the policy again, or upgrade "
            "onnxruntime."
        ) from error
    export = Export(file, metadata, network, system, tuple(map(read_plugin, plugins)))
    if FORMAT_KEY not in metadata:
        check_memory(export)
    layout = read_layout(export, given)
    return Policy(layout, network, file, (*export.notes(), *notes))


def _read_network(file: Path) -> tuple[onnx.ModelProto, list[str]]:
    if torchscript.is_torchscript(file):
        note = (
            f"{file.name} is TorchScript, which HALO converts to ONNX. Such a file is a program: "
            "use only one that you trust."
        )
        return torchscript.converted(file), [note]
    if file.suffix in files.TORCH_SUFFIXES:
        raise HaloError(
            f"{file} is not TorchScript: it is a training checkpoint, which HALO never unpickles, "
            "or a Git LFS pointer. Export the policy to ONNX or TorchScript, and give that."
        )
    return read_model(file), []


def is_shipped(system: System, policy: Policy) -> bool:
    """Tell whether this is the system's shipped policy, or a copy of it."""
    shipped = _SHIPPED / f"{system.name}.onnx"
    if policy.path == shipped:
        return True
    return shipped.is_file() and load_policy(system).digest == policy.digest


def load_matching(
    name: str,
    path: str | Path | None = None,
    plugins: Sequence[str | Path] = (),
    robot_model: str | Path | None = None,
) -> tuple[System, Policy]:
    """Load a system and a policy. A policy for a variant with more joints gets that variant."""
    system, notes = load_system(name, robot_model), []
    try:
        policy = load_policy(system, path, plugins)
    except WrongRobotError as error:
        system, policy = _load_variant(system, error, path, plugins, robot_model)
        notes.append(f"The policy drives joints that {name} lacks, so this is {system.name}.")
    return system, replace(policy, notes=(*notes, *system.notes, *policy.notes))


def _load_variant(
    system: System,
    refusal: WrongRobotError,
    path: str | Path | None,
    plugins: Sequence[str | Path],
    robot_model: str | Path | None,
) -> tuple[System, Policy]:
    """Try the built-in systems that have all of a built-in one's joints, and more."""
    joints = set(system.robot.joint_names)
    for name in system_names() if system.name in system_names() else []:
        if set(load_system(name).robot.joint_names) > joints:
            try:
                variant = load_system(name, robot_model)
                return variant, load_policy(variant, path, plugins)
            except WrongRobotError as error:
                if refusal.joints and not error.joints:
                    sign = f"Nor is it for {name}: {error.sign}"
                    refusal = WrongRobotError(system.name, refusal.joints, sign)
    raise refusal
