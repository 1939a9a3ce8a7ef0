"""The mistakes that logs are known to hold, each as the mapping that would mend it."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import permutations, product
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.checks.sensors import Rates
from halo_impact_detector.recordings.joints import match
from halo_impact_detector.recordings.mapping.orders import joint_orders
from halo_impact_detector.robots.robot import Robot


@dataclass(frozen=True)
class Change:
    """One guess at what is wrong."""

    cause: str
    """A clause, such as "the gyro is in degrees a second"."""
    mapping: dict[str, Any]


SWAPPED_LEGS = Change("the left and right legs are swapped", {"joints": "swapped_legs"})
_RIGHT, _HALF = round(math.pi / 2, 5), round(math.pi, 5)
_TURNS = (0.0, _HALF, _RIGHT, -_RIGHT)
MOUNTS = [
    *([roll, 0.0, yaw] for roll, yaw in product(_TURNS, _TURNS)),
    *([0.0, pitch, yaw] for pitch, yaw in product(_TURNS[2:], _TURNS)),
][1:]
"""Roll, pitch and yaw of the other 23 ways to mount an IMU square."""
OF_QUATERNION = [
    Change("the quaternion is stored as x, y, z, w", {"quat": {"order": "xyzw"}}),
    Change("the quaternion's w, x, y, z fill the fields x, y, z, w", {"quat": {"order": "zwxy"}}),
    Change("the quaternion turns the world into the IMU's frame", {"quat": {"invert": True}}),
    Change(
        "the quaternion is stored as x, y, z, w, and turns the world into the IMU's frame",
        {"quat": {"order": "xyzw", "invert": True}},
    ),
]
ACCEL_IN_G = Change("the accelerometer is in g", {"accel": {"unit": "g"}})
ACCEL_REVERSED = Change("the accelerometer reads down at rest", {"accel": {"scale": -1}})
NO_ACCEL = Change(
    "the accelerometer is not the specific force in the IMU's frame, and HALO can do without it",
    {"accel": "none"},
)
NO_VELOCITIES = Change("the velocities are wrong, and HALO can derive them", {"dq": "none"})
DEGREES = [
    Change("the angles are in degrees", {"q": {"unit": "deg"}}),
    Change("the joints are in degrees", {"q": {"unit": "deg"}, "dq": {"unit": "deg/s"}}),
]
_UNITS = {"deg/s": ("degrees a second", math.pi / 180, 0.2), "rpm": ("rpm", math.pi / 30, 0.02)}
_ROUND = np.array([1.0, 1.25, 2, 2.5, 4, 5, 8, 10])
_WHAT = {"gyro": "the gyro is", "dq": "the joint velocities are"}


def of_scale(quantity: str, rates: list[Rates]) -> list[Change]:
    """Return the unit or the scale that fits a rate's ratio to the slopes."""
    ratio = _ratio(rates)
    if math.isnan(ratio):
        return []
    for unit, (words, size, leeway) in _UNITS.items():
        if abs(ratio / size - 1) < leeway:
            return [Change(f"{_WHAT[quantity]} in {words}", {quantity: {"unit": unit}})]
    scale = _rounded(ratio)
    return [Change(f"{_WHAT[quantity]} scaled by {1 / scale:.3g}", {quantity: {"scale": scale}})]


def of_clock(gyro: list[Rates], joints: list[Rates]) -> list[Change]:
    """Return the clock's scale, if the gyro and the joints' velocities are off by the same."""
    ratio = _ratio(joints)
    if not (ratio > 0 and abs(_ratio(gyro) / ratio - 1) < 0.25):
        return []
    scale = _rounded(ratio)
    return [
        Change(f"the clock runs at {1 / scale:.3g} times real time", {"time": {"scale": scale}})
    ]


def of_gyro_axes(rates: list[Rates]) -> list[Change]:
    """Return the order and signs of the gyro's axes that best fit the orientation."""
    alike = np.sum([each.sums.T @ each.slopes for each in rates], axis=0)
    order = max(permutations(range(3)), key=lambda order: np.abs(alike[range(3), order]).sum())
    signs = np.where(alike[range(3), order] < 0, -1, 1).tolist()
    entry = {"order": "".join("xyz"[axis] for axis in order), "scale": signs}
    return [Change("the gyro's axes are not the orientation's", {"gyro": entry})]


def of_joints(robot: Robot) -> list[Change]:
    """Return the known orders and default poses, and reversed joints of the legs."""
    names, isaac = robot.joint_names, joint_orders(robot)["isaaclab"]
    found = [
        SWAPPED_LEGS,
        Change("the joints are in Isaac Lab's order", {"joints": "isaaclab"}),
        Change(
            "the joints are in the model's order under Isaac Lab's names",
            {"joints": [names[isaac.index(name)] for name in names]},
        ),
        Change("the joints are in alphabetical order", {"joints": sorted(names)}),
        *_of_default_poses(robot),
    ]
    left, right = (
        [link.joint for link in chain if link.joint]
        for chain in (robot.biped.chains()[:2] if robot.biped else ([], []))
    )
    own = [joint for joint in left if joint not in right], [j for j in right if j not in left]
    if min(map(len, own)) > 3:
        for order in list(permutations(range(3)))[1:]:
            moved = {leg[at]: leg[to] for leg in own for at, to in enumerate(order)}
            cause = "the hips' joints are in another order, as they are on another robot"
            found.append(Change(cause, {"joints": [moved.get(name, name) for name in names]}))
    for joints in [*([name] for name in own[0] + own[1]), *zip(*own, strict=False)]:
        signs = {"scale": dict.fromkeys(joints, -1)}
        found.append(
            Change(f"the sign of {' and '.join(joints)} is reversed", {"q": signs, "dq": signs})
        )
    return found


def of_imu(robot: Robot) -> list[Change]:
    """Return the other places and ways in which the IMU may be mounted."""
    places = [
        Change(f"the IMU is the one at {moved.imu}", {"imu_frame": moved.imu})
        for moved in other_imus(robot)
    ]
    return places + [Change("the IMU is mounted turned", {"imu_rpy": rpy}) for rpy in MOUNTS]


def other_imus(robot: Robot) -> list[Robot]:
    """Return the robot with its IMU at each other IMU frame whose joints were recorded."""
    found = []
    for name in robot.frames:
        if "imu" in name.casefold() and name != robot.imu:
            with suppress(HaloError):
                found.append(robot.with_imu(name))
    return found


def _of_default_poses(robot: Robot) -> list[Change]:
    found = []
    for name, pose in _default_poses().items():
        values = {
            f"{side}_{joint}": value[index] if isinstance(value, list) else value
            for joint, value in (pose["legs"] | pose["arms"]).items()
            for index, side in enumerate(("left", "right"))
        }
        places = match(robot, list(values))
        if set(range(2 * len(pose["legs"]))) <= set(places.values()):
            offsets = {joint: list(values.values())[at] for joint, at in places.items()}
            cause = (
                f"the angles are offsets from a default pose. The known one that fits best is "
                f"{name}; put in your policy's own if it differs"
            )
            found.append(Change(cause, {"q": {"offset": offsets}}))
    return found


@cache
def _default_poses() -> dict[str, Any]:
    return dict(yaml.safe_load(Path(__file__).with_name("default_poses.yaml").read_bytes()))


def _ratio(rates: list[Rates]) -> float:
    """Return the slopes over the rates, in a way that the rates' own noise does not bias."""
    slopes, sums = (np.concatenate([getattr(r, n) for r in rates]) for n in ("slopes", "sums"))
    ratio = float(np.nansum(slopes**2) / np.nansum(slopes * sums))
    return ratio if 1e-9 < abs(ratio) < 1e9 else math.nan


def _rounded(ratio: float) -> float:
    """Return the round number within 10% of a ratio, or else its first three digits."""
    options = _ROUND * 10.0 ** math.floor(math.log10(abs(ratio))) * math.copysign(1, ratio)
    nearest = options[np.abs(options / ratio - 1).argmin()]
    return float(f"{nearest if abs(nearest / ratio - 1) < 0.1 else ratio:.3g}")
