"""Monitors a robot from inside its control loop, and switches it to damping on CRITICAL.

The robot here is simulated, and is pushed over after 4 s. HALO itself commands no real robot.
Run it with: python examples/damp_on_critical.py
"""

import numpy as np

from halo_rom import GaitMonitor, Level
from halo_sim.policy.loading import load_policy
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.systems.system import load_system


class SimulatedG1:
    """Stands in for your own robot and policy. It uses the simulator's private modules."""

    def __init__(self):
        system = load_system("g1")
        self.loop = ClosedLoop(system, load_policy(system))
        self.loop.sim.timetable = [(4.0, np.array([0.0, 900.0, 0.0]))]

    def step(self):
        """Run the policy for one period, and return the latest sensor sample."""
        return self.loop.step()[0][0, -1]

    def damp(self):
        """Set every motor's kp to 0, which leaves its kd."""
        for model in self.loop.sim.physics.models:
            model.actuator_gainprm[:, 0] = model.actuator_biasprm[:, 1] = 0


robot, damping = SimulatedG1(), False
monitor = GaitMonitor("g1", model="g1")  # Before the loop, since this takes a while.
for _ in range(400):
    s = robot.step()
    status, prediction = monitor.update(s.time, s.q, s.dq, s.quat, s.gyro, s.accel)
    if status.level == Level.CRITICAL and not damping:  # Not >=, since STALE is above CRITICAL.
        print(f"{status.time:.2f} s: damping, because {status.reason}")
        robot.damp()
        damping = True
