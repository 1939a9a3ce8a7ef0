"""The orders in which programs list a robot's joints."""

from halo_impact_detector.robots.robot import Robot

ORDERS = ("model", "isaaclab", "swapped_legs")


def joint_orders(robot: Robot) -> dict[str, tuple[str, ...]]:
    """Return the robot's joints in each of `ORDERS`. Isaac Lab walks the tree breadth first."""
    names = robot.joint_names
    depth = {name: sum(bool(link.joint) for link in robot.joints[name].lineage()) for name in names}
    other: dict[str, str] = {}
    if robot.biped is not None:
        left, right = (
            [link.joint for link in chain if link.joint] for chain in robot.biped.chains()[:2]
        )
        if len(left) == len(right):
            other = dict(zip(left + right, right + left, strict=True))
    orders = (names, sorted(names, key=depth.__getitem__), [other.get(n, n) for n in names])
    return dict(zip(ORDERS, map(tuple, orders), strict=True))
