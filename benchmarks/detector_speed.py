"""Times the detector on a simulated G1 walk, against the physics that made the samples."""

import argparse
import time

import numpy as np

from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.samples import Samples
from halo_sim.policy.loading import load_matching
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.simulator import SimOptions

ROBOTS, PERIODS = 16, 200


def cost(detector: Detector, chunks: list[Samples]) -> float:
    """Return the median of five runs, in CPU microseconds a sample."""
    runs = []
    for _ in range(5):
        detector.reset()
        start = time.process_time()
        for chunk in chunks:
            detector.update(chunk)
        runs.append(time.process_time() - start)
    return 1e6 * float(np.median(runs)) / sum(chunk.time.size for chunk in chunks)


def main() -> None:
    """Print the cost of a sample for three ways to call the detector."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--policy", help="a policy for the G1 (default: the shipped one)")
    system, policy = load_matching("g1", parser.parse_args().policy, (), None)
    loop = ClosedLoop(system, policy, SimOptions(ROBOTS, threads=1))
    start = time.process_time()
    batches = [loop.step()[0] for _ in range(PERIODS)]
    physics = 1e6 * (time.process_time() - start) / sum(batch.time.size for batch in batches)
    chunks = [batch[0] for batch in batches]
    singles = [chunk[i : i + 1] for chunk in chunks for i in range(len(chunk.time))]
    print(f"simulation: {physics:.1f} us a sample")
    for name, streams, calls in (
        ("one sample a call", 1, singles),
        ("ten samples a call", 1, chunks),
        (f"{ROBOTS} streams of ten samples a call", ROBOTS, batches),
    ):
        each = cost(Detector(system.robot, streams), calls)
        print(f"{name}: {each:.1f} us a sample, {each / physics:.2f} of the simulation")


if __name__ == "__main__":
    main()
