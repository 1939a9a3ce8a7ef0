"""Write one offline HTML page of a bundle: its policy's verdict, and its model."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.common.progress import ProgressBars
from halo_impact_detector.recordings.arguments import (
    add_recording_arguments,
    print_warnings,
    recording_from_arguments,
)
from halo_sim.arguments import add_plugin_argument

if TYPE_CHECKING:
    from halo_rom.model.bundle import Bundle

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
    parser.add_argument(
        "--verdict",
        action="store_true",
        help="measure the policy's verdict first, in a few minutes, and keep it in DIR",
    )
    add_plugin_argument(parser)
    add_recording_arguments(parser)


def run(args: argparse.Namespace) -> dict[str, Any]:
    """Write the report, and say where."""
    from halo_rom.model.bundle import bundle_folder, load_bundle
    from halo_train.report import write_report
    from halo_train.report.markup import page_path

    bundle, folder = load_bundle(args.model), bundle_folder(args.model)
    # A shipped bundle lies in the installed package, which is no place for a user's files.
    shipped = folder != Path(args.model).expanduser()
    out = args.out or (Path(f"{folder.name}_report.html") if shipped else folder / "report.html")
    recording = recording_from_arguments(args.recording, args) if args.recording else None
    if args.verdict:
        page_path(out)
        bundle = _with_verdict(bundle, args)
        if not shipped:
            bundle.save(folder)
    figures = write_report(bundle, out, recording, figures=args.figures)
    warnings = recording.warnings if recording else []
    print_warnings(warnings)
    print(f"Wrote {out}, with {len(figures)} figures.")
    return {"report": out, "figures": figures, "warnings": warnings}


def _with_verdict(bundle: "Bundle", args: argparse.Namespace) -> "Bundle":
    from halo_train.rollouts.shards import Runner
    from halo_train.verdict.assess import add_verdict
    from halo_train.verdict.stored import bundle_subject

    subject = bundle_subject(args.model, args.plugin)
    if subject is None:
        raise HaloError(
            f"{args.model} describes no single policy, so it takes no verdict. Leave out --verdict."
        )
    return add_verdict(bundle, subject.system, subject.policy, runner=Runner(ProgressBars()))
