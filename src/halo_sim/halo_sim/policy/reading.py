"""Picks the file that describes a network, and reads a checked layout from it."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from halo_impact_detector.common.errors import HaloError
from halo_sim.policy import checks, files
from halo_sim.policy.description.reader import is_description, read_description
from halo_sim.policy.description.template import undescribed
from halo_sim.policy.export import Export, some
from halo_sim.policy.importers import booster_gym, holosoma, mjswan, rl_gym
from halo_sim.policy.importers.deploy_yaml import read_deploy
from halo_sim.policy.importers.env_terms import check_params
from halo_sim.policy.importers.env_yaml import read_env
from halo_sim.policy.importers.mjlab_metadata import read_bare_file
from halo_sim.policy.layout import FORMAT_KEY, Layout
from halo_sim.policy.robot_checks import check_robot
from halo_sim.policy.tagged_yaml import read_mapping

_Reader = Callable[[Export], Layout]
_FAMILIES = (rl_gym, booster_gym, mjswan)
"""Those whose settings may have any name. Each has `recognises` and `read`."""
_MALFORMED = (ValueError, TypeError, AttributeError, IndexError, ArithmeticError, re.error)


def read_layout(export: Export, given: Path) -> Layout:
    """Return the checked layout. `given` is the path that the user named."""
    own = _own_description(export, given)
    source, read = (own, partial(_read_own, own)) if own else _exporter(export, given)
    name = source or f"The metadata of {export.file}"
    saved = source is None and FORMAT_KEY in export.metadata
    try:
        layout = replace(read(export), plugins=export.plugins)
        checks.check_joints(layout, export)
        if not saved:
            check_robot(layout, export)
        checks.check_observations(layout, export)
    except KeyError as error:
        cause = f"{name} lacks {error}."
    except _MALFORMED as error:
        cause = f"{name} does not describe the policy: {error}."
    else:
        if not export.doubts:
            return layout
        cause = f"{name} does not describe the policy. {' '.join(export.doubts)}"
        if not own:
            raise undescribed(export, cause, layout)
    if own:
        raise HaloError(f"{cause} Correct the file: docs/policies.md has its form.")
    raise undescribed(export, f"{cause} Correct it, or describe the policy yourself.")


def _read_own(path: Path, export: Export) -> Layout:
    return read_description(read_mapping(path, strict=True), export)


def _own_description(export: Export, given: Path) -> Path | None:
    """Return the policy.yaml of this network. It goes before whatever else describes it."""
    is_settings = given.is_file() and given.suffix.lower() in files.SETTINGS_SUFFIXES
    if is_settings and is_description(read_mapping(given)):
        return given
    path = files.find_settings(export.file, "policy", given)
    if path is None:
        return None
    config = read_mapping(path)
    if any(family.recognises(config) for family in _FAMILIES):
        return None
    named = files.named_network(path, config)
    if not is_description(config):
        reason = "which has no `version`, `joints` or list of `observations`"
    elif is_settings:
        reason = f"since you gave {given.name}"
    elif named.samefile(export.file) if named else FORMAT_KEY not in export.metadata:
        return path
    else:
        reason = f"whose `network` is not {export.file.name}"
    export.ignored.append(f"{path}, {reason}")
    return None


def _exporter(export: Export, given: Path) -> tuple[Path | None, _Reader]:
    """Return the framework's settings file, or None for metadata, and its reader."""
    metadata = export.metadata
    if FORMAT_KEY in metadata:
        return None, lambda _: Layout.from_metadata(metadata)
    if given.suffix.lower() in files.SETTINGS_SUFFIXES and (reader := _family_reader(given)):
        return given, reader
    for name, read in (("deploy", read_deploy), ("env", read_env)):
        path = files.find_settings(export.file, name)
        if path is not None:
            return path, _family_reader(path) or partial(_read_run, read, path)
    if "observation_names" in metadata:
        return None, read_bare_file
    if holosoma.recognises(metadata):
        return None, holosoma.read
    for paths in files.nearby_settings(export.file):
        path = _settings_for(export.file, paths)
        if path is not None and (reader := _family_reader(path)):
            export.assumed.append(f"that {path} describes it")
            return path, reader
    known = f"HALO does not know its metadata ({some(metadata)})"
    raise undescribed(
        export,
        f"{export.file} does not say what its inputs and outputs mean: "
        f"{known if metadata else 'it has no metadata'}, and no settings that HALO reads lie "
        "beside it. Give the whole export folder, if there is one."
        + "".join(f"\n{fault}" for fault in files.unreadable_settings(export.file)),
    )


def _read_run(
    read: Callable[[Mapping[str, Any], Export], Layout], path: Path, export: Export
) -> Layout:
    """Read a run of rsl-rl, which clips the network's outputs outside the graph."""
    layout = read(read_mapping(path), export)
    for term in layout.observations:
        check_params(term, export)
    agent = files.find_settings(export.file, "agent")
    limit = None if agent is None else read_mapping(agent).get("clip_actions")
    return replace(layout, action_limit=float(limit or layout.action_limit))


def _family_reader(path: Path) -> _Reader | None:
    config = files.settings_in(path)
    family = next((family for family in _FAMILIES if family.recognises(config)), None)
    return None if family is None else partial(family.read, config, path)


def _settings_for(network: Path, paths: list[Path]) -> Path | None:
    """Return the one of a folder's files that names the network, or else lies beside it."""
    paths = [path for path in paths if _family_reader(path)]
    targets = {path: files.named_network(path, files.settings_in(path)) for path in paths}
    beside = [path for path in paths if path.parent.samefile(network.parent)]
    found = (
        [path for path, target in targets.items() if target and target.samefile(network)]
        or [path for path in beside if path.stem == network.stem]
        or beside
    )
    if found[1:]:
        raise HaloError(
            f"Several files may describe {network}. Give one of them as the policy: {some(found)}."
        )
    return found[0] if found else None
