"""Reads the YAML that training frameworks dump, without running its Python tags."""

import json
from pathlib import Path
from typing import Any

import yaml

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.common.settings_text import read_settings_text


class _Loader(yaml.SafeLoader):
    """Turns every tagged node into plain data. Nothing is imported or called."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        """Leave out entries whose key is a tuple or an object: no layout needs one."""
        node.value = [pair for pair in node.value if isinstance(pair[0], yaml.ScalarNode)]
        return super().construct_mapping(node, deep)


def _plain(loader: _Loader, tag: str, node: yaml.Node) -> Any:
    if isinstance(node, yaml.MappingNode):
        return loader.construct_mapping(node, deep=True)
    if isinstance(node, yaml.SequenceNode):
        items = loader.construct_sequence(node, deep=True)
        return slice(*items) if tag.endswith("builtins.slice") else items
    return node.value or tag.rpartition(":")[2]


_Loader.add_multi_constructor("", _plain)  # type: ignore[no-untyped-call]


class _StrictLoader(_Loader):
    """For files written by hand, where a repeated key is a mistake."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        """Refuse a key that comes twice."""
        seen = set()
        for key in (key for key, _ in node.value if isinstance(key, yaml.ScalarNode)):
            if key.value in seen:
                raise ValueError(f"line {key.start_mark.line + 1} repeats the key '{key.value}'")
            seen.add(key.value)
        return super().construct_mapping(node, deep)


def read_mapping(path: Path, strict: bool = False) -> dict[str, Any]:
    """Return a file's top-level mapping. Tuples become lists, and Python names become text."""
    try:
        text = read_settings_text(path)
        loader = _StrictLoader if strict else _Loader
        config = json.loads(text) if path.suffix.lower() == ".json" else yaml.load(text, loader)
    except (OSError, yaml.YAMLError, ValueError, TypeError, RecursionError) as error:
        raise HaloError(
            f"Cannot read {path} as YAML. Correct it, or export it again: {error}"
        ) from error
    if not isinstance(config, dict):
        raise HaloError(f"{path} holds no settings. Export it again.")
    return config
