"""The `halo` command. Each installed package adds the modules of its `verbs` folder."""

import argparse
import contextlib
import importlib
import importlib.util
import io
import json
import os
import pkgutil
import re
import shlex
import sys
from collections.abc import Iterator, Sequence
from types import ModuleType

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.common.json_values import plain

_PACKAGES = ("halo_impact_detector", "halo_rom", "halo_sim", "halo_train")
_EXTRAS = {
    "train": ("torch", "rsl_rl", "tensordict", "matplotlib", "pytorch_optimizer"),
    "unitree": ("unitree_sdk2py", "cyclonedds"),
    "ray": ("ray",),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run one verb, and return the exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    args = _parser().parse_args(words)
    args.command_line = shlex.join(["halo", *words])
    if isinstance(sys.stdout, io.TextIOWrapper):  # A user's names may not fit its encoding.
        sys.stdout.reconfigure(errors="backslashreplace")
    result = None
    try:
        with contextlib.redirect_stdout(sys.stderr if args.json else sys.stdout):
            result = args.verb_module.run(args)
        if args.json:
            print(json.dumps(plain(result or {})))
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (HaloError, OSError) as error:
        return _fail(args.verb, str(error))
    except ModuleNotFoundError as error:
        for extra, modules in _EXTRAS.items():
            if (error.name or "").partition(".")[0] in modules:
                remedy = f"In HALO's checkout, run: pip install '.[{extra}]'"
                return _fail(args.verb, f"This needs the '{extra}' extra. {remedy}")
        raise
    except KeyboardInterrupt:
        print(f"\nhalo {args.verb}: interrupted.", file=sys.stderr)
        return 130
    return int(result is not None and result.get("ok") is False)


def _fail(verb: str, message: str) -> int:
    print(f"halo {verb}: {message}", file=sys.stderr)
    return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="halo", description="Learn whether a gait is stable, and when it stops being so."
    )
    verbs = parser.add_subparsers(dest="verb", metavar="VERB", required=True)
    for name, module in _verbs():
        summary = (module.__doc__ or "").strip()
        verb = verbs.add_parser(
            name,
            help=summary.partition("\n")[0],
            description=summary,
            epilog=f"example:\n  {module.EXAMPLE}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        # argparse would take a value such as -200,0@3 for an option.
        verb._negative_number_matcher = re.compile(r"^-\.?\d")
        module.add_arguments(verb)
        verb.add_argument("--json", action="store_true", help="print one JSON object")
        verb.set_defaults(verb_module=module)
    return parser


def _verbs() -> Iterator[tuple[str, ModuleType]]:
    for package in filter(importlib.util.find_spec, _PACKAGES):
        folder = importlib.import_module(f"{package}.verbs")
        for module in pkgutil.iter_modules(folder.__path__):
            if not module.name.startswith("_"):
                name = f"{folder.__name__}.{module.name}"
                yield module.name.replace("_", "-"), importlib.import_module(name)


if __name__ == "__main__":
    sys.exit(main())
