"""A bundle on disk: a manifest, and files named after their checksums.

A new version's files never overwrite an old one's, so replacing the manifest switches the whole
bundle in one atomic step, on any file system.
"""

import hashlib
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from halo_impact_detector.common.atomic import replacing
from halo_impact_detector.common.errors import HaloError

MANIFEST = "manifest.json"
FORMAT_VERSION = 2
_STORED_NAME = re.compile(r"[\w-]+\.[0-9a-f]{8}\.(onnx|json|yaml|xml|urdf)")
_NUMBER_LIST = re.compile(r"\[\n[-+.,\deE\s]*\]")


def damaged(folder: Path, cause: str) -> HaloError:
    """Return the error for a bundle that cannot be used."""
    return HaloError(f"The bundle {folder} is damaged: {cause}. Copy it again, or fit it again.")


def stored_name(name: str, data: bytes) -> str:
    """Return what a bundle's file is called on disk."""
    return f"{Path(name).stem}.{hashlib.sha256(data).hexdigest()[:8]}{Path(name).suffix}"


def write(folder: Path, manifest: Mapping[str, Any], files: Mapping[str, bytes]) -> None:
    """Store a bundle, and leave whatever else the folder holds."""
    listing = {}
    for name, data in files.items():
        digest = hashlib.sha256(data).hexdigest()
        listing[name] = {"file": stored_name(name, data), "sha256": digest}
        with replacing(folder / listing[name]["file"]) as scratch:
            scratch.write_bytes(data)
    text = json.dumps({"format_version": FORMAT_VERSION, **manifest, "files": listing}, indent=1)
    with replacing(folder / MANIFEST) as scratch:
        scratch.write_text(_NUMBER_LIST.sub(lambda m: " ".join(m[0].split()), text) + "\n")
    kept = {entry["file"] for entry in listing.values()}
    for path in folder.iterdir():
        if _STORED_NAME.fullmatch(path.name) and path.name not in kept:
            path.unlink()


def read_manifest(folder: Path) -> dict[str, Any]:
    """Return a bundle's manifest as it is stored, if this HALO knows its version."""
    if not (folder / MANIFEST).is_file():
        raise HaloError(
            f"There is no bundle at {folder}: it has no {MANIFEST}. "
            "Name a folder that `halo build` or `halo fit` wrote."
        )
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        if manifest["format_version"] not in range(1, FORMAT_VERSION + 1):
            raise HaloError(
                f"The bundle {folder} has format {manifest['format_version']}, and this HALO "
                f"reads up to {FORMAT_VERSION}. Upgrade HALO."
            )
    except (ValueError, KeyError, TypeError) as error:
        raise damaged(folder, f"{MANIFEST} is no bundle manifest ({error!r})") from error
    return dict(manifest)


def read(folder: Path) -> tuple[dict[str, Any], dict[str, bytes]]:
    """Return a bundle's manifest and its files by name, each checked against its checksum."""
    manifest = read_manifest(folder)
    try:
        listing = {name: (e["file"], e["sha256"]) for name, e in manifest.pop("files").items()}
        paths = {name: folder / Path(file).name for name, (file, _) in listing.items()}
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise damaged(folder, f"{MANIFEST} is no bundle manifest ({error!r})") from error
    files = {}
    for name, path in paths.items():
        if not path.is_file():
            raise damaged(folder, f"{path.name} is missing")
        files[name] = path.read_bytes()
        if hashlib.sha256(files[name]).hexdigest() != listing[name][1]:
            raise damaged(folder, f"{path.name} does not match its checksum")
    return manifest, files
