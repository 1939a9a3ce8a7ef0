import numpy as np
import pytest

from halo_impact_detector.recordings.bags.writer import typestore
from halo_impact_detector.recordings.unitree import wire


def fill(records, rng):
    for name in records.dtype.names:
        if records[name].dtype.names:
            fill(records[name], rng)
        else:
            records[name] = rng.uniform(1, 120, records[name].shape)


@pytest.fixture
def states():
    records = np.zeros(3, wire.LOWSTATE)
    fill(records, np.random.default_rng(0))
    return records


def assert_fields_equal(message, record):
    for name in record.dtype.names:
        ours, theirs = record[name], getattr(message, name)
        if name == "motor_state":
            for motor, our_motor in zip(theirs, ours, strict=True):
                assert_fields_equal(motor, our_motor)
        elif name == "imu_state":
            assert_fields_equal(theirs, ours)
        else:
            assert np.array_equal(list(theirs) if ours.shape else theirs, ours), name


def test_rosbags_reads_every_field_and_writes_the_same_bytes(states):
    for record, data in zip(states, wire.encode(states), strict=True):
        message = typestore().deserialize_cdr(data, wire.ROS_TYPE)
        assert_fields_equal(message, record)
        assert bytes(typestore().serialize_cdr(message, wire.ROS_TYPE)) == data
        assert len(data) == 2092


@pytest.mark.parametrize("xcdr2", [False, True])
def test_the_vendors_sdk_agrees_on_every_field_and_on_the_crc(states, xcdr2):
    idl = pytest.importorskip("unitree_sdk2py.idl.unitree_hg.msg.dds_")
    from unitree_sdk2py.utils.crc import CRC

    for data in wire.encode(states):
        message = idl.LowState_.deserialize(data)
        decoded = wire.decode([wire.as_cdr(message.serialize(use_version_2=xcdr2))])
        assert_fields_equal(message, decoded[0])
        assert wire.crc(decoded)[0] == CRC().Crc(message)


def test_the_crc_is_polynomial_division_of_the_words_most_significant_bit_first(states):
    remainder = 0xFFFFFFFF
    for word in np.frombuffer(states[:1].data, "<u4")[:-1].tolist():
        remainder ^= word
        for _ in range(32):
            remainder = (remainder << 1) ^ (0x104C11DB7 if remainder >> 31 else 0)
    assert wire.crc(states)[0] == remainder


def test_what_a_sender_leaves_in_the_padding_does_not_change_the_crc(states):
    data = bytearray(wire.encode(states)[0])
    for offset in (14, 15, 75, 129, 130, 131):
        data[offset] = 0xAB
    assert wire.crc(wire.decode([bytes(data)]))[0] == wire.crc(states)[0]


@pytest.mark.parametrize("data", [b"", b"\0\1\0\0" + bytes(1176), bytes(2092), b"\0\1" * 1500])
def test_another_layout_is_not_taken_for_lowstate(data):
    assert wire.as_cdr(data) is None
