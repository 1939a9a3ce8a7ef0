"""Decoding LowState with NumPy, against the vendor's SDK. Needs the `unitree` extra.

Usage: python benchmarks/lowstate.py
"""

import time

import numpy as np
from unitree_sdk2py.idl.unitree_hg.msg.dds_ import LowState_
from unitree_sdk2py.utils.crc import CRC

from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.unitree import wire
from halo_impact_detector.recordings.unitree.decoder import LowStateDecoder
from halo_impact_detector.robots.robot import load_robot

COUNT = 1000


def fill(records, rng):
    for name in records.dtype.names:
        if records[name].dtype.names:
            fill(records[name], rng)
        else:
            records[name] = rng.uniform(1, 120, records[name].shape)


def identical(message, record):
    if record.dtype.names is None:
        return np.array_equal(list(message) if record.shape else message, record)
    if record.shape:
        return all(map(identical, message, record))
    return all(identical(getattr(message, name), record[name]) for name in record.dtype.names)


def microseconds(work):
    """CPU time a message, the best of three."""
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return 1e6 * min(times) / COUNT


def main():
    states, robot = np.zeros(COUNT, wire.LOWSTATE), load_robot("g1_29dof")
    fill(states, np.random.default_rng(0))
    states["mode_pr"], states["mode_machine"], states["tick"] = 0, 5, 1 + np.arange(COUNT)
    states["crc"] = wire.crc(states)
    data, crc = wire.encode(states), CRC().Crc
    theirs = [LowState_.deserialize(each) for each in data]
    same = all(map(identical, theirs, wire.decode(data)))
    print(f"{COUNT} random messages. Every field identical: {same}.", end=" ")
    print(f"Every CRC identical: {all(crc(message) == message.crc for message in theirs)}.")

    def unpack(size):
        for at in range(0, COUNT, size):
            wire.decode([wire.as_cdr(each) for each in data[at : at + size]])

    def to_samples(size):
        decoder = LowStateDecoder(Notes(), robot)
        for at in range(0, COUNT, size):
            decoder.decode([(0, each) for each in data[at : at + size]])

    plain = microseconds(lambda: [LowState_.deserialize(each).tick for each in data])
    checked = microseconds(lambda: [crc(LowState_.deserialize(each)) for each in data])
    for name, sdk, work in (("decode", plain, unpack), ("CRC to samples", checked, to_samples)):
        for size in (1, 4, 1000):
            ours = microseconds(lambda work=work, size=size: work(size))
            print(f"{name}, {size} at a time: {ours:.1f} us, SDK {sdk:.0f} us, {sdk / ours:.0f}x")


if __name__ == "__main__":
    main()
