"""The part of a report that says whether the policy is fit to deploy."""

from matplotlib.figure import Figure

from halo_train.report import verdict_tables as tables
from halo_train.report.markup import Document
from halo_train.report.monitor_table import monitor_sentence, monitor_table
from halo_train.report.sources import Sources
from halo_train.report.verdict_figures import has_plane, push_plot, strongest, tracking_plots
from halo_train.verdict.margins import MARGINS
from halo_train.verdict.measures import Verdict, quantity
from halo_train.verdict.weakness import weakest_point

PUSH_CAPTION = (
    "The push of 0.1 s that half of the robots survive, seen from above, by the way that it sends "
    "the robot. Bands are 95% intervals."
)
TRACKING_CAPTION = (
    "Mean speeds, one axis at a time. The dashed line is the command. A cross marks a command "
    "under which any robot falls, a square one at which most stall, and a ring shuffling."
)


def setting(verdict: Verdict) -> str:
    """Say what was simulated."""
    robots = "robots, each with its own flaws" if verdict["flawed"] else "ideal robots"
    return f"Measured on simulated {robots}. Brackets are 95% intervals."


def add_opening(page: Document, sources: Sources) -> dict[str, Figure]:
    """Add the verdict and the monitor's scores, and return the figures by name."""
    verdict, monitor, figures = sources.verdict, monitor_sentence(sources), {}
    summary = {"Its monitor": monitor} if monitor else {}
    if verdict:
        page.paragraph(setting(verdict), "subtitle")
        page.paragraph(weakest_point(verdict), "verdict")
        page.terms(_summary(verdict) | summary)
        figures = _add_pushes(page, verdict) | _add_tracking(page, verdict)
        page.heading("Margins")
        page.table(tables.margin_table(verdict), "figures")
    else:
        page.paragraph(sources.why_no_verdict, "absent")
    if (table := monitor_table(sources)).rows:
        page.heading("What its monitor will do")
        page.table(table, "scores")
    return figures


def _summary(verdict: Verdict) -> dict[str, str]:
    usual, back, tracking = verdict["pushes"][0], verdict["recoveries"][0], verdict["tracking"]
    pushes = f"At its usual command, half of the robots survive {quantity(usual['mean'], 0, 'N')}."
    if back["steps"]["value"] is not None:
        pushes += f" They recover from {back['force']:g} N in "
        pushes += f"{quantity(back['steps'], 1, 'steps')}."
    count, bad = len(tracking["commands"]), len(tables.trouble_table(verdict).rows)
    follows = ""
    travels = any(any(row["command"]) for row in tracking["commands"])
    if travels and tracking["speed_error"]["value"] is not None:
        follows = f"Its speed is off by {quantity(tracking['speed_error'], 2, 'm/s')} on average. "
    follows += "Some robots fall, stall or shuffle" if bad else "No robot falls, stalls or shuffles"
    follows += f" under {bad or 'any'} of {count} commands." if count > 1 else "."
    margins = [
        f"{m.label.lower()} {quantity(entry['starts'] | {'interval': None}, m.digits, m.unit)}"
        for name, entry in verdict["margins"].items()
        for m in [MARGINS[name]]
    ]
    starts = f"It starts to fall at: {', '.join(margins)}."
    return {"Pushes": pushes, "Commands": follows, "Margins": starts}


def _add_pushes(page: Document, verdict: Verdict) -> dict[str, Figure]:
    page.heading("Pushes")
    figures, radius = {}, strongest({"": verdict})
    if has_plane(verdict):
        for number, row in enumerate(verdict["pushes"], 1):
            title = tables.command_name(verdict, row["command"])
            figures[f"pushes_{number}"] = push_plot(title, {"": row}, radius)
        page.tiles(list(figures.values()), PUSH_CAPTION, "The push survived by direction")
    page.table(tables.recovery_table(verdict), "figures")
    page.table(tables.direction_table(verdict), "figures", "Every direction" if figures else "")
    return figures


def _add_tracking(page: Document, verdict: Verdict) -> dict[str, Figure]:
    page.heading("Commands")
    figures = {f"tracking_{name}": plot for name, plot in tracking_plots({"": verdict}).items()}
    if figures:
        page.tiles(list(figures.values()), TRACKING_CAPTION, "Speeds reached against commands")
        page.table(tables.trouble_table(verdict), "")
    page.table(tables.tracking_table(verdict), "figures", "Every command" if figures else "")
    return figures
