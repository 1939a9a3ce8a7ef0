"""Finds the files of an export, and reads its layout from whichever describes it."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from halo_impact_detector.common.errors import HaloError
from halo_sim.policy import env_yaml
from halo_sim.policy.checks import check_layout, term_sizes
from halo_sim.policy.deploy_yaml import read_deploy
from halo_sim.policy.layout import FORMAT_KEY, Layout
from halo_sim.policy.mjlab_metadata import read_metadata
from halo_sim.policy.network import Network
from halo_sim.policy.tagged_yaml import read_mapping
from halo_sim.systems.system import System


def find_network(path: Path) -> Path:
    """Return the ONNX file that `path` means: itself, or the one of its export folder."""
    if not path.exists():
        raise HaloError(f"There is no policy at {path}. Give an ONNX file or an export folder.")
    if path.is_file() and path.suffix not in (".yaml", ".yml"):
        return path
    folder = path if path.is_dir() else path.parent
    if folder.resolve().name == "params":
        folder = folder.resolve().parent
    for pattern in ("exported/policy.onnx", "policy.onnx", "*.onnx", "*/*.onnx", "*/*/*.onnx"):
        # Archives made on macOS hold a hidden twin of each file.
        found = sorted(p for p in folder.glob(pattern) if not p.name.startswith("."))
        if len(found) == 1:
            return found[0]
        if found:
            raise HaloError(
                f"{folder} holds several networks. Give one of: {', '.join(map(str, found[:8]))}."
            )
    raise HaloError(f"{folder} holds no .onnx file. Export the policy to ONNX, and give that.")


def find_settings(network: Path, name: str) -> Path | None:
    """Return the YAML called `name` that belongs to an ONNX file, if there is one."""
    folder = network.absolute().parent
    places = [folder / "params", folder, folder.parent / "params"]
    if folder.name == "exported":
        places.append(folder.parent)
    files = (place / f"{name}{suffix}" for place in places for suffix in (".yaml", ".yml"))
    return next((file for file in files if file.is_file()), None)


def read_layout(
    file: Path,
    metadata: Mapping[str, str],
    network: Network,
    system: System,
    plugins: tuple[str, ...],
) -> tuple[Layout, list[str]]:
    """Return the checked layout of the network in `file`, and what had to be assumed."""
    deploy, training, agent = (
        None if FORMAT_KEY in metadata else find_settings(file, name)
        for name in ("deploy", "env", "agent")
    )
    source = deploy or training or f"The metadata of {file}"
    assumed: list[str] = []
    try:
        if FORMAT_KEY in metadata:
            layout = Layout.from_metadata(metadata)
        elif deploy is not None:
            layout = read_deploy(read_mapping(deploy), system, list(network.inputs))
        elif "observation_names" in metadata:
            layout, assumed = read_metadata(metadata, network.action_size)
            if training is not None:
                layout, assumed = env_yaml.refine(layout, read_mapping(training)), []
            else:
                layout = _fill_history(replace(layout, plugins=plugins), system, network, assumed)
        elif training is not None:
            layout = env_yaml.read_isaac_lab(read_mapping(training), system, network.action_size)
            assumed.append("that the joints are in Isaac Lab's usual breadth-first order")
        else:
            raise HaloError(
                f"{file} does not say what its inputs and outputs mean: it has no metadata, and "
                "there is no params/deploy.yaml or params/env.yaml. Give the whole export folder."
            )
        # rsl-rl clips the network's outputs outside the graph.
        limit = None if agent is None else read_mapping(agent).get("clip_actions")
        layout = replace(layout, plugins=plugins, action_limit=float(limit or layout.action_limit))
        check_layout(layout, system, network)
    except KeyError as error:
        raise HaloError(f"{source} lacks {error}. Export the policy again.") from error
    except (ValueError, TypeError, AttributeError, IndexError, OverflowError, re.error) as error:
        raise HaloError(
            f"{source} does not describe the policy: {error}. Correct it, or export it again."
        ) from error
    return layout, assumed


def _fill_history(layout: Layout, system: System, network: Network, assumed: list[str]) -> Layout:
    """Older mjlab exports omit history. A whole multiple of one frame gives it away."""
    frames, rest = divmod(network.observation_size, max(sum(term_sizes(layout, system)), 1))
    if rest or frames == 1 or any(term.history > 1 for term in layout.observations):
        return layout
    assumed.append(f"{frames} steps of history for every term")
    return replace(layout, observations=[replace(t, history=frames) for t in layout.observations])
