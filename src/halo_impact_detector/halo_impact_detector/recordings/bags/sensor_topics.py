"""Samples from a bag's JointState and Imu topics."""

import re
from collections.abc import Iterator
from os.path import commonpath

from halo_impact_detector.recordings import joints
from halo_impact_detector.recordings.alignment import aligned
from halo_impact_detector.recordings.bags import sensor_messages as messages
from halo_impact_detector.recordings.bags.bag import Bag
from halo_impact_detector.recordings.bags.sensor_stream import Stream
from halo_impact_detector.recordings.bags.storage import Topic
from halo_impact_detector.recordings.bags.topics import Wishes, candidates, choose, lacking
from halo_impact_detector.recordings.mapping import frames
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.source import Source
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples

_COMMANDS = re.compile(r"cmd|command|target|desired|goal|reference|setpoint", re.IGNORECASE)
_SAME_CLOCK_NS = 10**9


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
        readings = imu.imu_blocks(notes) if imu else None
        return aligned(joint_stream.joint_blocks(robot, notes), readings, notes)

    return Source(robot, read, _imu_name(robot, imu) if imu else "")


def _find_joints(
    bag: Bag, robot: Robot | None, wish: str | None, notes: Notes
) -> tuple[Stream, Robot]:
    topics = candidates(bag, messages.JOINT_STATE, wish)
    if not topics:
        raise lacking(bag)
    streams = {topic: Stream(bag, topic) for topic in topics}
    names = {
        topic: sorted({n for g in stream.head if g.numbers[0].size for n in g.layout.names})
        for topic, stream in streams.items()
    }
    known = robot or joints.recognise(sorted(set().union(*names.values())))
    covered = {topic: set(joints.match(known, names[topic])) for topic in topics}
    topics.sort(key=lambda topic: (bool(_COMMANDS.search(topic.name)), -len(covered[topic])))
    fitting = [topic for topic in topics if covered[topic] >= set(known.required_joints)]
    topic = choose(fitting or topics[:1], "--joint-topic", notes)
    return streams[topic], joints.recorded_robot(robot, names[topic], notes)


def _find_imu(bag: Bag, robot: Robot, wish: str | None, beside: Topic, notes: Notes) -> Stream:
    topics = candidates(bag, messages.IMU, wish)
    if not topics:
        raise lacking(bag, "The bag has joint states but no IMU.")
    streams = {topic: Stream(bag, topic) for topic in topics}
    oriented = [
        topic
        for topic, stream in streams.items()
        if any(
            numbers[numbers[:, messages.NO_ORIENTATION] != -1, :4].any()
            for group in stream.head
            for numbers in group.numbers
        )
    ]
    if not oriented:
        cause = f"{topics[0].name} gives no orientation, which a filter such as Madgwick's adds."
        raise lacking(bag, cause)

    def rank(topic: Topic) -> tuple[int, int, bool]:
        names = ["/" + each.name.strip("/") for each in (topic, beside)]
        namespace = commonpath(names)
        inside = names[0].removeprefix(namespace).strip("/")
        remoteness = frames.remoteness(robot, _imu_name(robot, streams[topic]))
        # /imu/data is more likely the body's than /head/imu is.
        return remoteness, -len(namespace), not inside.startswith("imu")

    return streams[choose(sorted(oriented, key=rank), "--imu-topic", notes)]


def _imu_name(robot: Robot, stream: Stream) -> str:
    """Return the messages' frame, or if that says nothing of where the IMU is, their topic."""
    frame = stream.head[0].layout.frame.decode(errors="replace")
    telling = frames.frame_named(robot, frame) or frames.is_other_device(frame)
    return frame if telling else stream.topic.name
