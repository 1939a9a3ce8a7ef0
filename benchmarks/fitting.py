"""The time of `halo fit`, alone and beside two busy processes. Run `halo collect g1 --quick` first.

The baseline is the same fit with OpenMP's own default, whose threads spin while they wait.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SPINNING = {"GOMP_SPINCOUNT": "300000"}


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
    args = parser.parse_args()
    times = {}
    for name, settings in (("HALO", {}), ("Spinning threads", SPINNING)):
        idle, busy = (seconds(args.dataset, args.steps, count, settings) for count in (0, 2))
        print(f"{name}: {idle:.1f} s alone, {busy:.1f} s beside two, {busy / idle:.2f} times")
        times[name] = idle
    print(f"Alone, HALO takes {times['HALO'] / times['Spinning threads']:.2f} of the baseline")


if __name__ == "__main__":
    main()
