"""Checks a policy's verdict and the gate, in simulation.

margins  measures a verdict and its CPU time, then gives `halo run` both sides of each margin
weaker   gates the policy against itself with 20% lower gains, and with 20 ms more delay
itself   gates the policy against a twin, seed after seed
"""

import argparse
import contextlib
import io
import json
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from halo_impact_detector.cli import main as halo
from halo_sim.policy.loading import load_matching
from halo_sim.simulation.conditions import Conditions
from halo_train.evaluation.compare import compare, load_entrant
from halo_train.recipe import load_recipe
from halo_train.report.comparison import outcomes, write_comparison
from halo_train.rollouts.simulate import Plan, run_trials
from halo_train.verdict.assess import assess
from halo_train.verdict.gate import differences, worse
from halo_train.verdict.margins import MARGINS, SECONDS
from halo_train.verdict.stored import deployed

TWIN_GAINS = 1.001
"""An exact copy would repeat every trial bit for bit, and could not fail."""


def margins(args: argparse.Namespace) -> None:
    """Count the falls of `halo run` where 1 in 10 and 9 in 10 robots are said to fall."""
    subject, began = deployed(*load_matching(args.system)), time.process_time()
    verdict = assess([subject], args.trials, args.seed)[0].entries
    print(f"The verdict took {time.process_time() - began:.0f} CPU s.", flush=True)
    if args.out:
        args.out.write_text(json.dumps(verdict))
    for name, entry in verdict["margins"].items():
        margin, sides = MARGINS[name], []
        for value in (margin.sign * entry[side]["value"] for side in ("starts", "most")):
            words = [f"--{margin.option.replace('_', '-')}", f"{value:.3g}"]
            run = ["run", args.system, *["--flaws"] * verdict["flawed"], *words]
            falls = sum(_falls(*run, "--seed", args.seed + n) for n in range(1, args.runs + 1))
            sides.append(f"{' '.join(words)}: {falls} of {args.runs} fall")
        print("; ".join(sides), flush=True)


def weaker(args: argparse.Namespace) -> None:
    """Run the gate, and tell from other trials whether each change really weakens the policy."""
    system, policy = load_matching(args.system)
    layout = policy.layout
    gains = {k: [0.8 * gain for gain in getattr(layout, k)] for k in ("stiffness", "damping")}
    with tempfile.TemporaryDirectory() as folder:
        replace(policy, layout=replace(layout, **gains)).save(path := Path(folder, "soft.onnx"))
        soft = replace(load_entrant(str(path), args.system), name="20% lower gains")
    first = load_entrant(args.system)
    entrants = [first, soft, first.changed(0.02, 1)]
    result = compare(entrants, trials=args.trials, seed=args.seed)
    print(*(line for line, _ in outcomes(result)), sep="\n", flush=True)
    if args.out:
        args.out.with_suffix(".json").write_text(json.dumps(result))
        write_comparison(result, args.out)
    recipe = load_recipe(system.robot.name)
    for entrant in entrants:
        options = entrant.subject.options(1, {})
        own = replace(entrant.subject.system, flaws=options.flaws)
        late = None if own.flaws else Conditions(delay=entrant.subject.added_delay)
        pushes = recipe.single_push(system.push_limit / 2)
        plan = Plan("Independent pushes", pushes, 128, conditions=late, timestep=recipe.timestep)
        trials = run_trials(own, entrant.subject.policy, plan, args.seed)
        print(f"{entrant.name}: {sum(t.fell for t in trials)} of 128 other pushed robots fall")


def itself(args: argparse.Namespace) -> None:
    """Count the seeds on which the gate passes a twin."""
    subject, passed = deployed(*load_matching(args.system)), 0
    for seed in range(args.seed, args.seed + args.runs):
        first, twin = assess([subject, replace(subject, gain_scale=TWIN_GAINS)], args.trials, seed)
        lost = [entry["label"] for entry in worse(differences(first, twin))]
        falls = [key for key in first.scores if key.startswith("margin") or key.count(".") == 2]
        differ = np.concatenate([first.scores[key] != twin.scores[key] for key in falls])
        passed += not lost
        print(f"Seed {seed}: {lost or 'passes'}; {differ.mean():.0%} of trials differ", flush=True)
    print(f"{passed} of {args.runs} pass.")


def _falls(*words: object) -> bool:
    with (
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()),
    ):
        halo([*map(str, words), "--duration", str(SECONDS), "--json"])
    return json.loads(out.getvalue())["fall_time"] is not None


if __name__ == "__main__":
    checks = {check.__name__: check for check in (margins, weaker, itself)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("check", choices=checks)
    parser.add_argument("system", nargs="?", default="g1")
    parser.add_argument("--trials", type=int, default=24, help="the verdict's size")
    parser.add_argument("--runs", type=int, default=5, help="runs on each side, or seeds")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, help="keep the verdict, or the comparison's page")
    arguments = parser.parse_args()
    checks[arguments.check](arguments)
