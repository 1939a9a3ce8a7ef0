"""The bytes of `unitree_hg/msg/LowState`: its fixed layout, its CDR encoding and its CRC."""

import zlib
from collections.abc import Sequence

import numpy as np

from halo_impact_detector.common.arrays import Array

ROS_TYPE = "unitree_hg/msg/LowState"
_IMU = [
    ("quaternion", "<f4", 4),
    ("gyroscope", "<f4", 3),
    ("accelerometer", "<f4", 3),
    ("rpy", "<f4", 3),
    ("temperature", "<i2"),
]
_MOTOR = [
    ("mode", "u1"),
    ("q", "<f4"),
    ("dq", "<f4"),
    ("ddq", "<f4"),
    ("tau_est", "<f4"),
    ("temperature", "<i2", 2),
    ("vol", "<f4"),
    ("sensor", "<u4", 2),
    ("motorstate", "<u4"),
    ("reserve", "<u4", 4),
]
LOWSTATE = np.dtype(
    [
        ("version", "<u4", 2),
        ("mode_pr", "u1"),
        ("mode_machine", "u1"),
        ("tick", "<u4"),
        ("imu_state", np.dtype(_IMU, align=True)),
        ("motor_state", np.dtype(_MOTOR, align=True), 35),
        ("wireless_remote", "u1", 40),
        ("reserve", "<u4", 4),
        ("crc", "<u4"),
    ],
    align=True,
)
"""The vendor's C struct, over which the CRC runs."""

# CDR aligns fields and not structs, so the first motor's mode directly follows the IMU. That
# saves four bytes, and the header takes four: from there on, the offsets are the struct's.
_SIZE, _IMU_END, _FIRST_MODE, _FIRST_Q = LOWSTATE.itemsize, 70, 72, 76
_CDR, _CDR2 = b"\x00\x01", b"\x00\x07"
_PADDING = np.r_[10, 11, 70, 71, (73 + 56 * np.arange(35)[:, None] + np.arange(3)).ravel()]
_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def as_cdr(data: bytes) -> bytes | None:
    """Return a serialised message as `decode` takes it, or None if it is no LowState."""
    if data[:2] == _CDR2:
        # XCDR2 puts the motor array's length in bytes before the first motor's mode.
        data = _CDR + data[2:74] + data[80:82] + data[84:]
    return data[:_SIZE] if data[:2] == _CDR and _SIZE <= len(data) <= _SIZE + 4 else None


def decode(messages: Sequence[bytes]) -> Array:
    """Return the (N,) `LOWSTATE` records of messages that `as_cdr` returned."""
    raw = np.frombuffer(bytearray().join(messages), np.uint8).reshape(-1, _SIZE)
    raw[:, :_IMU_END] = raw[:, 4 : 4 + _IMU_END]
    raw[:, _FIRST_MODE] = raw[:, 4 + _IMU_END]
    raw[:, _PADDING] = 0
    return raw.view(LOWSTATE)[:, 0]


def encode(states: Array) -> list[bytes]:
    """Serialise (N,) `LOWSTATE` records."""
    struct = _bytes(states)
    raw = struct.copy()
    raw[:, :_FIRST_Q] = 0
    raw[:, 1] = _CDR[1]
    raw[:, 4 : 4 + _IMU_END] = struct[:, :_IMU_END]
    raw[:, 4 + _IMU_END] = struct[:, _FIRST_MODE]
    return [row.tobytes() for row in raw]


def crc(states: Array) -> Array:
    """Return the vendor's checksum of (N,) records: CRC-32/MPEG-2 over every word but the last."""
    # zlib's CRC has the same polynomial, but takes bits in the opposite order and ends inverted.
    words = memoryview(_mirrored(_bytes(states).view("<u4")))
    sums = [zlib.crc32(words[at : at + _SIZE - 4]) for at in range(0, len(words), _SIZE)]
    return np.frombuffer(_mirrored(~np.array(sums, "<u4")), "<u4")


def _mirrored(words: Array) -> bytes:
    return words.byteswap().tobytes().translate(_REVERSED_BITS)


def _bytes(states: Array) -> Array:
    # Copying by field would leave the padding undefined, and the CRC covers it.
    raw = states.view(f"V{_SIZE}").copy().view(np.uint8).reshape(-1, _SIZE)
    raw[:, _PADDING] = 0
    return raw
