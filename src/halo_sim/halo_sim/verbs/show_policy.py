"""Print what HALO understands of a policy, as a policy.yaml to edit.

Saved beside the network, that file goes before whatever else describes the policy. If the export
leaves too much open, it is a template, and the exit status is 1.
"""

import argparse
import os
import sys
from pathlib import Path
from typing import Any

from halo_impact_detector.common.errors import HaloError
from halo_sim.arguments import add_plugin_argument

EXAMPLE = "halo show-policy g1 --policy logs/my_run --out logs/my_run/policy.yaml"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("system", metavar="SYSTEM", help="a built-in name such as g1, or the path of a robot YAML")
    text = "an ONNX or TorchScript file, its folder or its settings (default: the shipped policy)"
    add("--policy", metavar="P", help=text)
    add_plugin_argument(parser)
    add("--robot-model", metavar="MJCF", help="check the policy against your own model")
    add("--out", type=Path, metavar="FILE", help="write this new file, in place of printing")


def run(args: argparse.Namespace) -> dict[str, Any]:
    from halo_sim.policy.description.template import UndescribedError
    from halo_sim.policy.description.writer import as_text, settings_of
    from halo_sim.policy.loading import load_matching

    if args.out is not None and args.out.exists():
        raise HaloError(f"{args.out} exists, and may hold your edits. Remove it, or name another.")
    try:
        system, policy = load_matching(args.system, args.policy, args.plugin, args.robot_model)
        network, name, notes = policy.path, system.name, list(policy.notes)
        settings, comments, complete = settings_of(policy.layout, network.name), notes, True
    except UndescribedError as error:
        network, name, notes = error.network, args.system, [error.cause]
        settings, comments, complete = error.settings, error.comments, False
        print(error.cause, file=sys.stderr)
    if args.out is not None:
        settings = settings | {"network": os.path.relpath(network, args.out.parent)}
    text = as_text(settings, comments)
    if args.out is not None:
        args.out.write_text(text, encoding="utf-8")
        print(f"Wrote {args.out}.")
    elif not args.json:
        print(text, end="")
    return {"ok": complete, "system": name, "network": str(network), "notes": notes, "yaml": text}
