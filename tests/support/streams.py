"""A simulated G1 walk, made once, with its touchdowns and a small bundle that fits it."""

from functools import cache

from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.events import Touchdown
from halo_impact_detector.robots.robot import load_robot
from halo_sim.policy.loading import load_policy
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.systems.system import load_system
from support.bags import joined

G1 = load_robot("g1")


@cache
def walk(name="g1"):
    """Eight seconds at 500 Hz, from the third second of a run."""
    system = load_system(name)
    loop = ClosedLoop(system, load_policy(system))
    return joined(loop.step()[0][0] for _ in range(500))[1000:]


def touchdowns(samples):
    return [event for event in Detector(G1).update(samples)[0] if isinstance(event, Touchdown)]


@cache
def walk_bundle():
    from support.bundles import linear_bundle

    steps = touchdowns(walk())
    return linear_bundle(G1, [step.state for step in steps], [step.foot for step in steps])
