"""Write one offline HTML page of a bundle's figures and scores."""

import argparse
from pathlib import Path
from typing import Any

from halo_impact_detector.recordings.arguments import (
    add_recording_arguments,
    print_warnings,
    recording_from_arguments,
)

EXAMPLE = "halo report g1 --recording walk_bag --out g1.html"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument("model", metavar="DIR", help="a bundle's folder, or a shipped one's name")
    parser.add_argument("--recording", metavar="INPUT", help="also show the model on a recording")
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FILE",
        help="the page (default: DIR/report.html, or NAME_report.html for a shipped bundle)",
    )
    parser.add_argument(
        "--figures", type=Path, metavar="FOLDER", help="also write each figure as PDF and PNG"
    )
    add_recording_arguments(parser)


def run(args: argparse.Namespace) -> dict[str, Any]:
    """Write the report, and say where."""
    from halo_rom.model.bundle import bundle_folder, load_bundle
    from halo_train.report import write_report

    bundle, folder = load_bundle(args.model), bundle_folder(args.model)
    # A shipped bundle lies in the installed package, which is no place for a user's files.
    shipped = folder != Path(args.model).expanduser()
    out = args.out or (Path(f"{folder.name}_report.html") if shipped else folder / "report.html")
    recording = recording_from_arguments(args.recording, args) if args.recording else None
    figures = write_report(bundle, out, recording, figures=args.figures)
    warnings = recording.warnings if recording else []
    print_warnings(warnings)
    print(f"Wrote {out}, with {len(figures)} figures.")
    return {"report": out, "figures": figures, "warnings": warnings}
