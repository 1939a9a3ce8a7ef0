"""Set policies side by side: the push survived, the steps to recover and the slowest mode."""

import argparse
from collections.abc import Mapping
from typing import Any

from halo_impact_detector.common import options
from halo_impact_detector.common.errors import HaloError
from halo_sim.arguments import add_plugin_argument
from halo_train.arguments import add_ray_argument, runner_from_arguments

EXAMPLE = "halo compare g1 models/new_policy"
_LEAST_TRIALS = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "sources",
        nargs="+",
        metavar="DIR",
        help="a bundle made by `halo build`, or a policy export",
    )
    add(
        "--trials",
        type=options.count,
        default=96,
        metavar="N",
        help="pushes in each direction (default: 96)",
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


def run(args: argparse.Namespace) -> dict[str, Any]:
    from halo_train.evaluation.compare import compare, load_entrant

    if args.trials < _LEAST_TRIALS:
        raise HaloError(
            f"{args.trials} pushes tell nothing. Give --trials {_LEAST_TRIALS} or more."
        )
    entrants = [load_entrant(source, args.system, args.plugin) for source in args.sources]
    runner = runner_from_arguments(args)
    result = compare(entrants, trials=args.trials, force=args.force, seed=args.seed, runner=runner)
    columns = [_cells(row, result["recovery_force"]) for row in result["policies"]]
    labels = list(dict.fromkeys(k for c in sorted(columns, key=len, reverse=True) for k in c))
    table = [labels, *([column.get(label, "-") for label in labels] for column in columns)]
    widths = [max(map(len, column)) for column in table]
    for line in zip(*table, strict=True):
        print("   ".join(map(str.ljust, line, widths)).rstrip())
    print("\nSimulated pushes of 0.1 s. Half of trials survive the force shown; 95% intervals.")
    for row in result["policies"]:
        if "note" in row:
            print(f"{row['name']}: {row['note']}")
    return result


def _cells(row: Mapping[str, Any], force: float | None) -> dict[str, str]:
    def figure(value: float | None, form: str, interval: list[float] | None = None) -> str:
        if value is None:
            return "-"
        span = " ({} to {})".format(*(format(end, form) for end in interval)) if interval else ""
        return format(value, form) + span

    cells = {"": row["name"]}
    if "push_survived" in row:
        cells |= {"System": row["system"], "Speed, m/s": figure(row["speed"], ".2f")}
        for name, way in row["push_survived"].items():
            cells[f"Push survived {name}, N"] = figure(way["force"], ".0f", way["interval"])
        back, mode = row["recovery"], row.get("slowest_mode", {})
        cells |= {
            f"Steps to recover from {force:g} N": figure(
                back["steps"], ".1f", back["steps_interval"]
            ),
            "Trials that recover": figure(back["recovered_rate"], ".0%"),
            "Slowest mode, size per stride": figure(mode.get("per_stride"), ".2f"),
            "Slowest mode, half-life in s": figure(mode.get("half_life"), ".2f"),
        }
    return cells | {"The model's slowest mode, per stride": figure(row["latent_mode"], ".2f")}
