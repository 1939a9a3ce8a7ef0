"""Adapts the shipped G1 bundle to two minutes of a changed robot, and monitors that robot afresh.

The robot is simulated: heavier, with weaker motors, more joint friction and a slicker floor.
"""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path

from halo_impact_detector.recordings import BagWriter
from halo_impact_detector.samples import Samples
from halo_rom.bundle import Bundle, load_bundle
from halo_rom.pipeline import Pipeline
from halo_rom.status import Level, Status
from halo_sim.loop import ClosedLoop
from halo_sim.policy.loading import load_matching
from halo_sim.simulator import SimOptions
from halo_sim.variation import Variation
from halo_train.fit_inputs import fit_inputs
from halo_train.recipe import load_recipe
from halo_train.rom.training import Session

CHANGED = Variation(
    (0.55, 0.55), (0.02, 0.02), (1.08, 1.08), (0.06, 0.06), (0.015, 0.015), (0.88, 0.88), (0.1, 0.1)
)
SYSTEM, POLICY = load_matching("g1", None, (), None)
SETTLING = 3.0


def walk(seconds: float, seed: int) -> Iterator[Samples]:
    """Yield the changed robot's samples."""
    loop = ClosedLoop(SYSTEM, POLICY, SimOptions(seed=seed, variation=CHANGED))
    while loop.sim.clock[0] < seconds:
        yield loop.step()[0][0]


def ok_share(bundle: Bundle, walks: list[list[Samples]]) -> float:
    """Return the share of steady touchdowns that read OK."""
    levels = []
    for chunks in walks:
        pipeline, level = Pipeline(SYSTEM.robot, bundle), Level.STALE
        for event in (event for samples in chunks for event in pipeline.update(samples)):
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
    fresh, shipped = [list(walk(33, seed + 1 + k)) for k in range(5)], load_bundle("g1")
    print(f"unadapted: {ok_share(shipped, fresh):.1%} OK")
    with tempfile.TemporaryDirectory() as folder:
        with BagWriter(Path(folder, "bag"), SYSTEM.robot) as bag:
            for samples in walk(120, seed):
                bag.write(samples)
        for name, base in (("adapted", shipped), ("from nothing", None)):
            paths = [Path(folder, "bag")], Path(folder, name)
            bundle = fit_inputs(*paths, load_recipe, Session(), base=base)
            errors = (f"{k} {v:.3f}" for k, v in bundle.manifest["scores"].items() if "error" in k)
            print(f"{name}: {ok_share(bundle, fresh):.1%} OK; {', '.join(errors)}")


if __name__ == "__main__":
    main()
