"""Set policies side by side: pushes, recoveries, tracking and margins.

With --gate, the exit code is 1 if any policy is clearly worse than the first.
"""

import argparse
from pathlib import Path
from typing import Any

from halo_impact_detector.common import options
from halo_impact_detector.common.errors import HaloError
from halo_sim.arguments import add_plugin_argument
from halo_train.arguments import add_ray_argument, runner_from_arguments

EXAMPLE = "halo compare g1 logs/new_policy --gate --report compared.html"
_LEAST_TRIALS, _LEAST_GATE_TRIALS = 8, 16
_MOST_DELAY_MS, _MOST_GAIN = 500, 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "sources",
        nargs="+",
        metavar="DIR",
        help="a bundle made by `halo build`, or a policy export",
    )
    add("--gate", action="store_true", help="exit with 1 if a policy is worse than the first")
    add("--report", type=Path, metavar="FILE.html", help="also write the comparison as a page")
    add(
        "--trials",
        type=options.count,
        default=32,
        metavar="N",
        help="pushes in each direction at each command, which size all tests (default: 32)",
    )
    add(
        "--force",
        type=options.positive,
        metavar="NEWTONS",
        help="the push that recoveries are timed after (default: one that all mostly survive)",
    )
    add("--system", default="g1", help="the system of exports that have no bundle (default: g1)")
    add("--seed", type=options.seed, default=0, metavar="N", help="random seed (default: 0)")
    add_plugin_argument(parser)
    add_ray_argument(parser)
    add = parser.add_argument_group("what if", "For every policy after the first.").add_argument
    add("--added-delay-ms", type=options.positive, metavar="X", help="delay its actions by more")
    add("--gain-scale", type=options.positive, metavar="X", help="multiply its servos' gains")


def run(args: argparse.Namespace) -> dict[str, Any]:
    from halo_train.evaluation.compare import compare, load_entrant, require_gate
    from halo_train.report.comparison import write_comparison
    from halo_train.report.markup import page_path

    _check(args)
    page = args.report and page_path(args.report)
    first, *others = (load_entrant(source, args.system, args.plugin) for source in args.sources)
    changes = (args.added_delay_ms or 0) / 1000, args.gain_scale or 1
    entrants = [first, *(entrant.changed(*changes) for entrant in others)]
    if args.gate:
        require_gate(entrants)
    runner = runner_from_arguments(args)
    result = compare(entrants, trials=args.trials, force=args.force, seed=args.seed, runner=runner)
    _print(result)
    if page:
        write_comparison(result, page)
        print(f"Wrote {page}.")
        result["report"] = page
    if args.gate:
        result["ok"] = all(row["passed"] for row in result["policies"][1:])
    return result


def _check(args: argparse.Namespace) -> None:
    least = _LEAST_GATE_TRIALS if args.gate else _LEAST_TRIALS
    if args.trials < least:
        raise HaloError(f"{args.trials} pushes tell too little. Give --trials {least} or more.")
    if (args.added_delay_ms or args.gain_scale) and len(args.sources) < 2:
        raise HaloError("A change applies to the policies after the first. Name the policy twice.")
    if (args.added_delay_ms or 0) > _MOST_DELAY_MS or (args.gain_scale or 0) > _MOST_GAIN:
        raise HaloError(
            f"Add at most {_MOST_DELAY_MS} ms, and scale gains by {_MOST_GAIN} at most."
        )


def _print(result: dict[str, Any]) -> None:
    from halo_train.report.comparison import outcomes, side_by_side

    table = side_by_side(result)
    full = [row for row in (table.header, *table.rows) if len(row) > 1]
    widths = [max(map(len, column)) for column in zip(*full, strict=True)]
    for row in (table.header, *table.rows):
        print(f"\n{row[0]}" if len(row) == 1 else "   ".join(map(str.ljust, row, widths)).rstrip())
    print(f"\nSimulated, with 95% intervals. {table.caption}\n")
    for row in result["policies"]:
        for key in ("weakest_point", "note"):
            if key in row:
                print(f"{row['name']}: {row[key]}")
    for line, _ in outcomes(result):
        print(line)
