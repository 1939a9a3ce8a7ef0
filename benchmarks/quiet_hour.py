"""False alarms over an undisturbed hour of standing, walking, turning and changes of speed.

python benchmarks/quiet_hour.py g1 --seed 11

The hour is 60 flawed robots of a minute each, driven with a joystick.
"""

import argparse
import sys
from collections import Counter

from halo_impact_detector.common.progress import ProgressBars
from halo_impact_detector.events import FRAME_PERIOD, Frame
from halo_rom.model.bundle import load_bundle
from halo_rom.monitor.monitor import Monitor
from halo_rom.monitor.status import Level
from halo_sim.arguments import add_system_arguments, system_from_arguments
from halo_train.data.subject import to_build
from halo_train.rollouts.scenarios import Scenario
from halo_train.rollouts.shards import Runner
from halo_train.rollouts.simulate import Plan, run_trials


def report(bundle, trials):
    """Print the time spent in each status. Return the number of robots that read CRITICAL."""
    seconds, alarmed, peak = Counter(), 0, -float("inf")
    for trial in trials:
        monitor, own = Monitor(bundle), Counter()
        for event in trial.events():
            if isinstance(event, Frame):
                status = monitor.on_frame(event)
                own[status.level, status.reason] += FRAME_PERIOD
                peak = max(peak, monitor.fall_score)
            else:
                monitor.on_touchdown(event)
        alarmed += any(level == Level.CRITICAL for level, _ in own)
        seconds += own
    for (level, reason), spent in sorted(seconds.items()):
        print(f"{spent:8.1f} s  {level.name:9}{reason}")
    print(f"{seconds.total():8.1f} s  in all; the highest fall score was {peak:.2f}")
    print(f"{sum(trial.fell for trial in trials)} robots fell, and {alarmed} read CRITICAL")
    return alarmed


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add_system_arguments(parser)
    parser.add_argument("--model", metavar="DIR", help="a bundle (default: the shipped one)")
    parser.add_argument("--minutes", type=int, default=60)
    args = parser.parse_args()
    system, policy = system_from_arguments(args)
    bundle = load_bundle(args.model or system.name, system.robot)
    plan = Plan("Driving", Scenario(60.0), args.minutes, frames=True)
    trials = run_trials(to_build(system, policy), policy, plan, args.seed, Runner(ProgressBars()))
    return 1 if report(bundle, trials) else 0


if __name__ == "__main__":
    sys.exit(main())
