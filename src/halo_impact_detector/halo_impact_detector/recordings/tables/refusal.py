"""The refusal of a table: its format, what it holds, and a mapping to start from."""

import textwrap
from collections.abc import Sequence
from contextlib import suppress

import yaml

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings import joints
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.tables.finder import Finder
from halo_impact_detector.recordings.tables.imu_columns import ORIENTATIONS
from halo_impact_detector.recordings.tables.joint_columns import find_joints
from halo_impact_detector.recordings.tables.places import spelled
from halo_impact_detector.recordings.tables.table import Column, Table
from halo_impact_detector.robots.robot import Robot

_MOST_LISTED = 120
_HINTS = {
    "time": "unit: s, ms, us or ns; or, without a clock, {rate: 50}",
    "q": "unit: rad or deg; offset: the default pose, if angles count from it",
    "dq": "or none",
    "quat": "order: wxyz or xyzw; or in its place rpy, or gravity and yaw",
    "gyro": "unit: rad/s or deg/s",
    "accel": "unit: m/s^2 or g; or none",
}


def refusal(cause: str, finder: Finder, robot: Robot | None) -> HaloError:
    """Return the error that adds the table's format, its contents and a mapping to `cause`."""
    table = finder.table
    held = [_described(table, group) for group in _groups(table.columns)] + table.others
    more = f", and {len(held) - _MOST_LISTED:,} more" if len(held) > _MOST_LISTED else ""
    listing = (", ".join(held[:_MOST_LISTED]) or "nothing") + more
    lines = [
        cause,
        f"This is {table.kind}. It holds:",
        textwrap.fill(listing, 100, initial_indent="  ", subsequent_indent="  "),
        "To say where things are, save this mapping, correct it, and pass --columns FILE.yaml:",
        *(f"  {line}" for line in _starter(Finder(table, finder.mapping, Notes()), robot)),
    ]
    return HaloError("\n".join(lines))


def _groups(columns: Sequence[Column]) -> list[list[Column]]:
    """Return the numbered columns by family, and each other column alone."""
    groups: dict[object, list[Column]] = {}
    for column in columns:
        title = column.title
        if title.text:
            groups.setdefault(title.text if title.number is None else title.family, []).append(
                column
            )
    return list(groups.values())


def _described(table: Table, group: list[Column]) -> str:
    rows = f" ({group[0].rows:,} rows)" if group[0].rows else ""
    return spelled(table, group).replace('"', "")[:200] + rows


def _starter(finder: Finder, robot: Robot | None) -> list[str]:
    """Return the user's entries, those that the names give, and guesses or gaps for the rest."""
    table, found, named = finder.table, _by_name(finder), False
    with suppress(HaloError):
        columns = find_joints(finder, robot)
        named = columns.names is None and "q" not in found
    guessed = _by_width(table, robot, found)
    lines = ["version: 1"]
    given = {key: value for key, value in finder.mapping.given.items() if key != "version"}
    form = next((key for key in ORIENTATIONS if key in found or given.get(key)), "quat")
    for key in ["time", "q", "dq", form, "gyro", "accel"]:
        if key in given or (named and key in ("q", "dq")):
            continue
        place, hint = found.get(key) or guessed.get(key), _HINTS.get(key, "")
        if not place and key in ("dq", "accel"):
            lines.append(f"{key}: none  # or {{from: NAME}}")
            continue
        hint = f"a guess from its width. {hint}" if place and key not in found else hint
        lines.append(f"{key}: {{from: {spelled(table, place) if place else 'NAME'}}}  # {hint}")
    if not named and "joints" not in given and not table.joint_names:
        lines.append("joints: model  # the robot's order; or isaaclab, or a list of names")
    for key, value in given.items():
        entry = yaml.safe_dump({key: value}, default_flow_style=True, sort_keys=False, width=10**6)
        lines.append(entry.strip()[1:-1])
    return [line.removesuffix("  # ") for line in lines]


def _by_name(finder: Finder) -> dict[str, list[Column]]:
    found = {}
    for key in ["q", "dq", *ORIENTATIONS, "gyro", "accel"]:
        with suppress(HaloError):
            if each := finder.find(key):
                found[key] = each.columns
    with suppress(HaloError):
        beside = found.get("q") or finder.table.columns[:1]
        if beside and (clock := finder.clock("time", beside)):
            found["time"] = [clock]
    return found


def _by_width(
    table: Table, robot: Robot | None, found: dict[str, list[Column]]
) -> dict[str, list[Column]]:
    """Guess from the arrays that are left: so many joints once to thrice, and an IMU's 10 or 7."""
    robots = [robot] if robot else [each for each in joints.built_in() if each.biped]
    counts = [len(each.joint_names) for each in robots]
    used = {column.index for columns in found.values() for column in columns}
    guessed: dict[str, list[Column]] = {}
    for group in _groups([column for column in table.columns if column.index not in used]):
        width = len(group)
        count = next((n for n in counts if width in (n, 2 * n, 3 * n)), 0)
        if count:
            parts = [group[at : at + count] for at in range(0, width, count)]
            keys = [key for key in ("q", "dq") if key not in guessed and key not in found]
        else:
            parts = [part for part in (group[:4], group[4:7], group[7:]) if part]
            keys = ["quat", "gyro", "accel"] if width in (4, 7, 10) else []
        guessed = dict(zip(keys, parts, strict=False)) | guessed
    return guessed
