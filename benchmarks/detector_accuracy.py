"""Scores the detector against the simulator's contact forces, on fresh noisy walks.

A true touchdown is the first sample with force on a foot after 0.1 s without any. A detection
matches one of the same foot within 60 ms. The first second, and a fall, are not scored.
"""

import argparse
from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any

import mujoco
import numpy as np

from halo_impact_detector.common import options, rotations
from halo_impact_detector.common.arrays import Array
from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.events import Touchdown
from halo_sim.policy.loading import load_matching
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.pushes import random_forces
from halo_sim.simulation.sensors import Truth
from halo_sim.simulation.simulator import SimOptions
from halo_sim.simulation.variation import Variation

SWING, WINDOW, FIRST, FALLING = 0.1, 0.06, 1.0, 0.5
SOURCES = {
    "steady": [(500, True)],
    "varied": [(500, True), (100, True), (50, True), (50, False)],
    "pushed": [(500, True), (50, True), (50, False)],
}
"""For each kind of walk, the rates in Hz to score at, and whether the accelerometer is kept."""


def joined(parts: tuple[Any, ...]) -> Any:
    """Join `Samples` or `Truth` along time."""
    columns = ([getattr(part, field.name) for part in parts] for field in fields(parts[0]))
    return type(parts[0])(*map(np.hstack, columns))


def true_touchdowns(time: Array, force: Array) -> Iterator[tuple[int, int]]:
    """Yield the sample and foot of each landing in (T, 2) forces."""
    for foot in range(2):
        loaded = np.flatnonzero(force[:, foot] > 0)
        yield from ((index, foot) for index in loaded[1:][np.diff(time[loaded]) > SWING])


def state_errors(loop: ClosedLoop, touchdown: Touchdown, qpos: Array, qvel: Array) -> list[float]:
    """Return the errors of the pelvis position in m and velocity in m/s."""
    model, robot = loop.sim.model, loop.sim.system.robot
    data = mujoco.MjData(model)
    data.qpos[:] = qpos
    mujoco.mj_kinematics(model, data)
    sole = data.site(robot.soles[robot.feet[1 - touchdown.foot]])
    turn = rotations.from_rotation_vector(np.array([0, 0, -np.arctan2(sole.xmat[3], sole.xmat[0])]))
    true = rotations.rotate(turn, np.stack([qpos[:3] - sole.xpos, qvel[:3]]))
    found = touchdown.state[:3], touchdown.state[len(qpos) : len(qpos) + 3]
    return list(np.linalg.norm(found - true, axis=1))


def score(loop: ClosedLoop, time: Array, truth: Truth, events: list[list[Any]]) -> str:
    """Return a row of the table."""
    true, false, errors = 0, 0, []
    for robot, stream in enumerate(events):
        low = np.flatnonzero(truth.base[robot, :, 2] < FALLING)
        last = time[low[0] if len(low) else -1] - 0.1
        unmatched = {id(event): event for event in stream if isinstance(event, Touchdown)}
        for index, foot in true_touchdowns(time, truth.foot_force[robot]):
            near = [
                t
                for t in unmatched.values()
                if t.foot == foot and abs(t.time - time[index]) <= WINDOW
            ]
            found = unmatched.pop(id(near[0])) if near else None
            if FIRST <= time[index] <= last:
                true += 1
                if found:
                    before = truth.qpos[robot, index - 1], truth.qvel[robot, index - 1]
                    delays = abs(found.time - time[index]), found.detected_at - time[index]
                    errors.append([*delays, *state_errors(loop, found, *before)])
        false += sum(FIRST <= touchdown.time <= last for touchdown in unmatched.values())
    timing, delay, position, velocity = np.transpose(errors)
    return (
        f"{true} | {len(errors) / true:.1%} | {false / true:.1%} | "
        f"{1e3 * np.quantile(timing, 0.95):.0f} ms | {1e3 * np.median(delay):.0f} ms | "
        f"{1e3 * np.median(position):.1f} mm | {np.median(velocity):.3f} m/s"
    )


def main() -> None:
    """Print one row for each kind of walk and sample rate."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--policy", help="a policy for the G1 (default: the shipped one)")
    parser.add_argument("--robots", type=options.count, default=24, help="walks of each kind")
    parser.add_argument("--seed", type=options.seed, default=1000)
    args = parser.parse_args()
    system, policy = load_matching("g1", args.policy, (), None)
    print("| Walks | Touchdowns | Found | False | Timing, p95 | Delay | Position | Velocity |")
    for number, kind in enumerate(SOURCES):
        variation = None if kind == "steady" else Variation()
        loop = ClosedLoop(
            system, policy, SimOptions(args.robots, (args.seed, number), None, variation)
        )
        rng, count = loop.sim.rng, args.robots
        if kind == "varied":
            loop.sim.command[:] = rng.uniform((-0.5, -0.3, -0.6), (1.0, 0.3, 0.6), (count, 3))
        if kind == "pushed":
            forces = random_forces(system, rng.uniform(100, 600, count), rng)
            loop.sim.push(np.arange(count), forces, rng.uniform(1.2, 1.8, count))
        steps = round((4 if kind == "pushed" else 8) / policy.layout.control_period)
        samples, truth = map(joined, zip(*(loop.step() for _ in range(steps)), strict=True))
        for rate, accelerometer in SOURCES[kind]:
            thinned = replace(samples, accel=accelerometer * samples.accel)[:, :: 500 // rate]
            events = Detector(system.robot, count).update(thinned)
            name = f"{kind}, {rate} Hz" + ("" if accelerometer else ", no accelerometer")
            print(f"| {name} | {score(loop, samples.time[0], truth, events)} |")


if __name__ == "__main__":
    main()
