"""Finds the robot's sensors among a bag's topics."""

from collections.abc import Sequence
from dataclasses import dataclass

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.bags.bag import Bag
from halo_impact_detector.recordings.bags.sensor_messages import IMU, JOINT_STATE
from halo_impact_detector.recordings.bags.storage import Topic
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.unitree.wire import ROS_TYPE

_MOST_LISTED = 40


@dataclass(frozen=True)
class Wishes:
    """The topics that the user named."""

    lowstate: str | None = None
    joints: str | None = None
    imu: str | None = None


def candidates(bag: Bag, kind: str, wish: str | None) -> list[Topic]:
    """Return the topics of a type that have messages, fullest first, or only the one wished for."""
    topics = [topic for topic, count in bag.topics.most_common() if count and topic.type == kind]
    if wish is None:
        return topics
    named = [topic for topic in topics if topic.name.strip("/") == wish.strip("/")]
    if not named:
        raise HaloError(f"The bag has no {kind} messages on {wish}. {_listing(bag)}")
    return named


def choose(topics: Sequence[Topic], flag: str, notes: Notes) -> Topic:
    """Return the first topic, and tell the user of the others."""
    if len(topics) > 1:
        others = ", ".join(topic.name for topic in topics[1:_MOST_LISTED])
        notes.add(f"Reading {topics[0].name} and not {others}. To choose, pass {flag}.")
    return topics[0]


def lacking(bag: Bag, cause: str = "The bag holds no robot data.") -> HaloError:
    """Return the refusal that lists the topics a bag has and those it needs."""
    return HaloError(
        f"{cause} {_listing(bag)}\nIt needs {ROS_TYPE} (such as /lowstate), or {JOINT_STATE} "
        f"with {IMU} (such as /joint_states and /imu/data). Record it again with those."
    )


def _listing(bag: Bag) -> str:
    lines = [
        f"\n  {topic.name} ({topic.type}, {count:,} messages)"
        for topic, count in sorted(bag.topics.items(), key=lambda item: item[0].name)
    ]
    more = f"\n  and {len(lines) - _MOST_LISTED} more" if len(lines) > _MOST_LISTED else ""
    return (
        f"It has these topics:{''.join(lines[:_MOST_LISTED])}{more}"
        if lines
        else "It has no topics."
    )
