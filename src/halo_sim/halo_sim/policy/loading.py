"""Loads a policy."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import onnx

from halo_impact_detector.atomic import replacing
from halo_impact_detector.errors import HaloError
from halo_sim.policy.layout import Layout
from halo_sim.policy.network import Network, read_model
from halo_sim.policy.plugins import read_plugin
from halo_sim.system import System

_SHIPPED = Path(__file__).parents[1] / "policies"


@dataclass(frozen=True)
class Policy:
    """A network and the meaning of its inputs and outputs. It can be pickled."""

    layout: Layout
    network: Network
    path: Path
    """The ONNX file that it came from."""
    notes: tuple[str, ...] = ()
    """What the export did not say and had to be assumed."""

    @property
    def digest(self) -> str:
        """A hash of the graph and the layout, which `save` and a new load leave unchanged."""
        graph = onnx.load_from_string(self.network.model).graph.SerializeToString()
        layout = json.dumps(self.layout.to_metadata(), sort_keys=True)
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
    file = Path(path or _SHIPPED / f"{system.name}.onnx")
    if not file.exists():
        raise HaloError(f"There is no policy at {file}. Give one with --policy.")
    model = read_model(file)
    layout = Layout.from_metadata({entry.key: entry.value for entry in model.metadata_props})
    layout = replace(layout, plugins=tuple(map(read_plugin, plugins)))
    return Policy(layout, Network(model.SerializeToString()), file)
