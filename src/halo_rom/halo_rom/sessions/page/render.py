"""Puts a session's words, tables and plots into one HTML file that needs no network."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2
from plotly.offline import get_plotlyjs

from halo_impact_detector.recordings.recording import Recording
from halo_rom.sessions import trends
from halo_rom.sessions.accounts import TITLES, account
from halo_rom.sessions.departure import Departure, find_departure
from halo_rom.sessions.incidents import Incident, Kind, find_incidents
from halo_rom.sessions.overhead import find_overhead
from halo_rom.sessions.page import plot_data, tables
from halo_rom.sessions.story import Story, tell, worth_telling
from halo_rom.sessions.trace import Trace

MOST_SECTIONS = 24
"""The gravest incidents get a section, and so does every fall. The rest are listed."""
_FOLDER = Path(__file__).parent


def render(
    trace: Trace, recording: Recording, model: str, notes: Sequence[str]
) -> tuple[str, Story, list[Incident]]:
    """Return the page of a recording that has been read, with its story and its incidents.

    `model` names the bundle, and `notes` go under the data's health.
    """
    incidents = find_incidents(trace)
    departures = {
        index: find_departure(trace, incidents[index])
        for rank, index in enumerate(worth_telling(trace, incidents))
        if rank < MOST_SECTIONS or incidents[index].kind == Kind.FALL
    }
    story = tell(trace, incidents, departures)
    sections = [_section(trace, incidents[i], departures[i]) for i in sorted(departures)]
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_FOLDER),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    html = pages.get_template("session.html").render(
        source=recording.path,
        robot=trace.robot.name,
        model=model,
        story=story,
        levels=tables.levels(trace),
        sections=sections,
        others=[
            account(trace, incident, None)
            for index, incident in enumerate(incidents)
            if index not in departures
        ],
        **_trends(trace, incidents),
        health=tables.health_facts(trace, recording.health),
        notes=[*filter(None, notes), *tables.blind_spots(trace)],
        data=plot_data.timeline(trace) | {"incidents": [part["plots"] for part in sections]},
        plotly=get_plotlyjs(),
    )
    return html, story, incidents


def _section(trace: Trace, incident: Incident, departure: Departure | None) -> dict[str, Any]:
    view = find_overhead(trace, departure.onset if departure else incident.start, incident.start)
    return {
        "title": f"{TITLES[incident.kind]} at {incident.time:.1f} s",
        "level": "CRITICAL" if incident.first_critical else "WARNING",
        "account": account(trace, incident, departure),
        "facts": tables.incident_facts(trace, incident, view),
        "alarms": tables.alarms(incident),
        "predicted_at": view and f"{trace.steps.time[view.last_calm]:.2f} s",
        "plots": {
            "start": incident.start,
            "time": incident.time,
            "end": incident.end,
            "overhead": view and plot_data.overhead(trace, view),
            "departure": departure and plot_data.departure(trace, departure),
        },
    }


def _trends(trace: Trace, incidents: list[Incident]) -> dict[str, tables.Table | None]:
    asymmetry = tables.comparisons(
        trends.asymmetry(trace, incidents),
        differs="the right steps differ from the left in",
        same="The left and right steps are alike.",
        too_few="The robot took too few straight steps to compare its sides.",
    )
    drift = tables.comparisons(
        trends.drift(trace, incidents),
        differs="the last steps differ from the first in",
        same="The gait ended as it began.",
        too_few="There are too few steps to tell.",
    )
    return {"asymmetry": asymmetry if trace.robot.biped else None, "drift": drift}
