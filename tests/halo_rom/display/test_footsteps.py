import mujoco
import numpy as np
import pytest

from halo_impact_detector.common import rotations
from halo_impact_detector.events import Touchdown
from halo_impact_detector.robots.robot import load_robot
from halo_rom.display.footsteps import landing_poses, predicted_footsteps
from halo_rom.model.bundle import Prediction
from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.stages import Deferred

G1 = load_robot("g1")


def landing_at(foot, x, y, yaw=0.0):
    """Return a state with straight legs, whose base is placed to put the sole at this pose."""
    state = np.zeros((1, 59))
    state[0, 3:7] = np.cos(yaw / 2), 0, 0, np.sin(yaw / 2)
    state[0, :2] = np.array([x, y]) - landing_poses(G1, state, np.array([foot]))[0, :2]
    return state[0]


def footsteps(steps):
    feet, states = [step[0] for step in steps], [landing_at(*step) for step in steps]
    prediction = Prediction(np.zeros((len(steps) - 1, 2)), np.array(states[1:]), np.array(feet[1:]))
    touchdown = Touchdown(0.0, feet[0], states[0])
    return predicted_footsteps(
        G1, Judgement(touchdown, np.zeros(2), 0.0, True, 0.0, 0.0, Deferred.of(prediction))
    )


def test_the_landing_sole_is_where_mujoco_puts_it():
    model, rng = mujoco.MjModel.from_xml_path(str(G1.model_path)), np.random.default_rng(0)
    data, states = mujoco.MjData(model), rng.normal(0, 0.3, (2, 59)) + np.eye(59)[3]
    for state, site, pose in zip(
        states, ("left_sole", "right_sole"), landing_poses(G1, states, np.arange(2)), strict=True
    ):
        data.qpos = state[:30]
        mujoco.mj_kinematics(model, data)
        heading = rotations.yaw(data.xquat[model.site(site).bodyid[0]])
        assert pose == pytest.approx([*data.site(site).xpos[:2], float(heading)])


def test_each_step_starts_from_the_last_one_s_sole():
    steps = footsteps([(0, 0.3, 0.2), (1, 0.3, -0.2, np.pi / 2), (0, 0.3, 0.2)])
    assert steps == pytest.approx(np.array([[0.6, 0, np.pi / 2, 1], [0.4, 0.3, np.pi / 2, 0]]))


def test_a_stride_map_advances_two_steps_a_return():
    steps = footsteps([(0, 0.3, 0.2)] * 3)
    assert steps == pytest.approx(np.array([[0.9, 0.2, 0, 0], [1.5, 0.2, 0, 0]]))
