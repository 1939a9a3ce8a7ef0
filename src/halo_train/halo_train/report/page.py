"""Lays the report out, and writes it."""

from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure

from halo_impact_detector.common.atomic import replacing
from halo_impact_detector.recordings import Recording, open_recording
from halo_rom.model.bundle import Bundle
from halo_train.report import charts, rollout
from halo_train.report import model_tables as tables
from halo_train.report.boundary import boundary
from halo_train.report.drawing import NotDrawnError, Plate, house_style
from halo_train.report.markup import Document, page_path
from halo_train.report.opening import add_opening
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
    out_path = page_path(out_path)
    if isinstance(recording, str | Path):
        recording = open_recording(recording)
    sources = Sources(bundle, None if recording is None else read_recording(recording, bundle))
    with house_style():
        page = Document(f"Gait stability of {bundle.robot}")
        drawn = add_opening(page, sources) | _add_model(page, sources)
        page.write(out_path)
        if figures is not None:
            extra = {"overview": overview(sources).figure} if bundle.region.c_star > 0 else {}
            for name, figure in (drawn | extra).items():
                for suffix in ("pdf", "png"):
                    with replacing(Path(figures).expanduser() / f"{name}.{suffix}") as scratch:
                        figure.savefig(scratch)
    return list(drawn)


def _add_model(page: Document, sources: Sources) -> dict[str, Figure]:
    """Add the paper's figures, and return them by name."""
    region, drawn = sources.region, {}

    def add(draw: Callable[[Sources], Plate], description: str) -> None:
        try:
            plate = draw(sources)
        except NotDrawnError as reason:
            page.paragraph(str(reason), "absent")
        else:
            page.figure(plate, description)
            drawn[draw.__name__] = plate.figure

    page.heading("The model")
    page.paragraph(tables.model_sentences(sources))
    page.table(tables.score_table(sources), "scores")

    page.heading("Envelope" if region.method == "envelope" else "Region of attraction")
    attracts = region.method not in ("envelope", "none")
    page.paragraph(tables.region_kind(sources), "" if attracts else "warning")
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
        if sources.recorded.view is not None:
            add(rollout.recorded_rollout, "Recorded, reconstructed and predicted states")

    page.heading("Eigenvalues")
    add(charts.eigenvalues, "Eigenvalues in the complex plane, and their moduli")
    page.heading("Fall warning")
    add(charts.fall_warning, "Recall and lead against false alarms")
    page.table(tables.warning_table(sources), "")
    page.heading("How it was made")
    page.table(tables.model_table(sources), "facts")
    page.paragraph(
        "Method: Werner, Esteban, de Sa, Cohen and Ames, “HALO: Hybrid Auto-encoded Locomotion "
        "with Learned Latent Dynamics, Poincaré Maps, and Regions of Attraction”, L4DC 2026.",
        "footer",
    )
    return drawn
