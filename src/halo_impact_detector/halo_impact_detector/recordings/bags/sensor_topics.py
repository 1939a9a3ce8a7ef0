"""Samples from a bag's JointState and Imu topics."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from os.path import commonpath
from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.recordings import joints
from halo_impact_detector.recordings.alignment import aligned
from halo_impact_detector.recordings.bags import sensor_messages as messages
from halo_impact_detector.recordings.bags.bag import Bag
from halo_impact_detector.recordings.bags.storage import Topic
from halo_impact_detector.recordings.bags.topics import Wishes, candidates, choose, lacking
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.ordering import Row
from halo_impact_detector.recordings.source import CHUNK, Source
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples

_COMMANDS = re.compile(r"cmd|command|target|desired|goal|reference|setpoint", re.IGNORECASE)
_SAME_CLOCK_NS = 10**9


@dataclass
class _Stream:
    """One topic's parsed messages, and the clock that times them."""

    bag: Bag
    topic: Topic
    parse: Callable[[bytes], Any]
    stamped: bool = True
    shift: int = 0
    """Nanoseconds added to each time."""

    def __post_init__(self) -> None:
        self.head = list(islice(self._parsed(Notes()), CHUNK))
        self.stamped = 2 * len({message.stamp for _, message in self.head}) > min(
            len(self.head), 20
        )

    def lag(self) -> int:
        """Return by how many nanoseconds the bag's clock is ahead of the topic's."""
        lags = sorted(received - message.stamp for received, message in self.head)
        return lags[len(lags) // 2] if self.stamped else 0

    def timed(self, notes: Notes) -> Iterator[tuple[float, Any]]:
        if not self.stamped:
            notes.add(
                f"The stamps on {self.topic.name} stand still, so times are those of receipt."
            )
        for received, message in self._parsed(notes):
            yield ((message.stamp if self.stamped else received) + self.shift) / 10**9, message

    def _parsed(self, notes: Notes) -> Iterator[tuple[int, Any]]:
        for received, data in self.bag.messages(self.topic, notes):
            try:
                yield received, self.parse(data)
            except messages.MALFORMED:
                notes.add(f"Dropped {{n}} malformed message(s) on {self.topic.name}.")


def open_sensor_topics(bag: Bag, robot: Robot | None, wishes: Wishes, notes: Notes) -> Source:
    """Return the samples of the JointState and Imu topics that fit the robot best."""
    joint_stream, robot = _find_joints(bag, robot, wishes.joints, notes)
    imu = _find_imu(bag, robot, wishes.imu, joint_stream.topic, notes) if robot.imu else None
    if imu and abs(shift := imu.lag() - joint_stream.lag()) > _SAME_CLOCK_NS:
        imu.shift = shift
        notes.add(
            f"{joint_stream.topic.name} and {imu.topic.name} are stamped by different clocks, "
            "so they are aligned by their times of receipt."
        )

    def read(notes: Notes) -> Iterator[Samples]:
        imu_rows = ((time, m.values) for time, m in imu.timed(notes)) if imu else None
        return aligned(_joint_rows(joint_stream, robot, notes), imu_rows, notes)

    return Source(robot, read)


def _find_joints(
    bag: Bag, robot: Robot | None, wish: str | None, notes: Notes
) -> tuple[_Stream, Robot]:
    topics = candidates(bag, messages.JOINT_STATE, wish)
    if not topics:
        raise lacking(bag)
    streams = {topic: _Stream(bag, topic, messages.JointStateParser()) for topic in topics}
    names = {
        topic: sorted({name for _, m in stream.head if len(m.position) for name in m.names})
        for topic, stream in streams.items()
    }
    known = robot or joints.recognise(sorted(set().union(*names.values())))
    covered = {topic: set(joints.match(known, names[topic])) for topic in topics}
    topics.sort(key=lambda topic: (bool(_COMMANDS.search(topic.name)), -len(covered[topic])))
    fitting = [topic for topic in topics if covered[topic] >= set(known.required_joints)]
    topic = choose(fitting or topics[:1], "--joint-topic", notes)
    return streams[topic], joints.recorded_robot(robot, names[topic], notes)


def _find_imu(bag: Bag, robot: Robot, wish: str | None, beside: Topic, notes: Notes) -> _Stream:
    topics = candidates(bag, messages.IMU, wish)
    if not topics:
        raise lacking(bag, "The bag has joint states but no IMU.")
    streams = {topic: _Stream(bag, topic, messages.parse_imu) for topic in topics}
    oriented = [
        topic
        for topic, stream in streams.items()
        if any(m.oriented and m.values[:4].any() for _, m in stream.head)
    ]
    if not oriented:
        cause = f"{topics[0].name} gives no orientation, which a filter such as Madgwick's adds."
        raise lacking(bag, cause)

    def rank(topic: Topic) -> tuple[bool, int, bool]:
        frame = streams[topic].head[0][1].frame.decode(errors="replace").rpartition("/")[2]
        names = ["/" + each.name.strip("/") for each in (topic, beside)]
        namespace = commonpath(names)
        inside = names[0].removeprefix(namespace).strip("/")
        # /imu/data is more likely the body's than /camera/imu is.
        return frame != robot.imu, -len(namespace), not inside.startswith("imu")

    return streams[choose(sorted(oriented, key=rank), "--imu-topic", notes)]


def _joint_rows(stream: _Stream, robot: Robot, notes: Notes) -> Iterator[Row]:
    """Yield whole rows. A joint that a message leaves out keeps its last value."""
    count = len(robot.joint_names)

    @lru_cache(maxsize=64)
    def indices(names: tuple[str, ...]) -> tuple[Array, Array, bool]:
        found = joints.match(robot, names)
        places = np.array([robot.joint_names.index(name) for name in found], int)
        return places, np.array(list(found.values()), int), bool(set(found) & required)

    required, unseen = set(robot.required_joints), set(range(count))
    row = np.full(2 * count, np.nan)
    for time, (_, names, position, velocity) in stream.timed(notes):
        if len(position) != len(names):
            continue
        places, picks, moves_legs = indices(names)
        row[places] = position[picks]
        row[count:][places] = velocity[picks] if len(velocity) == len(names) else np.nan
        if unseen:
            unseen -= set(places.tolist())
        if moves_legs and not unseen:
            yield time, row.copy()
