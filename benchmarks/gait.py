"""Does a biped's policy walk, stand, turn and take a push? All from the simulator's truth.

python benchmarks/gait.py g1 --seed 2026
"""

import argparse
import json

import mujoco
import numpy as np

from halo_impact_detector.common import rotations
from halo_sim.arguments import add_system_arguments, system_from_arguments
from halo_sim.running.gait_check import forward_speed
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.pushes import random_forces
from halo_sim.simulation.simulator import SimOptions

SETTLED = 2.0
"""Seconds that a random start gets to become a gait."""
LEAST_FLIGHT = 0.06
"""Seconds without load that make a swing. Anything shorter is a bounce."""
PUSH, TURN = 200.0, 0.5


class Soles:
    """Measures the height of each foot's lowest point, taking its contact shapes as spheres."""

    def __init__(self, sim):
        self.model, self.data = sim.model, mujoco.MjData(sim.model)
        touches = (self.model.geom_contype & self.model.geom("floor").conaffinity) != 0
        bodies = [self.model.body(foot).id for foot, _ in sim.system.contacts]
        self.geoms = np.array(
            [np.flatnonzero(touches & (self.model.geom_bodyid == b)) for b in bodies]
        )

    def heights(self, qpos):
        centres = np.empty((len(qpos), self.model.ngeom))
        for robot, pose in enumerate(qpos):
            self.data.qpos[:] = pose
            mujoco.mj_kinematics(self.model, self.data)
            centres[robot] = self.data.geom_xpos[:, 2]
        return (centres - self.model.geom_size[:, 0])[:, self.geoms].min(axis=2)


def episode(loop, seconds):
    """Run a batch, and return what each robot did. Steps and rates count once it has settled."""
    sim, period, soles = loop.sim, loop.policy.layout.control_period, Soles(loop.sim)
    flight, peak = np.zeros((2, sim.count, 2))
    last_foot, clearances = np.full(sim.count, -1), []
    speed, turned, steps, repeats = np.zeros((4, sim.count))
    for tick in range(round(seconds / period)):
        heading = rotations.yaw(sim.physics.qpos[:, 3:7])
        if tick == round(SETTLED / period):
            origin = sim.physics.qpos[:, :2].copy()
        _, truth = loop.step()
        sim.paused |= truth.base[..., 2].min(axis=1) < sim.system.fall_height
        speed += forward_speed(truth, sim.model.opt.timestep) * period / seconds
        loaded = truth.foot_force.max(axis=1) > 0
        if tick >= round(SETTLED / period):
            change = rotations.yaw(sim.physics.qpos[:, 3:7]) - heading
            turned += (change + np.pi) % (2 * np.pi) - np.pi
            landed = loaded & (flight >= LEAST_FLIGHT - 1e-9) & ~sim.paused[:, None]
            clearances += peak[landed].tolist()
            for robot, foot in zip(*np.nonzero(landed), strict=True):
                steps[robot] += 1
                repeats[robot] += last_foot[robot] == foot
                last_foot[robot] = foot
        flight = np.where(loaded, 0, flight + period)
        peak = np.where(loaded, 0, np.maximum(peak, soles.heights(truth.qpos[:, -1])))
    return {
        "up": ~sim.paused,
        "speed": speed,
        "yaw_rate": turned / (seconds - SETTLED),
        "travel": np.linalg.norm(sim.physics.qpos[:, :2] - origin, axis=1),
        "steps": steps,
        "repeats": repeats,
        "clearance": np.array(clearances or [0.0]),
    }


def spread(values):
    return dict(
        zip(("min", "median", "max"), np.quantile(values, [0, 0.5, 1]).round(3), strict=True)
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add_system_arguments(parser)
    parser.add_argument("--robots", type=int, default=100, help="walks, each from its own start")
    parser.add_argument("--seconds", type=float, default=60.0)
    parser.add_argument("--flaws", action="store_true", help="give each robot hardware's flaws")
    args = parser.parse_args()
    system, policy = system_from_arguments(args)
    few = max(args.robots // 10, 2)

    def batch(stream, count, command=system.command):
        flaws = system.flaws if args.flaws else None
        loop = ClosedLoop(system, policy, SimOptions(count, (args.seed, stream), flaws=flaws))
        loop.begin(command)
        return loop

    walk = episode(batch(0, args.robots), args.seconds)
    good = walk["up"] & (abs(walk["speed"] - system.command[0]) <= 0.1)
    results = {
        "walk": {
            "robots": args.robots,
            "up_and_within_0.1_m_s": int(good.sum()),
            "speed_m_s": spread(walk["speed"]),
            "yaw_drift_rad_s": spread(walk["yaw_rate"]),
            "steps": int(walk["steps"].sum()),
            "steps_that_do_not_alternate": int(walk["repeats"].sum()),
            "clearance_m": spread(walk["clearance"]),
        }
    }
    for stream, (name, lead_in) in enumerate((("after_a_walk", SETTLED), ("from_rest", 0)), 5):
        loop = batch(stream, 2 * few, system.command if lead_in else (0, 0, 0))
        # Each robot is told to stop at another phase of its gait.
        stops = lead_in * loop.sim.rng.uniform(0.7, 1, 2 * few)
        while loop.sim.clock[0] <= lead_in:
            loop.sim.command[loop.sim.clock >= stops] = 0
            loop.step()
        loop.sim.command[:] = 0
        stand = episode(loop, SETTLED + 6.0)
        results[f"stand_{name}"] = {
            "robots": 2 * few,
            "up": int(stand["up"].sum()),
            "steps": int(stand["steps"].sum()),
            "drift_m": spread(stand["travel"]),
        }
    signs = np.resize([1.0, -1.0], few)
    for stream, (name, speed) in enumerate((("on_the_spot", 0), ("walking", system.command[0])), 2):
        turn = episode(batch(stream, few, [(speed, 0, TURN * sign) for sign in signs]), 10.0)
        results[f"turn_{name}"] = {"robots": few, "up": int(turn["up"].sum()), "asked_rad_s": TURN}
        results[f"turn_{name}"]["yaw_rate_rad_s"] = spread(turn["yaw_rate"] * signs)
    loop = batch(4, 2 * args.robots)
    sim = loop.sim
    forces = random_forces(system, np.full(sim.count, PUSH), sim.rng)
    sim.push(np.arange(sim.count), forces, sim.rng.uniform(SETTLED, SETTLED + 1.2, sim.count))
    results["push_200_N"] = {"pushes": sim.count, "survived": int(episode(loop, 6.2)["up"].sum())}
    for name, figures in results.items():
        print(f"{name}: {json.dumps(figures)}")


if __name__ == "__main__":
    main()
