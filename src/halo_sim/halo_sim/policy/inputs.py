"""What an observation term is given."""

from collections.abc import Sequence
from dataclasses import dataclass

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.samples import Samples


@dataclass(frozen=True)
class Inputs:
    """What an observation term may read, for B robots."""

    sample: Samples
    """The latest sample, with leading shape (B,) and joints in the robot's order."""
    joint_names: Sequence[str]
    """The robot's order."""
    q: Array
    """(B, A) positions of the policy's joints, less the default pose."""
    dq: Array
    """(B, A) velocities of the policy's joints."""
    command: Array
    """(B, 3) forward and leftward m/s, and yaw rad/s."""
    clock: Array
    """(B,) seconds on the gait clock."""
    last_action: Array
    """(B, A) the network's previous output."""
    default_pose: Array
    """(A,) the zero of `q`."""
    qpos: Array
    """(B, nq) the simulator's true positions, for terms that no sensor gives."""
    qvel: Array
    """(B, nv) its true velocities."""
