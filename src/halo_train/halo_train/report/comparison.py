"""Policies side by side: the table that `halo compare` prints, and its page."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from halo_train.report.drawing import house_style
from halo_train.report.markup import Document, Table
from halo_train.report.opening import PUSH_CAPTION, TRACKING_CAPTION, setting
from halo_train.report.verdict_figures import has_plane, push_plot, strongest, tracking_plots
from halo_train.report.verdict_tables import command_name
from halo_train.verdict.gate import worse
from halo_train.verdict.measures import figure_text, measures

Comparison = Mapping[str, Any]
"""What `halo_train.evaluation.compare.compare` returns."""
LEGEND = (
    "Pushes last 0.1 s. Half of the robots fall at the push or the margin shown. “Worse” and "
    "“better” are against the first policy, on the same trials."
)
_MODES = "Slowest mode"
_NAMED = 3


def side_by_side(result: Comparison) -> Table:
    """Return one column a policy."""
    columns = [_cells(policy) for policy in result["policies"]]
    labels = dict.fromkeys(key for own in sorted(columns, key=len, reverse=True) for key in own)
    rows: list[list[str]] = []
    marks: dict[tuple[int, int], str] = {}
    for group in dict.fromkeys(group for group, _ in labels):
        rows += [[group]] if group else []
        for key in (key for key in labels if key[0] == group):
            cells = [own.get(key, ("-", "")) for own in columns]
            marks |= {(len(rows), i): mark for i, (_, mark) in enumerate(cells, 1) if mark}
            rows.append([key[1], *(f"{text} {mark}".strip() for text, mark in cells)])
    return Table(["", *(policy["name"] for policy in result["policies"])], rows, LEGEND, marks)


def outcomes(result: Comparison) -> list[tuple[str, bool]]:
    """Return a sentence on each candidate, and whether it passes."""
    (first, *candidates), lines = result["policies"], []
    for policy in candidates:
        lost = [entry["label"] for entry in worse(policy.get("differences", []))]
        words = f"is no worse than {first['name']} in any measure."
        if lost:
            more = f"; and {len(lost) - _NAMED} more" * (len(lost) > _NAMED)
            words = f"is worse than {first['name']} in: {'; '.join(lost[:_NAMED])}{more}."
        elif not policy["passed"]:
            words = f"could not be tested against {first['name']}."
        lines.append((f"{policy['name']} {words}", policy["passed"]))
    return lines


def write_comparison(result: Comparison, path: Path) -> None:
    """Write one self-contained HTML page."""
    policies, page = result["policies"], Document("Policies side by side")
    tested = [policy for policy in policies if "verdict" in policy]
    if tested:
        page.paragraph(setting(tested[0]["verdict"]), "subtitle")
    for line, passed in outcomes(result):
        page.paragraph(line, "verdict" if passed else "failure")
    page.terms({p["name"]: f"{p.get('weakest_point', '')} {p.get('note', '')}" for p in policies})
    page.table(side_by_side(result), "figures compared")
    with house_style():
        for group in dict.fromkeys(policy["group"] for policy in tested):
            _add_figures(page, {p["name"]: p["verdict"] for p in tested if p["group"] == group})
    page.write(path)


def _add_figures(page: Document, verdicts: Mapping[str, Any]) -> None:
    first, radius = next(iter(verdicts.values())), strongest(verdicts)
    if has_plane(first):
        plots = []
        for index, row in enumerate(first["pushes"]):
            rows = {name: verdict["pushes"][index] for name, verdict in verdicts.items()}
            plots.append(push_plot(command_name(first, row["command"]), rows, radius))
        page.heading("Pushes")
        page.tiles(plots, PUSH_CAPTION, "The push survived by direction")
    if plots := list(tracking_plots(verdicts).values()):
        page.heading("Commands")
        page.tiles(plots, TRACKING_CAPTION, "Speeds reached against commands")


def _cells(policy: Mapping[str, Any]) -> dict[tuple[str, str], tuple[str, str]]:
    """Return the text and the mark of each cell, by its group and its label."""
    cells, mode = {}, policy.get("slowest_mode", {})
    numbers = {"The model's slowest mode, per stride": policy["latent_mode"]}
    if "verdict" in policy:
        changes = {entry["measure"]: entry["change"] for entry in policy.get("differences", [])}
        cells["", "System"] = policy["system"], ""
        cells["", "Speed, m/s"] = figure_text({"value": policy["speed"]}, 2), ""
        for measure in measures(policy["verdict"]):
            cells[measure.group, measure.title] = measure.text, changes.get(measure.key, "")
        numbers["The simulator's, per stride"] = mode.get("per_stride")
        numbers["Its half-life, s"] = mode.get("half_life")
    return cells | {(_MODES, k): (figure_text({"value": v}, 2), "") for k, v in numbers.items()}
