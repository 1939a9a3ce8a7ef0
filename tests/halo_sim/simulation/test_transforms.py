import mujoco
import numpy as np
import pytest

from halo_impact_detector.common import rotations
from halo_sim.simulation.transforms import FOOTPRINT, FrameTree
from halo_sim.systems.system import load_system


@pytest.mark.parametrize("name", ["g1", "hopper", "paddle_ball"])
def test_chaining_the_edges_gives_each_bodys_place_in_the_world(name):
    system = load_system(name)
    model = mujoco.MjModel.from_xml_path(str(system.model_path))
    data, tree = mujoco.MjData(model), FrameTree(system, model)
    data.qpos[:] = np.random.default_rng(0).normal(size=model.nq)
    mujoco.mj_kinematics(model, data)
    world = {"world": (np.zeros(3), np.array([1.0, 0, 0, 0]))}
    for (parent, child), pose in zip(tree.edges, tree.poses(data.qpos), strict=True):
        position, quat = world[parent]
        world[child] = (
            position + rotations.rotate(quat, pose[:3]),
            rotations.multiply(quat, pose[3:]),
        )
    np.testing.assert_allclose(world.pop(FOOTPRINT)[0], data.body(system.base).xpos * [1, 1, 0])
    assert system.base in world and system.robot.imu in (None, *world)
    for frame, (position, _) in world.items():
        thing = data.site(frame) if frame == system.robot.imu else data.body(frame)
        np.testing.assert_allclose(position, thing.xpos, atol=1e-9)
