"""Opens a bag as a source of samples, from LowState if it has that."""

from collections.abc import Iterator
from pathlib import Path

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.bags.bag import Bag
from halo_impact_detector.recordings.bags.sensor_messages import JOINT_STATE
from halo_impact_detector.recordings.bags.sensor_topics import open_sensor_topics
from halo_impact_detector.recordings.bags.storage import Topic
from halo_impact_detector.recordings.bags.topics import Wishes, candidates, choose
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.source import Source, batches
from halo_impact_detector.recordings.unitree.decoder import LowStateDecoder
from halo_impact_detector.recordings.unitree.wire import ROS_TYPE
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples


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
    return _open_lowstate(bag, choose(fast or lowstates, "--lowstate-topic", notes), robot, crc)


def _open_lowstate(bag: Bag, topic: Topic, robot: Robot | None, crc: bool) -> Source:
    def read(decoder: LowStateDecoder, notes: Notes) -> Iterator[Samples]:
        ticked = waited = 0.0
        for batch in batches(bag.messages(topic, notes)):
            if (samples := decoder.decode(batch)) is not None:
                ticked += samples.time[-1] - samples.time[0]
                waited += (batch[-1][0] - batch[0][0]) / 1e9
                yield samples
        if waited > 2 and not 0.8 < ticked / waited < 1.25:
            notes.add(
                f"The tick counts {ticked / waited:.2g} s for each second of the bag's clock. "
                "HALO goes by the tick, which is wrong if the sender does not count milliseconds."
            )

    faults = Notes()
    probe = LowStateDecoder(faults, robot, crc)
    if next(read(probe, faults), None) is None or probe.robot is None:
        raise HaloError(" ".join([f"No message on {topic.name} is usable.", *faults.lines()]))
    found = probe.robot
    return Source(found, lambda notes: read(LowStateDecoder(notes, found, crc), notes))
