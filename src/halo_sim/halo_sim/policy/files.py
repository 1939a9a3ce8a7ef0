"""Finds a policy's network, and the files that belong to it."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from halo_impact_detector.common.errors import HaloError
from halo_sim.policy.export import some
from halo_sim.policy.tagged_yaml import read_mapping
from halo_sim.policy.torchscript import is_torchscript

SETTINGS_SUFFIXES = (".yaml", ".yml", ".json")
TORCH_SUFFIXES = (".pt", ".pth", ".jit", ".ckpt")
_PLACES = ("exported/policy", "policy", "*", "*/*", "*/*/*")
_LEVELS_UP = 4
"""How far above a file its repository's root may lie."""


def find_network(path: Path) -> Path:
    """Return the file that `path` means: itself, the one that it names, or its folder's."""
    if not path.exists():
        raise HaloError(
            f"There is no policy at {path}. Give an ONNX or TorchScript file, or its folder."
        )
    if path.is_file() and path.suffix.lower() not in SETTINGS_SUFFIXES:
        return path
    folder = path if path.is_dir() else path.parent
    settings = path if path.is_file() else path / "policy.yaml"
    written = settings.is_file() and settings.stat().st_size
    config = read_mapping(settings) if written or settings == path else {}
    named = named_network(settings, config)
    if named is not None:
        return named
    if config.get("network") and "joints" in config:
        raise HaloError(
            f"{settings} names the network {config['network']}, which is not beside it. Move one "
            "of the two, or correct `network`."
        )
    if "policy_path" in config and not any(folder.glob("*.onnx")) and not any(folder.glob("*.pt")):
        raise HaloError(
            f"{settings} names the network {config['policy_path']}, which is not there. Correct "
            "policy_path, or put the network beside the file."
        )
    if folder.resolve().name == "params":
        folder = folder.resolve().parent
    return _only_network(folder, path.stem if path.is_file() else None)


def _only_network(folder: Path, stem: str | None) -> Path:
    places = [*([stem] if stem else []), *_PLACES]
    for suffixes in ((".onnx",), TORCH_SUFFIXES):
        for place in places:
            found = sorted(
                file
                for suffix in suffixes
                for file in folder.glob(place + suffix)
                # Archives made on macOS hold a hidden twin of each file.
                if not file.name.startswith(".") and (suffix == ".onnx" or is_torchscript(file))
            )
            if len(found) == 1:
                return found[0]
            if found:
                raise HaloError(f"{folder} holds several networks. Give one of: {some(found, 8)}.")
    raise HaloError(
        f"{folder} holds no .onnx file, and no TorchScript. Export the policy, and give that: "
        "HALO never opens a training checkpoint."
    )


def settings_in(path: Path) -> dict[str, Any]:
    """Return a file's settings, or none if it is absent or holds something else."""
    with suppress(HaloError):
        return read_mapping(path)
    return {}


def named_network(settings: Path, config: dict[str, Any]) -> Path | None:
    """Return the network that a settings file points to, if it is there."""
    if isinstance(config.get("network"), str):
        name = Path(config["network"].replace("\\", "/")).expanduser()
        tries = (settings.parent / place / name for place in (".", "exported", "../exported", ".."))
        return next((file for file in tries if file.is_file()), None)
    section = config["policy"] if isinstance(config.get("policy"), dict) else config
    return locate(section.get("policy_path"), settings)


def locate(written: Any, settings: Path) -> Path | None:
    """Find a file that was named from its repository's root, or on another computer."""
    if not isinstance(written, str):
        return None
    parts = Path(written.replace("\\", "/")).parts
    folders = list(settings.absolute().parents)[:_LEVELS_UP]
    # The name alone is too little to tell a file by, unless it lies beside the settings.
    tries = [f.joinpath(*parts[start:]) for start in range(len(parts) - 1) for f in folders]
    tries.append(settings.parent.joinpath(*parts[-1:]))
    with suppress(OSError):
        return next((file for file in tries if file.is_file()), None)
    return None


def find_settings(network: Path, name: str, *first: Path) -> Path | None:
    """Return the YAML called `name` that belongs to a network. `first` are more folders."""
    folder = network.absolute().parent
    places = [*first, folder / "params", folder, folder.parent / "params"]
    if folder.name == "exported":
        places.append(folder.parent)
    files = (place / f"{name}{suffix}" for place in places for suffix in (".yaml", ".yml"))
    # A shell makes an empty file before it runs `halo show-policy ... > policy.yaml`.
    return next((file for file in files if file.is_file() and file.stat().st_size), None)


def unreadable_settings(network: Path) -> list[str]:
    """Return what is wrong with each settings file beside a network that cannot be read."""
    faults = []
    for path in sorted(network.parent.glob("[!.]*")):
        try:
            if path.suffix.lower() in SETTINGS_SUFFIXES and path.stat().st_size:
                read_mapping(path)
        except (HaloError, OSError) as error:
            faults.append(str(error))
    return faults


def nearby_settings(network: Path) -> Iterator[list[Path]]:
    """Yield the settings files beside a network, and then those of each `configs` folder above."""
    folders = list(network.absolute().parents)[:_LEVELS_UP]
    searches = [(folders[0], "*")]
    searches += [(f, pattern) for f in folders for pattern in ("config*/*", "deploy*/config*/*")]
    for folder, pattern in searches:
        found = (file for file in folder.glob(pattern) if file.suffix.lower() in SETTINGS_SUFFIXES)
        files = sorted(file for file in found if not file.name.startswith("."))
        yield from ([f for f in files if f.parent == p] for p in sorted({f.parent for f in files}))
