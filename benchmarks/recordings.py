"""`halo detect` on a 500 Hz bag against real time, and on one ten times as long.

Each figure is for a whole process, start-up included.

Usage: python benchmarks/recordings.py [SECONDS]      (the shorter bag's length; default 60)
"""

import json
import subprocess
import sys
import tempfile
import time
from dataclasses import fields, replace
from pathlib import Path

import numpy as np

from halo_impact_detector.recordings.bags.writer import BagWriter, LowStateWriter
from halo_impact_detector.recordings.unitree import wire
from halo_impact_detector.recordings.unitree.encoder import to_lowstate
from halo_impact_detector.samples import Samples
from halo_sim.policy.loading import load_policy
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.systems.system import load_system

ROUND = 12
"""Seconds of simulated walking that the bags repeat."""
# The kernel's own peak, since getrusage would count the parent's memory too.
DETECT = """
import sys, time
from halo_impact_detector.cli import main
main(["detect", sys.argv[1], "--out", sys.argv[2], "--json"])
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(time.process_time(), int(peak.split()[1]) / 1024)
"""


def write(kind, path, robot, walk, seconds):
    chunks = (replace(walk, time=walk.time + start) for start in range(0, seconds, ROUND))
    with LowStateWriter(path) if kind == "LowState" else BagWriter(path, robot) as bag:
        for chunk in (chunk[chunk.time < seconds] for chunk in chunks):
            if kind == "LowState":
                received = np.rint(chunk.time * 1e9).astype(int).tolist()
                bag.write(zip(received, wire.encode(to_lowstate(chunk, robot, 1)), strict=True))
            else:
                bag.write(chunk)


def detect(path):
    """Return the wall seconds, CPU seconds, peak MiB and touchdowns."""
    start = time.monotonic()
    command = [sys.executable, "-c", DETECT, path, path.with_suffix(".csv")]
    summary, usage = subprocess.run(
        command, text=True, capture_output=True, check=True
    ).stdout.splitlines()
    return time.monotonic() - start, *map(float, usage.split()), json.loads(summary)["touchdowns"]


def main(short=60):
    system = load_system("g1")
    loop = ClosedLoop(system, load_policy(system))
    steps = [loop.step()[0][0] for _ in range(50 * ROUND)]
    walk = Samples(*(np.concatenate([getattr(s, f.name) for s in steps]) for f in fields(Samples)))
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("LowState", "JointState"):
            results = []
            for seconds in (short, 10 * short):
                write(kind, path := Path(folder, f"{kind}{seconds}"), system.robot, walk, seconds)
                if not results:
                    detect(path)  # The first run ever compiles the detector.
                wall, cpu, peak, count = detect(path)
                results.append((cpu, peak))
                print(
                    f"{kind}, {seconds} s, {count} touchdowns: {cpu:.1f} s of CPU "
                    f"({seconds / cpu:.0f}x real time), {wall:.1f} s wall, {peak:.0f} MiB"
                )
            cpu, peak = np.divide(*results[::-1])
            print(f"{kind}, ten times as long: {cpu:.1f}x the time, {peak:.2f}x the memory")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
