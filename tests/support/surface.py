"""Writes the public surface of the HALO that Python imports, as YAML: surface.py FILE

It makes each node to ask for its topics, so run it in a DDS domain of its own.
"""

import dataclasses
import inspect
import re
import runpy
import sys
import tempfile
from importlib import import_module
from pathlib import Path
from unittest import mock

import rclpy
import yaml

import halo_rom
from halo_impact_detector import cli
from halo_rom.nodes.graph import LIVE, REPLAY
from halo_sim.nodes.graph import simulation
from halo_train.nodes.graph import TRAINING

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

SOURCE = Path(halo_rom.__file__).parents[2]
PACKAGES = ("halo_impact_detector", "halo_rom", "halo_sim", "halo_train")
METHODS = {"Bundle": ("predict", "contains", "encode", "advance", "decode", "save")}
GRAPHS = {"g1_live": LIVE, "replay": REPLAY, "sim": simulation(), "train": TRAINING}
NEED_AN_INPUT = ("g1_bridge", "pipeline", "player")
"""Nodes that cannot be made without one. The others have the far end of their topics."""


def python():
    for package in map(import_module, PACKAGES):
        names = getattr(package, "__all__", [])
        yield package.__name__, names
        for name in names:
            member = getattr(package, name)
            if inspect.isfunction(member) or dataclasses.is_dataclass(member):
                yield from signature(name, member)
            for method in METHODS.get(name, ()):
                yield from signature(f"{name}.{method}", getattr(member, method))


def signature(name, function):
    words, required = [], []
    for place, entry in enumerate(inspect.signature(function).parameters.values()):
        default = "" if entry.default is entry.empty else f"={entry.default!r}"
        words.append(f"{'*' if entry.kind is entry.KEYWORD_ONLY else place} {entry.name}{default}")
        required += [] if default or entry.kind is entry.VAR_KEYWORD else [entry.name]
    yield f"{name}()", words
    yield f"{name}() requires", required


def verbs():
    for verb, parser in cli._parser()._subparsers._group_actions[0].choices.items():
        words = [f"argument {place + 1}" for place in range(len(parser._get_positional_actions()))]
        for action in parser._actions:
            for flag in action.option_strings:
                values = [""] if action.nargs == 0 else action.choices or ["VALUE"]
                words += [f"{flag} {value}".strip() for value in values]
        yield f"halo {verb}", words
        needed = [a for a in parser._actions if a.required and a.nargs != "*"]
        yield f"halo {verb} requires", [(a.option_strings or ["argument"])[0] for a in needed]


def files():
    project = tomllib.loads((SOURCE.parent / "pyproject.toml").read_text())["project"]
    yield "commands", list(project["scripts"])
    yield "extras", list(project["optional-dependencies"])
    for path in sorted(SOURCE.glob("*/config/*.yaml")):
        values = yaml.safe_load(path.read_text())["/**"]["ros__parameters"]
        yield f"{path.stem} parameters", [f"{k} {type(v).__name__}" for k, v in values.items()]
    for path in sorted(SOURCE.glob("*/launch/*.launch.py")):
        name = path.name.removesuffix(".launch.py")
        arguments = (GRAPHS.get(name) or simulation(name.removesuffix("_sim"))).arguments
        name = f"{path.parts[-3]} {path.name}"
        yield name, [f"{key}:={entry.default}" for key, entry in arguments.items()]
        yield f"{name} requires", [key for key, entry in arguments.items() if entry.required]
    for path in sorted(SOURCE.glob("halo_msgs/*/*.*")):
        # One word, since a field more or another order would make it another type.
        lines = filter(None, (re.sub("#.*", "", line).split() for line in path.open()))
        yield path.name, ["; ".join(map(" ".join, lines))]


def executables(package):
    with mock.patch("setuptools.setup") as setup:
        runpy.run_path(str(SOURCE / package / "setup.py"))
    for line in setup.call_args.kwargs["entry_points"]["console_scripts"]:
        name, module, function = re.split(" = |:", line)
        yield name, getattr(import_module(module), function)


def nodes(folder):
    settings = ("autostart:=true", "viewer:=false", f"out:={folder}")
    rclpy.init(args=["--ros-args", *(word for setting in settings for word in ("-p", setting))])
    for package in PACKAGES:
        programs = dict(executables(package))
        yield f"{package} executables", list(programs)
        for name, program in programs.items():
            if name not in NEED_AN_INPUT and hasattr(program, "args"):
                node = getattr(import_module(program.args[0]), program.args[1])()
                node.work()
                yield f"node {node.get_name()}", sorted(connections(node))


def connections(node):
    for kind in ("publisher", "subscriber", "service"):
        ask = getattr(node, f"get_{kind}_names_and_types_by_node")
        for name, (message, *_) in ask(node.get_name(), "/"):
            if not re.match("rcl_interfaces|action_msgs|type_description|tf2_msgs", message):
                yield f"{kind} {name} {message}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        surface = dict([*python(), *verbs(), *files(), *nodes(folder)])
    text = yaml.safe_dump(surface, default_flow_style=None, sort_keys=False, width=96)
    Path(sys.argv[1]).write_text(text)
