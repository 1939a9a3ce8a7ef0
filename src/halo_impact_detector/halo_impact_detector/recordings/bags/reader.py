"""Opens a bag as a source of samples, from LowState if it has that."""

from functools import partial
from pathlib import Path

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.bags.bag import Bag
from halo_impact_detector.recordings.bags.sensor_messages import JOINT_STATE
from halo_impact_detector.recordings.bags.sensor_topics import open_sensor_topics
from halo_impact_detector.recordings.bags.topics import Wishes, candidates, choose
from halo_impact_detector.recordings.lowstate_source import lowstate_source
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.source import Source
from halo_impact_detector.recordings.unitree.wire import ROS_TYPE
from halo_impact_detector.robots.robot import Robot


def open_bag(path: Path, robot: Robot | None, wishes: Wishes, crc: bool, notes: Notes) -> Source:
    """Return the samples of the bag at `path`. With `crc`, corrupt LowState is dropped."""
    if wishes.lowstate and (wishes.joints or wishes.imu):
        raise HaloError("Pass either --lowstate-topic, or --joint-topic and --imu-topic.")
    bag = Bag(path, notes)
    lowstates = candidates(bag, ROS_TYPE, wishes.lowstate)
    if not lowstates or wishes.joints or wishes.imu:
        return open_sensor_topics(bag, robot, wishes, notes)
    # The robot sends a slow copy of everything under lf/.
    fast = [topic for topic in lowstates if "lf" not in topic.name.split("/")]
    if not (fast or wishes.lowstate) and candidates(bag, JOINT_STATE, None):
        return open_sensor_topics(bag, robot, wishes, notes)
    topic = choose(fast or lowstates, "--lowstate-topic", notes)
    return lowstate_source(partial(bag.messages, topic), f"on {topic.name}", robot, crc)
