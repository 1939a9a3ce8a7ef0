"""Writes rosbag2 folders that `ros2 bag` and HALO both read."""

import math
import shutil
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.bags.sensor_messages import IMU, JOINT_STATE
from halo_impact_detector.recordings.unitree import wire
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples

_Self = TypeVar("_Self", bound="_Writer")
_ROS_NUMBERS = {"f": "float", "i": "int", "u": "uint"}


class _Writer:
    """A new MCAP bag, which is closed whole even when the block that writes it fails."""

    def __init__(self, path: str | Path, topics: dict[str, str]) -> None:
        from rosbags import rosbag2

        self.path = Path(path).expanduser()
        if self.path.exists():
            raise HaloError(f"{self.path} exists, and a bag is never overwritten. Name a new one.")
        self._topics = topics
        self._bag = rosbag2.Writer(self.path, version=8, storage_plugin=rosbag2.StoragePlugin.MCAP)
        self._bag.set_compression(rosbag2.CompressionMode.STORAGE, rosbag2.CompressionFormat.ZSTD)

    def __enter__(self: _Self) -> _Self:
        self._bag.open()
        self._connections = {
            kind: self._bag.add_connection(name, kind, typestore=typestore())
            for kind, name in self._topics.items()
        }
        return self

    def __exit__(self, *error: object) -> None:
        self._bag.close()


class BagWriter(_Writer):
    """Records samples on /joint_states and /imu/data. Use it as a context manager.

    Reading the bag gives the same values bit for bit, and the same times to the nanosecond.
    """

    def __init__(self, path: str | Path, robot: Robot) -> None:
        imu = {IMU: "/imu/data"} if robot.imu else {}
        super().__init__(path, {JOINT_STATE: "/joint_states"} | imu)
        self._robot = robot

    def write(self, samples: Samples) -> None:
        """Append (T,) samples."""
        types, names = typestore().types, list(self._robot.joint_names)
        header, clock = types["std_msgs/msg/Header"], types["builtin_interfaces/msg/Time"]
        quaternion, vector = (types[f"geometry_msgs/msg/{n}"] for n in ("Quaternion", "Vector3"))
        q, dq = (np.ascontiguousarray(values, float) for values in (samples.q, samples.dq))
        no_effort, unknown = np.zeros(0), np.zeros(9)
        imu = zip(samples.quat.tolist(), samples.gyro.tolist(), samples.accel.tolist(), strict=True)
        for k, ((w, x, y, z), gyro, accel) in enumerate(imu):
            fraction, whole = math.modf(samples.time[k])
            stamp = int(whole) * 10**9 + round(fraction * 1e9)
            time = clock(*divmod(stamp, 10**9))
            self._put(JOINT_STATE, stamp, header(time, ""), names, q[k], dq[k], no_effort)
            if self._robot.imu:
                turn, push = vector(*gyro), vector(*accel)
                fields = (quaternion(x, y, z, w), unknown, turn, unknown, push, unknown)
                self._put(IMU, stamp, header(time, self._robot.imu), *fields)

    def _put(self, kind: str, stamp: int, *fields: Any) -> None:
        data = typestore().serialize_cdr(typestore().types[kind](*fields), kind)
        self._bag.write(self._connections[kind], stamp, data)


class LowStateWriter(_Writer):
    """Records the robot's own messages on /lowstate, unchanged. Use it as a context manager."""

    def __init__(self, path: str | Path) -> None:
        super().__init__(path, {wire.ROS_TYPE: "/lowstate"})
        self.messages = 0

    def write(self, messages: Iterable[tuple[int, bytes]]) -> None:
        """Append times of receipt in nanoseconds, with their CDR bytes."""
        for received, data in messages:
            self._bag.write(self._connections[wire.ROS_TYPE], received, data)
            self.messages += 1

    def __exit__(self, *error: object) -> None:
        super().__exit__(*error)
        if not self.messages:  # An empty bag would only block the name for the next try.
            shutil.rmtree(self.path)


@cache
def typestore() -> Any:
    """Return rosbags' store of the standard ROS 2 messages and the vendor's LowState."""
    from rosbags.typesys import Stores, get_types_from_msg, get_typestore

    store = get_typestore(Stores.ROS2_HUMBLE)
    parts = {
        "IMUState": wire.LOWSTATE["imu_state"],
        "MotorState": wire.LOWSTATE["motor_state"].base,
    }
    for name, layout in (parts | {"LowState": wire.LOWSTATE}).items():
        lines = []
        for field in layout.names or ():
            base, shape = layout[field].base, layout[field].shape
            kind = next((n for n, part in parts.items() if part == base), None)
            kind = kind or f"{_ROS_NUMBERS[base.kind]}{8 * base.itemsize}"
            lines.append(f"{kind}{list(shape) if shape else ''} {field}")
        store.register(get_types_from_msg("\n".join(lines), f"unitree_hg/msg/{name}"))
    return store
