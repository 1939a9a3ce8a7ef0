"""The simulated robot's tree of frames."""

import mujoco
import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_sim.systems.system import System

FOOTPRINT = "base_footprint"
"""On the floor below the base, with the base's heading."""


class FrameTree:
    """The named bodies, the IMU and the footprint, under "world"."""

    def __init__(self, system: System, model: mujoco.MjModel) -> None:
        self._model, self._data = model, mujoco.MjData(model)
        self._base = model.body(system.base).id
        self._bodies = [index for index in range(1, model.nbody) if model.body(index).name]
        self._parents = [self._named(model.body_parentid[index]) for index in self._bodies]
        self.edges = [
            (model.body(parent).name, model.body(child).name)
            for parent, child in zip(self._parents, self._bodies, strict=True)
        ] + [("world", FOOTPRINT)]
        """Each frame's parent and name."""
        self._sites = [i for i in range(model.nsite) if model.site(i).name == system.robot.imu]
        self.edges += [
            (model.body(model.site_bodyid[i]).name, model.site(i).name) for i in self._sites
        ]

    def poses(self, qpos: Array) -> Array:
        """Return each edge's pose in its parent, (E, 7): position in m, then w, x, y, z."""
        model, data = self._model, self._data
        data.qpos[:] = qpos
        mujoco.mj_kinematics(model, data)
        back = rotations.inverse(data.xquat[self._parents])
        position = rotations.rotate(back, data.xpos[self._bodies] - data.xpos[self._parents])
        bodies = np.hstack([position, rotations.multiply(back, data.xquat[self._bodies])])
        half = rotations.yaw(data.xquat[self._base]) / 2
        footprint = np.array([*data.xpos[self._base, :2], 0, np.cos(half), 0, 0, np.sin(half)])
        sites = np.hstack([model.site_pos[self._sites], model.site_quat[self._sites]])
        return np.vstack([bodies, footprint, sites])

    def _named(self, body: int) -> int:
        while not self._model.body(body).name:
            body = self._model.body_parentid[body]
        return int(body)
