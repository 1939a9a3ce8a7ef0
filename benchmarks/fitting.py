"""The time of `halo fit`, alone and beside two busy processes. Run `halo collect g1 --quick` first.

The baseline is the same fit with OpenMP's own defaults: a thread a core, which spins as it waits.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SPINNING = {"GOMP_SPINCOUNT": "300000", "OMP_NUM_THREADS": str(len(os.sched_getaffinity(0)))}


def seconds(dataset: Path, steps: int, busy: int, settings: dict[str, str]) -> float:
    """Return the wall time of one fit, start-up included."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("OMP_", "GOMP_"))}
    hogs = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(busy)]
    try:
        with tempfile.TemporaryDirectory() as out:
            command = ["halo", "fit", str(dataset), "--steps", str(steps), "--out", out]
            start = time.perf_counter()
            subprocess.run(command, env=kept | settings, check=True, capture_output=True)
            return time.perf_counter() - start
    finally:
        for hog in hogs:
            hog.kill()


def main() -> None:
    """Print the times and their ratios."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dataset", type=Path)
    parser.add_argument("--steps", type=int, default=300)
    parser.add_argument("--busy-baseline", action="store_true", help="it takes several minutes")
    args = parser.parse_args()
    idle, busy = (seconds(args.dataset, args.steps, count, {}) for count in (0, 2))
    print(f"HALO: {idle:.1f} s alone, {busy:.1f} s beside two, {busy / idle:.2f} times")
    baseline = seconds(args.dataset, args.steps, 0, SPINNING)
    print(f"Spinning threads: {baseline:.1f} s alone, of which HALO takes {idle / baseline:.2f}")
    if args.busy_baseline:
        busy = seconds(args.dataset, args.steps, 2, SPINNING)
        print(f"Spinning threads: {busy:.1f} s beside two, {busy / baseline:.2f} times")


if __name__ == "__main__":
    main()
