"""The verdict's tables."""

from collections.abc import Mapping
from typing import Any

from halo_train.report.markup import Table
from halo_train.verdict.commands import describe
from halo_train.verdict.margins import MARGINS, SHARES
from halo_train.verdict.measures import Verdict, figure_text

_TROUBLE = ("falls", "stalls", "shuffles")


def recovery_table(verdict: Verdict) -> Table:
    """Return, for each command, the push survived and the steps to recover."""
    rows = []
    for pushes, back in zip(verdict["pushes"], verdict["recoveries"], strict=True):
        way, least = min(pushes["directions"].items(), key=lambda pair: pair[1]["value"])
        forces = [figure_text(pushes["mean"], 0), f"{figure_text(least, 0)} {way}"]
        steps = [f"{figure_text(back['steps'], 1)} from {back['force']:g} N"]
        steps.append(figure_text(back["recovered"], 0, percent=True))
        rows.append([command_name(verdict, pushes["command"]), *forces, *steps])
    header = ["Command", "Mean, N", "Weakest, N", "Steps to recover", "Trials that recover"]
    caption = (
        "The push of 0.1 s that half of the robots survive, and the steps that it takes to be back "
        "in the gait, or standing, after a lighter one."
    )
    return Table(header, rows, caption)


def direction_table(verdict: Verdict) -> Table:
    """Return the push survived in each direction at each command."""
    columns = verdict["pushes"]
    rows = [
        [way.capitalize(), *(figure_text(column["directions"][way], 0) for column in columns)]
        for way in columns[0]["directions"]
    ]
    return Table(["Push, N", *(command_name(verdict, c["command"]) for c in columns)], rows)


def tracking_table(verdict: Verdict) -> Table:
    """Return the speeds reached under each command, and the gait."""
    rows, marks, axes = [], {}, 3 if verdict["biped"] else 1
    for index, row in enumerate(verdict["tracking"]["commands"]):
        speeds = [figure_text(figure, 2) for figure in row["velocity"][:axes]]
        swing = "-" if row["swing_height"] is None else f"{100 * row['swing_height']:.1f}"
        rows.append([command_name(verdict, row["command"]), *speeds, swing, _gaits(row)])
        if row["gaits"].keys() & _TROUBLE:
            marks[index, axes + 2] = "worse"
    titles = ["Forward, m/s", "Left, m/s", "Turn, rad/s"][:axes]
    return Table(["Command", *titles, "Swing, cm", "Gait"], rows, marks=marks)


def trouble_table(verdict: Verdict) -> Table:
    """Return the commands under which any robot falls, stalls or shuffles."""
    rows = [row for row in verdict["tracking"]["commands"] if row["gaits"].keys() & _TROUBLE]
    cells = [[command_name(verdict, row["command"]), _gaits(row)] for row in rows]
    caption = (
        "Where it goes wrong. A robot stalls if it makes under 30% of the command, and shuffles if "
        "it moves with hardly a lift of its feet."
    )
    return Table(["Command", "Gait"], cells, caption)


def margin_table(verdict: Verdict) -> Table:
    """Return each condition at which robots fall, and the flag that sets it."""
    rows = []
    for name, entry in verdict["margins"].items():
        margin = MARGINS[name]
        cells = (figure_text(entry[share], margin.digits) for share in SHARES)
        flag = f"--{margin.option.replace('_', '-')} {'-' * (margin.sign < 0)}X"
        rows.append([margin.label + (margin.unit and f", {margin.unit}"), *cells, flag])
    caption = (
        f"Each condition alone, over {verdict['margin_seconds']:g} s at the usual command. To see "
        f"one, give its flag to `halo run{' --flaws' * verdict['flawed']}`. “Beyond” is the end of "
        "the range that is tried."
    )
    header = ["Condition", "1 in 10 falls", "Half fall", "9 in 10 fall", "Flag"]
    return Table(header, rows, caption)


def command_name(verdict: Verdict, command: list[float]) -> str:
    """Return a command in words, to begin a line."""
    return describe(command).capitalize() if verdict["biped"] or any(command) else "In place"


def _gaits(row: Mapping[str, Any]) -> str:
    gaits = sorted(row["gaits"].items(), key=lambda pair: -pair[1])
    return ", ".join(f"{gait}: {count} of {row['robots']}" for gait, count in gaits)
