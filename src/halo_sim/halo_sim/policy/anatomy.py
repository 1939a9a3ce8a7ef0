"""What a robot's model says of its joints, for readers and checks that cannot rely on names."""

import numpy as np

from halo_impact_detector.robots.robot import Robot


def leg_joints(robot: Robot) -> list[str]:
    """Return the joints between the pelvis and the soles, in the robot's order."""
    if robot.biped is None:
        return list(robot.joint_names)
    left, right = ({link.joint for link in sole.lineage()} for sole in robot.biped.soles)
    return [name for name in robot.joint_names if name in left ^ right]


def breadth_first(robot: Robot) -> list[str]:
    """Return the joints in PhysX's order: by their depth in the tree."""
    return sorted(
        robot.joint_names, key=lambda n: sum(bool(k.joint) for k in robot.joints[n].lineage())
    )


def twins(robot: Robot) -> dict[str, tuple[str, float]]:
    """Return each joint's twin on the other side, and its angle's sign in a symmetric pose."""
    if robot.state_mirror is None:
        return {}
    index, sign = robot.state_mirror
    places = {robot.state_names.index(f"{name}.position"): name for name in robot.joint_names}
    return {name: (places[index[i]], float(sign[i])) for i, name in places.items() if index[i] != i}


def imu_turns_with_base(robot: Robot) -> bool:
    """Tell whether the IMU has the axes of the model's floating body, in every pose."""
    if robot.biped is None:
        return True
    imu = robot.biped.imu
    fixed = not any(link.joint for link in imu.lineage())
    return fixed and bool(np.allclose(imu.rest_pose()[:3, :3], np.eye(3), atol=0.02))
