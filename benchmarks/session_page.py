"""The size of a long session's page, and its time beside that of a plain replay.

python benchmarks/session_page.py --minutes 60

The recording repeats one simulated minute at 500 Hz with two pushes. It is an .npz, which is the
quickest to read and so the hardest baseline. Each time is the processor's, for a whole process.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from halo_impact_detector.recordings import open_recording

LARGEST_MB, SLOWEST = 15, 1.5
PUSHES = ["--push", "0,250@15", "--push", "-250,0@40"]


def halo(*words):
    """Run a verb, and return its processor seconds."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-m", "halo_impact_detector.cli", *map(str, words)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def write_session(folder, minutes):
    halo("run", "g1", "--duration", 60, *PUSHES, "--record", folder / "minute")
    minute = open_recording(folder / "minute")
    chunks = list(minute)
    fields = {"q": "q", "dq": "dq", "quat_wxyz": "quat", "gyro": "gyro", "accel": "accel"}
    arrays = {
        key: np.concatenate([getattr(chunk, name).astype(np.float32) for chunk in chunks] * minutes)
        for key, name in fields.items()
    }
    time = np.concatenate([chunk.time for chunk in chunks])
    time = np.add.outer(60 * np.arange(minutes), time - time[0]).ravel()
    np.savez(folder / "session.npz", time=time, joint_names=minute.robot.joint_names, **arrays)
    return folder / "session.npz"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--minutes", type=int, default=60)
    parser.add_argument("--report", type=Path, metavar="FILE.html", help="keep the page here")
    parser.add_argument("--model", metavar="DIR", default="g1", help="the bundle")
    parser.add_argument("--record", action="store_true", help="also measure the bag")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        session, page = write_session(folder, args.minutes), args.report or folder / "page.html"
        plain = halo("replay", session, "--model", args.model)
        print(f"A plain replay of {args.minutes} min takes {plain:.1f} s")
        ratio, size = (
            halo("replay", session, "--model", args.model, "--report", page) / plain,
            page.stat().st_size / 1e6,
        )
        print(f"--report takes {ratio:.2f} times that, for {size:.1f} MB")
        if args.record:
            seconds = halo(
                "replay", session, "--model", args.model, "--record", bag := folder / "halo.mcap"
            )
            print(
                f"--record takes {seconds / plain:.2f} times, for {bag.stat().st_size / 1e6:.0f} MB"
            )
    return int(size >= LARGEST_MB or ratio > SLOWEST)


if __name__ == "__main__":
    sys.exit(main())
