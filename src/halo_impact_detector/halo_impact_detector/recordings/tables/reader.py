"""Samples from a table of any format."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.alignment import aligned
from halo_impact_detector.recordings.mapping.finish import corrected
from halo_impact_detector.recordings.mapping.schema import Columns
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.ordering import Block
from halo_impact_detector.recordings.source import Source
from halo_impact_detector.recordings.tables.clock import Timed
from halo_impact_detector.recordings.tables.finder import Finder
from halo_impact_detector.recordings.tables.imu_columns import ImuColumns
from halo_impact_detector.recordings.tables.joint_columns import find_joints
from halo_impact_detector.recordings.tables.lowstate import open_lowstate_export
from halo_impact_detector.recordings.tables.refusal import refusal
from halo_impact_detector.recordings.tables.table import Column, Table
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples

_LONGEST_BURST = 8
_STALE = (
    "Dropped {n} stale row(s) at the start of a file: they are stamped in a burst, with angles "
    "that no joint reaches in that time."
)


def open_table(table: Table, robot: Robot | None, mapping: Columns, notes: Notes) -> Source:
    """Return the table's corrected samples. The mapping overrides what the names suggest."""
    finder = Finder(table, mapping, notes)
    try:
        source = open_lowstate_export(finder, robot)
        if source is None:
            source, mapping = _open_columns(finder, robot)
    except HaloError as error:
        raise refusal(str(error), finder, robot) from error
    return corrected(source, mapping.without("time"), notes)


def _open_columns(finder: Finder, robot: Robot | None) -> tuple[Source, Columns]:
    """Return the stored values, and the mapping with the names of joints that go by position."""
    joints, mapping = find_joints(finder, robot), finder.mapping
    finder.robot = robot = joints.robot
    wanted: list[tuple[str, Column | None]] = [("q", column) for column in joints.q]
    wanted += [("dq", None if mapping["dq"].absent else column) for column in joints.dq]
    present = [column is not None for _, column in wanted]
    scales = np.array([finder.scale(key, column) for key, column in wanted if column])
    joint_rows = Timed(finder, "time", [column for _, column in wanted if column])
    joint_rows.require_values(len(joints.q))
    imu = ImuColumns(finder, robot, joints.base) if robot.imu else None
    imu_rows = Timed(finder, "imu_time", imu.columns) if imu else None
    if imu and imu_rows:
        imu_rows.require_values(len(imu.columns))
    q = (joint_rows.head[1] * scales)[:, : len(joints.q)]
    unconverted = mapping["q"].unit is None and mapping["q"].scale == 1
    if robot.gap is None and unconverted and (np.abs(q) > 2 * math.pi).mean() > 0.05:
        raise HaloError(
            "Its joint positions look like degrees. If they are, add the unit to the mapping: "
            "`q: {unit: deg}` and `dq: {unit: deg/s}`."
        )

    def joint_blocks(notes: Notes) -> Iterator[Block]:
        for time, values in joint_rows.blocks(notes):
            rows = np.full((len(time), len(wanted)), np.nan)
            rows[:, present] = values * scales
            yield time, rows

    def read(notes: Notes) -> Iterator[Samples]:
        readings = None
        if imu and imu_rows:
            readings = ((t, imu.readings(v * imu.scales)) for t, v in imu_rows.blocks(Notes()))
        chunks = aligned(joint_blocks(notes), readings, notes)
        if first := next(chunks, None):
            yield _without_burst(first, notes)
        yield from chunks

    source = Source(robot, read, imu.name, imu.has_heading) if imu else Source(robot, read)
    return source, replace(mapping, joints=joints.names or mapping.joints)


def _without_burst(first: Samples, notes: Notes) -> Samples:
    """Drop the old rows that a logger finds in its queue when it starts, and stamps all at once."""
    steps = np.diff(first.time)
    if len(steps) < 4 * _LONGEST_BURST:
        return first
    with np.errstate(invalid="ignore", over="ignore"):
        speeds = np.nan_to_num(np.abs(np.diff(first.q, axis=0)).max(axis=1) / steps)
    fastest = np.percentile(speeds[_LONGEST_BURST:], 98)
    stale = (steps < 0.75 * np.median(steps)) & (speeds > max(2 * fastest, 1))
    count = int(max(np.flatnonzero(stale[:_LONGEST_BURST]) + 1, default=0))
    notes.add(_STALE, count)
    return first[count:]
