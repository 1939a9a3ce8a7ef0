"""What colcon installed, against the source."""

import os
import subprocess
import sys
from dataclasses import asdict
from importlib import import_module
from pathlib import Path

import pytest
import yaml
from ament_index_python.packages import get_package_prefix
from halo_msgs.msg import GaitStatus

from halo_rom.model import bundle_files
from halo_rom.monitor.status import Level

SOURCE = Path(__file__).parents[3] / "src"
SHARED_SETTINGS = {
    "collect_server": ("servers", "CollectSettings"),
    "fit_server": ("servers", "TorchSettings"),
    "policy_server": ("servers", "TorchSettings"),
}


@pytest.mark.parametrize("path", sorted(SOURCE.glob("*/config/*.yaml")), ids=lambda path: path.stem)
def test_a_parameter_file_lists_each_parameter_at_its_default(path):
    module, name = SHARED_SETTINGS.get(path.stem, (path.stem, "Settings"))
    defaults = asdict(getattr(import_module(f"{path.parts[-3]}.nodes.{module}"), name)())
    listed = yaml.safe_load(path.read_text())["/**"]["ros__parameters"]
    assert listed == defaults
    assert all(type(listed[key]) is type(value) for key, value in defaults.items())


@pytest.mark.parametrize("package", [path.parent.name for path in SOURCE.glob("*/setup.py")])
def test_colcon_installs_the_packages_data(package):
    prefix, source = Path(get_package_prefix(package)), SOURCE / package
    (site,) = {path.parent for path in prefix.glob(f"**/*-packages/{package}")}
    files = [path.relative_to(source) for path in source.glob("*/**/*.*") if path.is_file()]
    data = [path for path in files if path.parts[0] == package and path.suffix != ".py"]
    shared = [path for path in files if path.parts[0] in ("config", "launch", "rviz")]
    wanted = [site / path for path in data] + [prefix / "share" / package / path for path in shared]
    assert [path for path in wanted if not path.exists() and "__pycache__" not in path.parts] == []


def test_launch_files_need_none_of_the_numerical_libraries(tmp_path):
    """`ros2 launch` may run under the system's Python, which lacks them."""
    bundle_files.write(tmp_path, {"robot": "mine"}, {"robot.yaml": b"model: robot_model.xml"})
    code = f"""
import sys, halo_train.nodes.graph
from halo_sim.nodes.graph import simulation
cases = ("g1", {{}}), (None, {{"system": "hopper"}}), (None, {{"model": "{tmp_path}"}})
for system, given in cases:
    graph = simulation(system)
    simulator, detector, _ = graph.processes(graph.parse(given))
assert simulator.parameters["system"] == detector.parameters["robot"]
assert open(detector.parameters["robot"]).read() == "model: robot_model.xml"
sys.exit('numpy' in sys.modules)"""
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path)}
    assert subprocess.run([sys.executable, "-c", code], env=environment).returncode == 0


def test_the_message_and_the_monitor_number_the_levels_alike():
    assert all(getattr(GaitStatus, level.name) == level for level in Level)
