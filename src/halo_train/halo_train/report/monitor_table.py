"""What the bundle's monitor will do, from its push test and its evaluation."""

from collections.abc import Mapping
from typing import Any

from halo_train.evaluation.footsteps import SHOWN_STEPS
from halo_train.report.markup import Table
from halo_train.report.sources import Sources
from halo_train.verdict.measures import figure_text, quantity

_RATES = {
    "undisturbed_ok_rate": ("Undisturbed steps that read OK", "Walks without a push"),
    "recovery_inside_rate": ("Recoveries that stay in the region", "Survived pushes"),
    "falls_without_exit_rate": ("Falls with no step outside it", "Left to the fall warning"),
    "slip_flagged_rate": ("Encoder slips flagged", "Within 3 s"),
    "weak_motor_flagged_rate": ("Weak motors flagged", "Within 3 s"),
    "fault_leg_named_rate": ("… with the correct leg named", "Of the faults flagged"),
    "false_fault_rate": ("Sound steps that read as a fault", "Walks without a push"),
}
_FOOTSTEPS = {"driving": "Footstep error, cm", "pushed": "… just after a push"}


def monitor_table(sources: Sources) -> Table:
    """Return the scores that say what a user will see. One that was not measured has no row."""
    test, scores = sources.push_test, sources.evaluation
    monitor = test.get("monitor") or {}
    falls, survived = (f"{test.get(key, 'The')} simulated" for key in ("falls", "survived"))
    rows = [
        ["Falls flagged CRITICAL", _share(monitor, "recall"), f"{falls} falls"],
        ["Median lead, s", figure_text(_figure(monitor, "median_lead_s"), 2), "Before the fall"],
        ["False alarms", _share(monitor, "false_alarm_rate"), f"{survived} trials that stay up"],
        *([label, _share(scores, key), how] for key, (label, how) in _RATES.items()),
    ]
    steps = ", ".join(map(str, SHOWN_STEPS))
    for group, label in _FOOTSTEPS.items():
        if errors := (scores.get("footstep_error_cm") or {}).get(group):
            how = f"At steps {steps}, over {errors['count']:,} touchdowns. "
            how += f"Repeating the last stride gives {_listed(errors['repeat'])}"
            rows.append([label, _listed(errors["model"]), how])
    caption = "The monitor on fresh simulated trials"
    caption += ", before the model was adapted." if sources.adapted else "."
    return Table(["", "Value", "Measured on"], [row for row in rows if row[1] != "-"], caption)


def monitor_sentence(sources: Sources) -> str:
    """Return the main scores in words, or nothing if there are none."""
    monitor, words = sources.push_test.get("monitor") or {}, []
    if monitor.get("recall") is not None:
        lead, alarms = _figure(monitor, "median_lead_s"), _share(monitor, "false_alarm_rate")
        words.append(
            f"It flags {_share(monitor, 'recall')} of falls"
            + (f", {quantity(lead, 2, 's')} ahead" if lead["value"] is not None else "")
            + (f", and {alarms} of the trials that stay up." if alarms != "-" else ".")
        )
    if errors := (sources.evaluation.get("footstep_error_cm") or {}).get("driving"):
        near, far = errors["model"][0], errors["model"][-1]
        words.append(
            f"It places the next footstep within {near:.1f} cm on average, and step "
            f"{SHOWN_STEPS[-1]} within {far:.1f} cm."
        )
    return " ".join(words)


def _figure(scores: Mapping[str, Any], key: str) -> dict[str, Any]:
    return {"value": scores.get(key), "interval": scores.get(f"{key}_interval")}


def _share(scores: Mapping[str, Any], key: str) -> str:
    return figure_text(_figure(scores, key), 1, percent=True)


def _listed(values: list[float]) -> str:
    return ", ".join(f"{value:.1f}" for value in values)
