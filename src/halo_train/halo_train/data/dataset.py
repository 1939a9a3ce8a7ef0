"""A dataset: the touchdowns of many trials, stored as a folder of shards and an index."""

import json
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.atomic import replacing
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.common.json_values import plain
from halo_impact_detector.robots.packing import pack_robot, unpack_robot
from halo_impact_detector.robots.robot import Robot, load_robot, robot_names
from halo_train.rollouts.record import Trial, pack, unpack
from halo_train.rollouts.shards import read_shard, write_shard

INDEX = "dataset.json"
FORMAT_VERSION = 2
"""Version 1 has no robot's files, and no truth or faults in its shards."""


@dataclass(frozen=True)
class StateSpace:
    """What fitting needs to know of a robot."""

    robot: str
    feet: list[str]
    state_names: list[str]
    state_units: list[str]
    mirror: list[list[float]] | None = None
    """The index and the sign of `Robot.state_mirror`."""

    @classmethod
    def of(cls, robot: Robot) -> "StateSpace":
        """Describe a robot's pre-impact states."""
        parts = (robot.feet, robot.state_names, robot.state_units, robot.state_mirror)
        return cls(robot.name, *plain(parts))

    def mirror_arrays(self) -> tuple[Array, Array] | None:
        """Return `mirror` in the form of `Robot.state_mirror`."""
        if self.mirror is None:
            return None
        return np.array(self.mirror[0], int), np.array(self.mirror[1], float)


@dataclass(frozen=True)
class Dataset:
    """Trials of one robot."""

    space: StateSpace
    trials: list[Trial]
    info: dict[str, Any] = field(default_factory=dict)
    """Where they came from: "source" is "simulated" or "recorded"."""
    robot: Robot | None = None
    """None for plain arrays, and for a robot that is neither built in nor stored with the data."""
    held_out: list[Trial] = field(default_factory=list)
    """More trials, which only set the region's level and the thresholds. They are not stored."""

    def restricted_to(self, state_names: Sequence[str]) -> "Dataset":
        """Return the dataset with only these values of each state. It must have them all."""
        space = self.space
        columns = [space.state_names.index(name) for name in state_names]
        mirror = space.mirror and [
            [columns.index(int(space.mirror[0][column])) for column in columns],
            [space.mirror[1][column] for column in columns],
        ]
        units = [space.state_units[column] for column in columns]
        space = replace(space, state_names=list(state_names), state_units=units, mirror=mirror)
        trials, held_out = (
            [trial.with_states(trial.touchdowns["state"][:, columns]) for trial in some]
            for some in (self.trials, self.held_out)
        )
        return replace(self, space=space, trials=trials, held_out=held_out)

    def robot_files(self) -> dict[str, bytes]:
        """Return the files that bring the robot back. A built-in one needs none."""
        return pack_robot(self.robot) if self.robot else {}

    def save(self, folder: Path) -> None:
        """Write the dataset as one shard."""
        write_shard(folder / "trials.npz", pack(self.trials))
        write_index(folder, self.space, self.info, ["trials.npz"], self.robot_files())


def write_index(
    folder: Path,
    space: StateSpace,
    info: dict[str, Any],
    shards: Sequence[str],
    robot: Mapping[str, bytes],
) -> None:
    """Make a dataset of shards that are in the folder already. `robot` is from `pack_robot`."""
    for name, data in robot.items():
        with replacing(folder / name) as scratch:
            scratch.write_bytes(data)
    index = {"format_version": FORMAT_VERSION, **asdict(space), "info": info, "shards": shards}
    index["robot_files"] = list(robot)
    with replacing(folder / INDEX) as scratch:
        scratch.write_text(json.dumps(plain(index)) + "\n")


def is_dataset(path: Path) -> bool:
    """Return whether a path names a dataset, finished or not, rather than a recording."""
    return path.name == INDEX or (path / INDEX).is_file() or any(path.glob("shard-*.npz"))


def load_dataset(path: Path) -> Dataset:
    """Read a dataset's folder."""
    folder = path.parent if path.name == INDEX else path
    if not (folder / INDEX).is_file():
        raise HaloError(f"{folder} has no {INDEX}. Run `halo collect` again to finish it.")
    try:
        index = json.loads((folder / INDEX).read_bytes())
        version, info, shards = (index.pop(key) for key in ("format_version", "info", "shards"))
        if version not in range(1, FORMAT_VERSION + 1):
            raise HaloError(
                f"The dataset {folder} has format {version}, and this HALO reads "
                f"up to {FORMAT_VERSION}. Upgrade HALO."
            )
        trials = [t for name in shards for t in unpack(read_shard(folder / Path(name).name))]
        names = (Path(name).name for name in index.pop("robot_files", ()))
        robot = unpack_robot({name: (folder / name).read_bytes() for name in names})
        if robot is None and index["robot"] in robot_names():
            robot = load_robot(index["robot"])
        return Dataset(StateSpace(**index), trials, dict(info), robot)
    except (ValueError, KeyError, TypeError, AttributeError, OSError, EOFError) as error:
        raise _damaged(folder, error) from error
    except zipfile.BadZipFile as error:
        raise _damaged(folder, error) from error


def _damaged(folder: Path, error: Exception) -> HaloError:
    return HaloError(f"The dataset {folder} is damaged ({error}). Copy or collect it again.")
