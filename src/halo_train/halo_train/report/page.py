"""Lays the report out, and writes it."""

from collections.abc import Callable
from pathlib import Path

from halo_impact_detector.common.atomic import replacing
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings import Recording, open_recording
from halo_rom.model.bundle import Bundle
from halo_train.report import charts, rollout, tables
from halo_train.report.boundary import boundary
from halo_train.report.drawing import NotDrawnError, Plate, house_style
from halo_train.report.markup import Document
from halo_train.report.overview import overview
from halo_train.report.portrait import portrait
from halo_train.report.recorded import read_recording
from halo_train.report.sources import Sources


def write_report(
    bundle: Bundle,
    out_path: str | Path,
    recording: Recording | str | Path | None = None,
    *,
    figures: str | Path | None = None,
) -> list[str]:
    """Write one self-contained HTML page, and return the names of the figures on it.

    Args:
        bundle: the model. A figure whose data it lacks gives way to a line that says so.
        out_path: the page, ending in .html.
        recording: a recording of the bundle's robot, to show the model on.
        figures: a folder that also gets each figure as a PDF and a PNG.
    """
    out_path = Path(out_path).expanduser()
    if out_path.suffix.lower() not in (".html", ".htm") or out_path.is_dir():
        raise HaloError(f"Cannot write the report as {out_path}. Name a file that ends in .html.")
    if isinstance(recording, str | Path):
        recording = open_recording(recording)
    sources = Sources(bundle, None if recording is None else read_recording(recording, bundle))
    with house_style():
        document, plates = _compose(sources)
        with replacing(out_path) as scratch:
            scratch.write_bytes(document.to_bytes())
        if figures is not None:
            extra = {"overview": overview(sources)} if bundle.region.c_star > 0 else {}
            for name, plate in (plates | extra).items():
                for suffix in ("pdf", "png"):
                    with replacing(Path(figures).expanduser() / f"{name}.{suffix}") as scratch:
                        plate.figure.savefig(scratch)
    return list(plates)


def _compose(sources: Sources) -> tuple[Document, dict[str, Plate]]:
    bundle, region = sources.bundle, sources.region
    page, plates = Document(f"Gait stability of {bundle.robot}"), {}

    def add(draw: Callable[[Sources], Plate], description: str) -> None:
        try:
            plates[draw.__name__] = draw(sources)
        except NotDrawnError as reason:
            page.paragraph(str(reason), "absent")
        else:
            page.figure(plates[draw.__name__], description)

    page.paragraph(
        f"A {len(region.z_star)}-dimensional latent model of the {len(bundle.state_names)} values "
        f"of its pre-impact state, learned from {sources.origin} data.",
        "subtitle",
    )
    attracts = region.method not in ("envelope", "none")
    page.paragraph(tables.verdict(sources), "verdict" if attracts else "warning")
    page.table(tables.score_table(sources), "scores")

    page.heading("Envelope" if region.method == "envelope" else "Region of attraction")
    add(portrait, "The latent portrait")
    add(boundary, "The decoded boundary")
    page.table(tables.region_table(sources), "scores")

    page.heading("Prediction")
    add(charts.errors, "Errors by step")
    add(rollout.held_out_rollout, "True, reconstructed and predicted states")
    if sources.recorded is not None:
        page.heading("Recording")
        for warning in sources.recorded.warnings:
            page.paragraph(warning, "warning")
        add(rollout.recorded_timeline, "The recording's touchdowns")
        if len(sources.recorded.time):
            add(rollout.recorded_rollout, "Recorded, reconstructed and predicted states")

    page.heading("Eigenvalues")
    add(charts.eigenvalues, "Eigenvalues in the complex plane, and their moduli")
    page.heading("Fall warning")
    add(charts.fall_warning, "Recall and lead against false alarms")
    page.table(tables.warning_table(sources), "")
    page.heading("Model")
    page.table(tables.model_table(sources), "facts")
    page.paragraph(
        "Method: Werner, Esteban, de Sa, Cohen and Ames, “HALO: Hybrid Auto-encoded Locomotion "
        "with Learned Latent Dynamics, Poincaré Maps, and Regions of Attraction”, L4DC 2026.",
        "footer",
    )
    return page, plates
