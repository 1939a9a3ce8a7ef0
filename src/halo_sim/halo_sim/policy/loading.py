"""Loads a policy."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import onnx

from halo_impact_detector.common.atomic import replacing
from halo_impact_detector.common.errors import HaloError
from halo_sim.policy.export import find_network, read_layout
from halo_sim.policy.layout import Layout, WrongRobotError
from halo_sim.policy.network import Network, read_model
from halo_sim.policy.plugins import read_plugin
from halo_sim.systems.system import System, load_system, system_names
from halo_sim.systems.user_model import read_spec

_SHIPPED = Path(__file__).parents[1] / "policies"


@dataclass(frozen=True)
class Policy:
    """A network and the meaning of its inputs and outputs. It can be pickled."""

    layout: Layout
    network: Network
    path: Path
    """The ONNX file that it came from."""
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
    """Load an ONNX file or an export folder. Without a path, load the system's shipped policy."""
    if path is None:
        path = _SHIPPED / f"{system.name}.onnx"
        if not path.is_file():
            raise HaloError(
                f"No policy ships for {system.name}. Give one with --policy, or make one with "
                f"`halo train-policy {system.name}`."
            )
    file = find_network(Path(path).expanduser())
    model = read_model(file)
    metadata = {entry.key: entry.value for entry in model.metadata_props}
    try:
        network = Network(model.SerializeToString())
    except Exception as error:  # ONNX Runtime's errors have no common base.
        raise HaloError(
            f"ONNX Runtime cannot run {file}: {error}. Export the policy again, or upgrade "
            "onnxruntime."
        ) from error
    sources = tuple(map(read_plugin, plugins))
    layout, assumed = read_layout(file, metadata, network, system, sources)
    note = f"{file.name} does not say, so HALO assumes {' and '.join(assumed)}."
    return Policy(layout, network, file, (note,) if assumed else ())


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
    except WrongRobotError:
        for other in (load_system(other, robot_model) for other in system_names()):
            if set(other.robot.joint_names) > set(system.robot.joint_names):
                with suppress(WrongRobotError):
                    system, policy = other, load_policy(other, path, plugins)
                    break
        else:
            raise
        notes.append(f"The policy drives joints that {name} lacks, so this is {system.name}.")
    if robot_model is not None:
        notes += read_spec(system)[1]
    return system, replace(policy, notes=(*notes, *policy.notes))
