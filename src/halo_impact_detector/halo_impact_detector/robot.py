"""A robot is data: a model file and a short YAML."""

from dataclasses import dataclass
from pathlib import Path

import mujoco
import yaml

from halo_impact_detector.errors import unknown

_BUILT_IN = Path(__file__).parent / "robots"


@dataclass(frozen=True)
class Robot:
    name: str
    model_path: Path
    joint_names: tuple[str, ...]
    imu: str | None
    soles: dict[str, str]


def load_robot(name: str) -> Robot:
    path = _BUILT_IN / f"{name}.yaml"
    if not path.is_file():
        raise unknown("robot", name, sorted(p.stem for p in _BUILT_IN.glob("*.yaml")))
    config = yaml.safe_load(path.read_text())
    model_path = path.parent / config["model"]
    model = mujoco.MjModel.from_xml_path(str(model_path))
    joints = [model.joint(i).name for i in range(model.njnt) if model.jnt_type[i] != 0]
    return Robot(
        config["name"], model_path, tuple(joints), config.get("imu"), config.get("soles", {})
    )
