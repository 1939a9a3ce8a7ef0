"""Latency from the deciding sensor sample to `halo/status` over DDS, and the nodes' CPU time.

    . scripts/env.sh && python benchmarks/latency.py

A simulated G1's pushed walk goes out at 500 Hz to the real detector and monitor. The baseline is
an ordinary rclpy node that takes the same two topics, computes nothing, and answers with a status.
"""

import argparse
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import rclpy
from halo_msgs.msg import GaitStatus
from rclpy.executors import ExternalShutdownException
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import Imu, JointState

from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.events import Touchdown
from halo_impact_detector.nodes.inbox import Inbox
from halo_impact_detector.nodes.messages import to_seconds
from halo_impact_detector.nodes.sensors import SensorPublisher
from halo_rom.nodes.graph import Process
from halo_rom.nodes.messages import STATUS
from halo_sim.nodes.starter import command_line
from halo_sim.policy.loading import load_matching
from halo_sim.simulation.loop import ClosedLoop

WARM_UP = 0.2
"""Seconds left out at the start, in which the detector recognises the robot."""


class Stopwatch:
    """Paces the samples, and between them notes when each status arrives."""

    def __init__(self, node):
        self.inbox, self.sent, self.arrivals, self._start = Inbox(node, STATUS), {}, [], None

    def wait(self, sample_time):
        self._start = self._start or time.perf_counter() - sample_time
        self.listen(self._start + sample_time)
        self.sent[round(sample_time, 6)] = time.perf_counter()

    def listen(self, until):
        while True:
            (messages,) = self.inbox.take(until - time.perf_counter())
            now = time.perf_counter()
            self.arrivals += [(now, message) for message in messages]
            if now >= until:
                return

    def latencies(self, touchdown_times):
        """Return ms for each touchdown and each change of status. Heartbeats decide nothing."""
        first = {}
        for now, status in self.arrivals:
            stamp = round(to_seconds(status.header.stamp), 6)
            decides = status.since == status.header.stamp or stamp in touchdown_times
            if decides and status.level != GaitStatus.STALE and stamp > WARM_UP:
                first.setdefault(stamp, now - self.sent[stamp])
        return 1e3 * np.array(list(first.values()))


def simulate(seconds):
    system, policy = load_matching("g1")
    loop, rng = ClosedLoop(system, policy), np.random.default_rng(0)
    for start in np.arange(2, seconds, 2.0):
        loop.sim.timetable.append((start, np.array([*rng.uniform(-150, 150, 2), 0])))
    chunks = [loop.step()[0][0] for _ in range(round(seconds / policy.layout.control_period))]
    detector = Detector(system.robot)
    events = [event for chunk in chunks for event in detector.update(chunk)[0]]
    times = {round(event.detected_at, 6) for event in events if isinstance(event, Touchdown)}
    return system.robot, chunks, times


def cpu_seconds(processes):
    stats = [Path(f"/proc/{p.pid}/stat").read_text().rpartition(")")[2].split() for p in processes]
    return sum(int(stat[11]) + int(stat[12]) for stat in stats) / os.sysconf("SC_CLK_TCK")


def measure(name, commands, robot, chunks, touchdown_times):
    node = rclpy.create_node("benchmark")
    sensors, watch = SensorPublisher(node), Stopwatch(node)
    processes = [subprocess.Popen(command) for command in commands]
    try:
        while not (node.count_subscribers("imu/data") and node.count_publishers("halo/status")):
            if any(process.poll() is not None for process in processes):
                sys.exit("A node did not start.")
            time.sleep(0.1)
        watch.listen(time.perf_counter() + 1)
        watch.arrivals.clear()
        began, used = time.perf_counter(), cpu_seconds(processes)
        for chunk in chunks:
            sensors.publish(chunk, robot, watch)
        ended = time.perf_counter()
        load = (cpu_seconds(processes) - used) / (ended - began)
        watch.listen(ended + 1)
    finally:
        for process in processes:
            process.terminate()
            process.wait()
        node.destroy_node()
    delays = watch.latencies(touchdown_times)
    median, p99 = np.percentile(delays, [50, 99])
    spread = f"median {median:.1f}, p99 {p99:.1f}, most {delays.max():.1f} ms"
    print(f"{name}: {spread} over {len(delays)} statuses; {load:.2f} cores")
    stale = [
        now - ended for now, s in watch.arrivals if now > ended and s.level == GaitStatus.STALE
    ]
    if stale:
        print(f"STALE {stale[0]:.3f} s after the last sample")
    return p99, load


def baseline():
    node = rclpy.create_node("baseline")
    topic = node.create_publisher(*STATUS)

    def answer(imu):
        if imu.header.stamp.nanosec % 100_000_000 == 0:
            topic.publish(GaitStatus(header=imu.header, since=imu.header.stamp))

    node.create_subscription(JointState, "joint_states", lambda _: None, qos_profile_sensor_data)
    node.create_subscription(Imu, "imu/data", answer, qos_profile_sensor_data)
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=60.0, help="of walking (default: 60)")
    parser.add_argument("--model", default="g1", help="a bundle (default: the shipped one)")
    parser.add_argument("--baseline", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ.setdefault("ROS_DOMAIN_ID", "29")
    rclpy.init(args=[])
    if args.baseline:
        return baseline()
    robot, chunks, touchdown_times = simulate(args.seconds)
    monitor = {"model": args.model, "autostart": True, "print_steps": False}
    nodes = Process("halo_impact_detector", "detector"), Process("halo_rom", "monitor", monitor)
    commands = [command_line(node, {"namespace": None, "params_file": None}) for node in nodes]
    ours = measure("Detector and monitor", commands, robot, chunks, touchdown_times)
    idle = [[sys.executable, __file__, "--baseline"]]
    theirs = measure("Baseline", idle, robot, chunks[: len(chunks) // 5], set())
    print(f"Ratio to the baseline: p99 {ours[0] / theirs[0]:.2f}, CPU {ours[1] / theirs[1]:.2f}")
    return None


if __name__ == "__main__":
    main()
