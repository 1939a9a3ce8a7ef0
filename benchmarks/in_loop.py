"""The cost of `GaitMonitor` inside a 500 Hz control loop, touchdowns included.

Usage: python benchmarks/in_loop.py [SECONDS [BUNDLE]]

Each call is timed by the thread's CPU clock, so that other programs do not count, and by the wall
clock. The robot is a simulated G1 with hardware's flaws. `LowState` needs the `unitree` extra.
"""

import sys
import time

import numpy as np
from unitree_sdk2py.idl.unitree_hg.msg.dds_ import LowState_

from halo_impact_detector.recordings.unitree import wire
from halo_impact_detector.recordings.unitree.encoder import to_lowstate
from halo_rom import GaitMonitor
from halo_sim.policy.loading import load_policy
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.simulator import SimOptions
from halo_sim.systems.system import load_system

PERIOD = 0.002


def measure(name, call, inputs):
    costs, steps, last = [], 0, None
    for each in inputs:
        wall, cpu = time.perf_counter(), time.thread_time()
        prediction = call(*each).prediction
        costs.append((time.thread_time() - cpu, time.perf_counter() - wall))
        steps, last = steps + (prediction is not None and prediction is not last), prediction
    print(f"{name}: {len(costs):,} calls, {steps} touchdowns")
    for clock, seconds in zip(("CPU", "wall"), np.transpose(costs), strict=True):
        figures = {
            "mean": seconds.mean(),
            "p99.9": np.quantile(seconds, 0.999),
            "most": seconds.max(),
        }
        parts = (f"{key} {1e6 * s:.0f} us ({s / PERIOD:.1%})" for key, s in figures.items())
        print(f"  {clock}: {', '.join(parts)}")


def main(seconds=60, model=None):
    system = load_system("g1")
    loop = ClosedLoop(system, load_policy(system), SimOptions(flaws=system.flaws, threads=1))
    chunks = [loop.step()[0][0] for _ in range(round(float(seconds) * 50))]
    rows = (vars(chunk[at]).values() for chunk in chunks for at in range(len(chunk.time)))
    measure("Samples", GaitMonitor("g1", model).update, rows)
    messages = (
        [LowState_.deserialize(data)]
        for chunk in chunks
        for data in wire.encode(to_lowstate(chunk, system.robot, 1000))
    )
    measure("LowState", GaitMonitor("g1", model).update_lowstate, messages)


if __name__ == "__main__":
    main(*sys.argv[1:])
