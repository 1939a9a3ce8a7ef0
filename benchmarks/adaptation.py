"""Adapts the shipped G1 bundle to two minutes of a changed robot, and monitors that robot afresh.

The robot is simulated: heavier, with weaker motors, more joint friction and a slicker floor.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from halo_impact_detector.recordings import BagWriter
from halo_impact_detector.samples import Samples
from halo_rom.model.bundle import Bundle, load_bundle
from halo_rom.monitor.status import Level, Status
from halo_rom.running.pipeline import Pipeline
from halo_sim.policy.loading import load_matching
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.simulator import SimOptions
from halo_sim.simulation.variation import Variation
from halo_train.recipe import load_recipe
from halo_train.rom.training import Session
from halo_train.workflows.fit_inputs import fit_inputs

CHANGED = Variation(
    (0.55, 0.55), (0.02, 0.02), (1.08, 1.08), (0.06, 0.06), (0.015, 0.015), (0.88, 0.88), (0.1, 0.1)
)
SYSTEM, POLICY = load_matching("g1", None, (), None)
SETTLING = 3.0


def walks(count: int, seconds: float, seed: int) -> list[Samples]:
    """Return walks of the changed robot, each with its own start and IMU bias."""
    loop = ClosedLoop(SYSTEM, POLICY, SimOptions(count, seed, variation=CHANGED))
    chunks = [vars(loop.step()[0]) for _ in range(round(seconds / POLICY.layout.control_period))]
    joined = Samples(**{name: np.hstack([c[name] for c in chunks]) for name in chunks[0]})
    return [joined[robot] for robot in range(count)]


def ok_share(bundle: Bundle, fresh: list[Samples]) -> float:
    """Return the share of steady touchdowns that read OK."""
    levels = []
    for samples in fresh:
        pipeline, level = Pipeline(SYSTEM.robot, bundle), Level.STALE
        for event in pipeline.update(samples):
            if isinstance(event, Status):
                level = event.level
            elif event.touchdown.time > SETTLING:
                levels.append(level)
    return levels.count(Level.OK) / len(levels)


def main() -> None:
    """Print held-out errors and the share of OK, adapted and from nothing."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=100)
    seed = parser.parse_args().seed
    fresh, shipped = walks(40, 8, seed + 1), load_bundle("g1")
    print(f"unadapted: {ok_share(shipped, fresh):.1%} OK")
    with tempfile.TemporaryDirectory() as folder:
        with BagWriter(Path(folder, "bag"), SYSTEM.robot) as bag:
            bag.write(walks(1, 120, seed)[0])
        for name, base in (("adapted", shipped), ("from nothing", None)):
            paths = [Path(folder, "bag")], Path(folder, name)
            bundle = fit_inputs(*paths, load_recipe, Session(), base=base)
            errors = (f"{k} {v:.3f}" for k, v in bundle.manifest["scores"].items() if "error" in k)
            print(f"{name}: {ok_share(bundle, fresh):.1%} OK; {', '.join(errors)}")


if __name__ == "__main__":
    main()
