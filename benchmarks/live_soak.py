"""The stand-in robot at 1 kHz through the vendor's SDK, against the same samples read offline.

It then kills and restarts the stand-in a few times. Needs the `unitree` extra.

Usage: python benchmarks/live_soak.py [SECONDS [MODEL]]      (default: 600, the shipped bundle)
"""

import itertools
import json
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.events import Touchdown
from halo_impact_detector.live.source import LiveRobot
from halo_impact_detector.recordings import BagWriter, open_recording
from halo_impact_detector.recordings.unitree import wire
from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.status import Level
from halo_rom.running.live_watch import LiveWatch, warm_up
from halo_sim.policy.loading import load_policy
from halo_sim.running.stand_in import FIRST_TICK, looped
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.simulator import SimOptions
from halo_sim.systems.system import load_system

DOMAIN, ROUND, RESTARTS = 214, 30, 5


def simulate(path):
    system = load_system("g1")
    loop = ClosedLoop(system, load_policy(system), SimOptions(timestep=0.001))
    with BagWriter(path, system.robot) as bag:
        for _ in range(50 * ROUND):
            bag.write(loop.step()[0][0])


def offline(path, seconds):
    """Return the times of the touchdowns in what the stand-in sends."""
    recording = open_recording(path)
    detector, times = Detector(recording.robot), []
    for chunk in itertools.takewhile(lambda c: c.time[0] < seconds, looped(list(recording))):
        sent = replace(chunk, time=chunk.time.round(3))[chunk.time < seconds]
        times += [e.time for e in detector.update(sent)[0] if isinstance(e, Touchdown)]
    return np.array(times)


def stand_in(path, seconds):
    words = f"stand-in g1 --domain {DOMAIN} --loop --duration {seconds} --json --from".split()
    command = [sys.executable, "-m", "halo_impact_detector.cli", *words, path]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)


def usage(pid):
    """Return a process's resident MiB and CPU seconds."""
    stat = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return int(stat[21]) / 256, (int(stat[11]) + int(stat[12])) / 100


def soak(path, seconds, source, live):
    found, first, received, marks = [], [], 0, []

    def count(messages):
        nonlocal received
        received, first[:] = received + len(messages), first or messages[:1]

    def mark():
        marks.append(
            (time.monotonic(), received, usage("self"), usage(source.subscription.process.pid))
        )

    source.on_messages = count
    with stand_in(path, seconds) as robot:
        while robot.poll() is None or not source.problem:
            found += [item.touchdown.time for item in live.poll() if isinstance(item, Judgement)]
            if not marks and received > 100 * seconds:
                mark()
        sent = json.load(robot.stdout)["messages"]
    mark()
    missed = (int(wire.decode([first[0][1]])["tick"][0]) - FIRST_TICK) / 1000
    expected, times = offline(path, seconds), np.array(found) + missed
    lost = sum(np.abs(times - each).min() > 0.004 for each in expected)
    print(f"{sent:,} messages sent, {received:,} received; discovery took {1000 * missed:.0f} ms")
    print(f"{len(expected)} touchdowns offline, {len(times)} live, {lost} lost")
    (start, some, *early), (end, more, *late) = marks
    print(f"{(more - some) / (end - start):.0f} messages a second by the wall clock")
    for name, before, after in zip(("monitor", "SDK"), early, late, strict=True):
        print(
            f"{name}: {before[0]:.1f} MiB after a tenth, {after[0]:.1f} MiB at the end, "
            f"{(after[1] - before[1]) / (end - start):.0%} of a core"
        )


def seconds_until(level, live):
    start = time.monotonic()
    while live.watch.status.level != level:
        live.poll()
        if time.monotonic() > start + 60:
            sys.exit(f"The status never became {level.name}.")
    return time.monotonic() - start


def main(seconds="600", model=None):
    warm_up()
    with tempfile.TemporaryDirectory() as folder, LiveRobot("lo", domain=DOMAIN) as source:
        simulate(path := Path(folder, "walk"))
        live = LiveWatch(source, model)
        while not source.subscription.listening:
            live.poll()
        soak(path, float(seconds), source, live)
        for _ in range(RESTARTS):
            seconds_until(Level.STALE, live)
            with stand_in(path, 60) as robot:
                back = seconds_until(Level.OK, live)
                robot.kill()
                stale = seconds_until(Level.STALE, live)
            print(
                f"OK {back:.1f} s after launching the stand-in, STALE {stale:.3f} s after its kill"
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
