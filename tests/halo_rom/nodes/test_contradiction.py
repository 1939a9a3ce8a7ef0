"""A contradiction travels from the detector node to the monitor node."""

from dataclasses import replace

import numpy as np

from halo_impact_detector.nodes.messages import CONTRADICTION
from halo_impact_detector.nodes.sensors import SensorPublisher
from support.streams import G1, walk, walk_bundle


def test_the_monitor_reads_stale_while_the_sensors_disagree(ros, tmp_path):
    walk_bundle().save(tmp_path / "model")
    detector, statuses = ros.start("halo_impact_detector", "detector"), ros.statuses()
    ros.start("halo_rom", "monitor", model=str(tmp_path / "model"), autostart=True, timeout=60.0)
    sensors, reasons = SensorPublisher(ros.node), ros.listen(*CONTRADICTION)
    ros.until_status(statuses, "STALE", "no data yet")
    topics = ("/joint_states", "/imu/data")
    ros.until(lambda: all(map(ros.node.count_subscribers, topics)))
    samples = walk()[::10]
    wrong = replace(samples, gyro=np.degrees(samples.gyro))

    def play(stream, condition, start):
        def feed():
            nonlocal start
            chunk = stream[start % 400 : start % 400 + 10]
            sensors.publish(replace(chunk, time=0.02 * np.arange(start, start + 10)), G1)
            start += 10
            return condition()

        ros.until(feed)
        return start

    at = play(wrong, lambda: "gyro: {unit: deg/s}" in detector.output, 0)
    ros.until_status(statuses, "STALE", "the quaternion turns otherwise than the gyro")
    ros.until(lambda: reasons and "gyro" in reasons[-1].data)
    play(
        samples, lambda: any(status.level in (status.OK, status.WARNING) for status in statuses), at
    )
