from types import SimpleNamespace

import numpy as np

from halo_impact_detector.robots.robot import load_robot
from halo_rom.display.robot_drawing import Figure, Footprints


def standing(x=0.0, yaw=0.0):
    state = np.zeros(59)
    state[:7] = [x, 0.1, 0.792, np.cos(yaw / 2), 0, 0, np.sin(yaw / 2)]
    return state


def test_the_figure_stands_on_the_floor_whichever_way_the_section_frame_points():
    figure = Figure(load_robot("g1"))
    poses = figure.poses(standing())
    np.testing.assert_allclose(figure.poses(standing(0.3, 1.0))[:, :3], poses[:, :3], atol=1e-9)
    assert 0 < poses[:, 2].min() < 0.03
    assert 1.1 < poses[:, 2].max() < 1.35


def test_a_robot_that_is_no_biped_has_no_figure():
    assert Figure(load_robot("hopper")).shapes == []


def test_footsteps_stay_on_the_floor_as_the_base_moves_and_go_when_it_stands():
    footprints, state = Footprints(), standing(0.2, np.pi / 2)
    footprints.place(np.array([[0.2, 1.1, np.pi / 2, 1]]), state)
    np.testing.assert_allclose(footprints.steps, [[1, 0, 0, 1]], atol=1e-9)
    state[31] = 0.5  # Along the section frame's y, which is the base's heading.
    for time in (3.0, 3.2):
        footprints.advance(SimpleNamespace(time=time, state=state, stepping=True), 23)
    np.testing.assert_allclose(footprints.steps, [[0.9, 0, 0, 1]], atol=1e-9)
    footprints.advance(SimpleNamespace(time=3.3, state=state, stepping=False), 23)
    assert len(footprints.steps) == 0
