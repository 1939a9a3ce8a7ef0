"""Keeps what a verb writes away from the recording that it reads."""

from pathlib import Path

from halo_impact_detector.common.errors import HaloError

_BAG_FILES = (".mcap", ".db3", ".zstd", "metadata.yaml")


def check_destination(flag: str, out: Path, source: Path) -> None:
    """Raise HaloError if writing `out` would change the recording at `source`."""
    out_, source = out.resolve(), source.resolve()
    in_bag = source.name == "metadata.yaml" or (source.parent / "metadata.yaml").exists()
    whole = source.parent if source.is_file() and in_bag else source
    same = out_.exists() and out_.samefile(source)
    if same or out_.is_relative_to(whole) or whole.is_relative_to(out_):
        raise HaloError(f"{flag} {out} would write over the recording. Name a place outside it.")


def check_file(flag: str, out: Path, source: Path, example: str) -> None:
    """Raise HaloError unless `out` can be a file that is no part of any recording."""
    if out.exists() and not out.is_file():
        raise HaloError(f"{flag} {out} is no regular file. Name one, such as {example}.")
    check_destination(flag, out, source)
    if out.name.endswith(_BAG_FILES):
        raise HaloError(f"{flag} {out} is named like a bag. Name a file such as {example}.")
