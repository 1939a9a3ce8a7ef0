"""The colcon build. Without ROS, install from the top-level pyproject.toml."""

from pathlib import Path

from setuptools import find_packages, setup

NAME = "halo_impact_detector"
NODES = ["detector", "g1_bridge", "player"]
DATA = [path for path in Path(NAME).rglob("*") if "__pycache__" not in path.parts]

setup(
    name=NAME,
    version="0.1.0",
    packages=find_packages(),
    package_data={NAME: [str(path.relative_to(NAME)) for path in DATA if path.is_file()]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        (f"share/{NAME}/config", [str(path) for path in Path("config").glob("*.yaml")]),
    ],
    entry_points={"console_scripts": [f"{node} = {NAME}.nodes.main:{node}" for node in NODES]},
    zip_safe=False,
)
