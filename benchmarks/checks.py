"""False alarms, misses and cost of the physics checks, on simulated G1s with hardware's flaws.

Usage: python benchmarks/checks.py [ROBOTS [SEED]]

Each robot is driven about for 8 s, and is then pushed hard. Mistakes are made in those 8 s.
"""

import sys
import time
import tracemalloc
from dataclasses import fields, replace

import numpy as np

from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.recordings.checks.checker import Checker
from halo_impact_detector.recordings.mapping.correction import Correction
from halo_impact_detector.recordings.mapping.orders import joint_orders
from halo_impact_detector.recordings.mapping.schema import read_columns
from halo_impact_detector.samples import Samples
from halo_sim.policy.loading import load_policy
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.simulator import SimOptions
from halo_sim.systems.system import load_system

SYSTEM = load_system("g1")
G1 = SYSTEM.robot
ISAAC = joint_orders(G1)["isaaclab"]
KNEE = {"scale": {"left_knee_joint": -1}}


def offsets(hip, knee, ankle, *arm):
    left, right = [arm[0], arm[1], 0, arm[2], 0], [arm[0], -arm[1], 0, arm[2], 0]
    return {"q": {"offset": [-x for x in [hip, 0, 0, knee, ankle, 0] * 2 + [0, *left, *right]]}}


MISTAKES = {
    "x, y, z, w": {"quat": {"order": "zwxy"}},
    "Gyro in degrees": {"gyro": {"scale": 57.2958}},
    "Scaled velocities": {"gyro": {"scale": 0.25}, "dq": {"scale": 0.05}},
    "Clock at half speed": {"time": {"scale": 0.5}},
    "Isaac Lab's order": {"joints": [G1.joint_names[ISAAC.index(n)] for n in G1.joint_names]},
    "Offsets from a knee of 0.67 rad": offsets(-0.312, 0.669, -0.363, 0.2, 0.2, 0.6),
    "Offsets from a knee of 0.3 rad": offsets(-0.1, 0.3, -0.2, 0.35, 0.18, 0.87),
    "Swapped legs": {"joints": "swapped_legs"},
    "A reversed knee": {"q": KNEE, "dq": KNEE},
    "IMU turned by 90 degrees": {"imu_rpy": [0, 0, -np.pi / 2]},
}


def simulate(count, seed):
    loop = ClosedLoop(SYSTEM, load_policy(SYSTEM), SimOptions(count, seed, flaws=SYSTEM.flaws))
    loop.sim.timetable, rng = [(8.0, np.array([350.0, 200, 0]))], np.random.default_rng(seed)
    chunks = []
    for period in range(600):
        if period % 150 == 0:
            loop.sim.command[:] = rng.uniform([-0.4, -0.3, -0.8], [0.9, 0.3, 0.8], (count, 3))
        chunks.append(loop.step()[0])
    batch = Samples(*(np.hstack([getattr(c, f.name) for c in chunks]) for f in fields(Samples)))
    return [batch[robot] for robot in range(count)]


def corrected(samples, mapping):
    return Correction(read_columns(mapping), G1)(samples)


def score(walk, mistake):
    """Return when the mistake was found, and whether the mapping undoes it."""
    wrong, checker = corrected(walk, mistake), Checker(G1)
    if not (changes := checker.update(wrong)):
        return np.nan, False
    mended = corrected(wrong, checker.findings()[0].mapping)
    pairs = zip(vars(mended).values(), vars(walk).values(), strict=True)
    return changes[0][0] - wrong.time[0], all(np.allclose(a, b, 0.01, 0.01) for a, b in pairs)


def cost(consumer, walk, rounds):
    start = time.process_time()
    for turn in range(rounds):
        consumer.update(replace(walk, time=walk.time + 8 * turn))
    return 1e6 * (time.process_time() - start) / rounds / len(walk.time)


def main(count=12, seed=7):
    streams = simulate(int(count), int(seed))
    forms = [f for s in streams for f in (s, s[::10], replace(s, accel=0 * s.accel)[5::10])]
    print(f"False alarms: {sum(bool(Checker(G1).update(s)) for s in forms)} of {len(forms)}")
    for name, mistake in MISTAKES.items():
        times, mended = np.transpose([score(stream[:4000], mistake) for stream in streams])
        found = times[~np.isnan(times)]
        after = f", after a median of {np.median(found):.1f} s" if len(found) else ""
        print(f"{name}: found {len(found)}, mended {mended.sum():.0f} of {len(streams)}{after}")
    ours, detector = (cost(make(G1), streams[0][:4000], 10) for make in (Checker, Detector))
    print(f"CPU a sample at 500 Hz: {ours:.1f} us, and the detector's {detector:.1f} us")
    for rounds in (2, 20):
        tracemalloc.start()
        cost(Checker(G1), streams[0][:4000], rounds)
        print(f"Peak memory over {8 * rounds} s: {tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB")
        tracemalloc.stop()


if __name__ == "__main__":
    main(*sys.argv[1:])
