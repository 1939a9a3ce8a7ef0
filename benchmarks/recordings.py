"""`halo detect` on a 500 Hz recording in each format, and on one ten times as long.

Each figure is for a whole process, start-up included. A bag is also put beside the time that
rosbags takes merely to iterate over it: the two run three times in turn, and the quickest counts.

Usage: python benchmarks/recordings.py [SECONDS [FORMAT ...]]   (the shorter length; default 60)
"""

import json
import struct
import subprocess
import sys
import tempfile
from dataclasses import fields, replace
from pathlib import Path

import h5py
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from rosbags import rosbag1, rosbag2
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore

from halo_impact_detector.recordings.bags.writer import BagWriter, LowStateWriter, typestore
from halo_impact_detector.recordings.unitree import wire
from halo_impact_detector.recordings.unitree.encoder import to_lowstate
from halo_impact_detector.samples import Samples
from halo_sim.policy.loading import load_policy
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.systems.system import load_system

ROUND = 12
"""Seconds of simulated walking that the recordings repeat."""
BAGS = ("LowState", "JointState", "ROS1")
DETECT = """
from halo_impact_detector.cli import main
main(["detect", sys.argv[1], "--out", sys.argv[2], "--json"])
"""
ITERATE = """
from pathlib import Path
from rosbags.highlevel import AnyReader
with AnyReader([Path(sys.argv[1])]) as reader:
    print(sum(1 for _ in reader.messages()))
"""
# The kernel's own peak, since getrusage would count the parent's memory too.
USAGE = """
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(time.process_time(), int(peak.split()[1]) / 1024)
"""


def write_lowstate(path, robot, chunks):
    with LowStateWriter(path) as bag:
        for chunk in chunks:
            received = np.rint(chunk.time * 1e9).astype(int).tolist()
            bag.write(zip(received, wire.encode(to_lowstate(chunk, robot, 1)), strict=True))


def write_joint_state(path, robot, chunks):
    bag = rosbag2.Writer(path, version=8, storage_plugin=rosbag2.StoragePlugin.MCAP)
    bag.set_compression(rosbag2.CompressionMode.STORAGE, rosbag2.CompressionFormat.ZSTD)
    write_restamped(bag, typestore(), lambda data, _: data, robot, chunks)


def write_ros1(path, robot, chunks):
    noetic = get_typestore(Stores.ROS1_NOETIC)
    write_restamped(rosbag1.Writer(path), noetic, typestore().cdr_to_ros1, robot, chunks)


def write_restamped(bag, store, convert, robot, chunks):
    """Serialise only the first round, and write it again with each later round's stamps."""
    with tempfile.TemporaryDirectory() as folder:
        with BagWriter(Path(folder, "round"), robot) as first:
            first.write(chunks[0])
        with AnyReader([first.path]) as reader, bag:
            topics = {
                c.id: bag.add_connection(c.topic, c.msgtype, typestore=store)
                for c in reader.connections
            }
            messages = [(c.id, at, bytes(convert(d, c.msgtype))) for c, at, d in reader.messages()]
            for number, chunk in enumerate(chunks):
                for topic, at, data in messages[: 2 * len(chunk.time)]:
                    at += number * ROUND * 10**9
                    stamp = struct.pack("<II", *divmod(at, 10**9))
                    bag.write(topics[topic], at, data[:4] + stamp + data[12:])


def write_csv(path, robot, chunks):
    write_text(path, columns(joined(chunks)))


def write_segments(path, robot, chunks):
    path.mkdir()
    for number, chunk in enumerate(chunks):
        write_csv(path / f"{number}.csv", robot, [chunk])


def write_export(path, robot, chunks):
    samples = joined(chunks)
    states, table = to_lowstate(samples, robot, 1), {"log_time": samples.time}
    table |= {name: states[name] for name in ("tick", "mode_machine")}
    for name in ("q", "dq"):
        table |= {f"motor_state.{k}.{name}": states["motor_state"][name][:, k] for k in range(29)}
    for name in ("quaternion", "gyroscope", "accelerometer"):
        table |= {f"imu_state.{name}.{k}": v for k, v in enumerate(states["imu_state"][name].T)}
    write_text(path, table)


def write_hdf5(path, robot, chunks):
    with h5py.File(path, "w") as file:
        for name, values in vars(joined(chunks)).items():
            file.create_dataset(name, data=values, compression="lzf")


def write_parquet(path, robot, chunks):
    pq.write_table(pa.table(columns(joined(chunks))), path)


def write_npz(path, robot, chunks):
    np.savez(path, **vars(joined(chunks)))


FORMATS = {
    "LowState": ("", write_lowstate),
    "JointState": ("", write_joint_state),
    "ROS1": (".bag", write_ros1),
    "CSV": (".csv", write_csv),
    "segments": ("", write_segments),
    "export": (".csv", write_export),
    "HDF5": (".h5", write_hdf5),
    "Parquet": (".parquet", write_parquet),
    "npz": (".npz", write_npz),
}


def joined(chunks):
    return Samples(*(np.concatenate([getattr(c, f.name) for c in chunks]) for f in fields(Samples)))


def columns(samples):
    arrays = {name: values for name, values in vars(samples).items() if name != "time"}
    numbered = {f"{n}_{k}": column for n, v in arrays.items() for k, column in enumerate(v.T)}
    return {"time": samples.time} | numbered


def write_text(path, table):
    rows = np.column_stack(list(table.values()))
    np.savetxt(path, rows, "%.7g", ",", header=",".join(table), comments="")


def measure(program, path):
    """Return what a program prints, its CPU seconds and its peak MiB."""
    code = f"import sys, time\n{program}{USAGE}"
    command = [sys.executable, "-c", code, path, path.with_name("touchdowns.csv")]
    done = subprocess.run(command, text=True, capture_output=True, check=True)
    result, usage = done.stdout.splitlines()
    return json.loads(result), *map(float, usage.split())


def main(short="60", *formats):
    system = load_system("g1")
    loop = ClosedLoop(system, load_policy(system))
    walk, compiled = joined([loop.step()[0][0] for _ in range(50 * ROUND)]), False
    with tempfile.TemporaryDirectory() as folder:
        for name in formats or FORMATS:
            (suffix, write), results = FORMATS[name], []
            for seconds in (int(short), 10 * int(short)):
                rounds = (replace(walk, time=walk.time + at) for at in range(0, seconds, ROUND))
                path = Path(folder, f"{name}{seconds}{suffix}")
                write(path, system.robot, [chunk[chunk.time < seconds] for chunk in rounds])
                compiled = compiled or measure(DETECT, path)  # The first run ever compiles.
                programs = [DETECT, ITERATE] * 3 if name in BAGS else [DETECT]
                runs = [measure(program, path) for program in programs]
                summary, cpu, peak = min(runs[::2], key=lambda run: run[1])
                results.append((cpu, peak))
                line = (
                    f"{name}, {seconds} s, {summary['touchdowns']} touchdowns: {cpu:.1f} s of CPU"
                )
                line += f" ({seconds / cpu:.0f}x real time), {peak:.0f} MiB"
                if name in BAGS:
                    bare = min(run[1] for run in runs[1::2])
                    line += f"; {cpu / bare:.2f}x the {bare:.1f} s of bare iteration"
                print(line, flush=True)
            cpu, peak = np.divide(*results[::-1])
            print(f"{name}, ten times as long: {cpu:.1f}x the time, {peak:.2f}x the memory")


if __name__ == "__main__":
    main(*sys.argv[1:])
