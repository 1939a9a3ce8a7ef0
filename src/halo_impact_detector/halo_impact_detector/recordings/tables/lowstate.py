"""LowState that a tool exported as a table. It is packed again, and read as a bag's would be."""

import re
from collections.abc import Iterator

import numpy as np

from halo_impact_detector.recordings.lowstate_source import lowstate_source
from halo_impact_detector.recordings.mapping.schema import Columns, Entry
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.source import Source
from halo_impact_detector.recordings.tables.clock import Timed
from halo_impact_detector.recordings.tables.finder import Finder
from halo_impact_detector.recordings.tables.table import Column
from halo_impact_detector.recordings.tables.titles import flat
from halo_impact_detector.recordings.unitree import wire
from halo_impact_detector.robots.robot import Robot

_FIELD = re.compile(
    r"(.*?)(?:(motor_state)_(\d+)_(q|dq)|(imu_state)_(quaternion|gyroscope|accelerometer)_(\d)"
    r"|(?<![^_])(tick|mode_pr|mode_machine))"
)
_Place = tuple[str, str, int]
"""The struct, the field in it and the index. A field of LowState itself has no struct."""
_EMPTY = np.zeros(0, wire.LOWSTATE)
_LEAST_MOTORS = 27
_NEEDED = {("motor_state", "q", slot) for slot in range(_LEAST_MOTORS)}
_NEEDED |= {("imu_state", "quaternion", at) for at in range(4)}
_NEEDED |= {("imu_state", "gyroscope", at) for at in range(3)}


def open_lowstate_export(finder: Finder, robot: Robot | None) -> Source | None:
    """Return the samples of such a table, or None for any other or if the mapping says where."""
    fields = _fields(finder.table.columns)
    located = set(finder.mapping.located) - {"time"}
    if fields is None or located or (robot is not None and not robot.motor_slots):
        return None
    if tick := fields.get(("", "tick", 0)):  # It is the clock, so nothing need be said of another.
        finder = Finder(finder.table, finder.mapping, Notes())
        if not (finder.mapping.located or finder.clock("time", [tick])):
            entry = Entry((tick.title.text,), unit=1e-3)
            finder.mapping = Columns({"time": entry})
    rows = Timed(finder, "time", list(fields.values()))
    rows.require_values(len(_NEEDED))

    def messages(notes: Notes) -> Iterator[tuple[int, bytes]]:
        for time, values in rows.blocks(notes):
            states = np.zeros(len(time), wire.LOWSTATE)
            with np.errstate(over="ignore", invalid="ignore"):
                for (struct, name, at), cells in zip(fields, values.T, strict=True):
                    if struct:
                        states[struct][name][:, at] = cells
                    else:
                        states[name] = np.nan_to_num(cells).astype(np.int64)
            received = [round(seconds * 1e9) for seconds in time.tolist()]
            yield from zip(received, wire.encode(states), strict=True)

    return lowstate_source(messages, "in the table", robot, crc=False)


def _fields(columns: list[Column]) -> dict[_Place, Column] | None:
    """Return the columns of one topic, the needed ones first, and not the slow copy under lf/."""
    topics: dict[str, dict[_Place, Column]] = {}
    for column in columns:
        if found := _FIELD.fullmatch(flat(column.title.path)):
            topic, motor, slot, of_motor, imu, of_imu, at, own = found.groups()
            place = (motor or imu or "", of_motor or of_imu or own, int(slot or at or 0))
            if own or place[2] < _EMPTY[place[0]][place[1]].shape[1]:
                topics.setdefault(topic, {})[place] = column
    whole = [topic for topic in topics if topics[topic].keys() >= _NEEDED]
    if not whole:
        return None
    fields = topics[min(whole, key=lambda topic: "lf" in topic.split("_"))]
    return dict(sorted(fields.items(), key=lambda item: item[0] not in _NEEDED))
