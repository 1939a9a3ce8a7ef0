"""Pre-impact states put back into the simulator."""

import mujoco
import numpy as np
import pytest

from halo_impact_detector.common import rotations
from halo_impact_detector.common.errors import HaloError
from halo_sim.policy.layout import Layout, Term
from halo_sim.simulation.placement import centre_of_mass, place
from halo_sim.simulation.simulator import Simulator
from halo_sim.systems.system import load_system


def simulator(name):
    system = load_system(name)
    joint = system.robot.joint_names[-1]
    return Simulator(system, Layout([joint], [Term("last_action")], [0.0], [1.0]))


@pytest.fixture(scope="module")
def g1():
    return simulator("g1")


def posed(sim, qpos, qvel):
    data = mujoco.MjData(sim.model)
    data.qpos[:], data.qvel[:] = qpos, qvel
    mujoco.mj_forward(sim.model, data)
    return data


def biped_states(count=6):
    rng = np.random.default_rng(0)
    states = rng.normal(0, 0.08, (count, 59))
    states[:, 2] += 0.75
    states[:, 3] = 1.1
    states[:, 30:] = rng.normal(0, 1, (count, 29))
    return states


def test_a_biped_moves_as_its_state_says(g1):
    states = biped_states()
    for state, *placed in zip(states, *place(g1, states, np.zeros(6, int)), strict=True):
        data, twist = posed(g1, *placed), np.zeros(6)
        pelvis = data.body("pelvis")
        mujoco.mj_objectVelocity(g1.model, data, mujoco.mjtObj.mjOBJ_XBODY, pelvis.id, twist, 0)
        assert twist == pytest.approx([*state[33:36], *state[30:33]])
        assert pelvis.xpos[:2] == pytest.approx(state[:2])
        assert pelvis.xquat == pytest.approx(state[3:7] / np.linalg.norm(state[3:7]))
        slot = g1.system.robot.joint_names.index("right_hip_pitch_joint")
        hip = data.joint("right_hip_pitch_joint")
        assert (hip.qpos[0], hip.qvel[0]) == (state[7 + slot], state[36 + slot])


def test_a_bipeds_lowest_foot_just_touches_the_floor(g1):
    for qpos, qvel in zip(*place(g1, biped_states()), strict=True):
        for lift, touches in ((1e-4, False), (-1e-4, True)):
            contacts = posed(g1, qpos + lift * np.eye(30)[2], qvel).contact
            assert (g1.model.geom("floor").id in contacts.geom) == touches


def test_an_impossible_state_becomes_a_possible_one(g1):
    states = biped_states(1)
    states[0, 3:7], states[0, 7:30] = 0, 10
    (qpos,), _ = place(g1, states)
    assert qpos[3:7].tolist() == [1, 0, 0, 0]
    assert qpos[7:] == pytest.approx(g1.model.jnt_range[1:, 1])


def test_the_hoppers_foot_is_put_on_the_floor():
    qpos, qvel = place(simulator("hopper"), np.array([[0.1, 0.9, 0.5, 0.4, 1, -5, 2, 3]]))
    assert qpos[0] == pytest.approx([0.1, (0.75 + 0.25) * np.cos(0.5) + 0.03, 0.5, 0.25])
    assert qvel[0].tolist() == [1, -5, 2, 3]


def test_the_ball_is_put_on_the_paddle():
    qpos, qvel = place(simulator("paddle_ball"), np.array([[0.58, 0.6, -4, 1]]))
    assert qpos[0] == pytest.approx([0.65, 0.6])
    assert qvel[0].tolist() == [-4, 1]


def test_the_hoppers_centre_of_mass_lies_along_its_leg():
    along = np.array([np.sin(0.2), 0, np.cos(0.2)])
    state = [*0.75 * along[::2], 0.2, 0, 0, 0, 0, 0]
    # Torso, upper leg and lower leg; the foot's 0.1 kg is at the origin.
    distance = (4 * 0.75 + 0.6 * 0.5 + 0.3 * 0.25) / 5
    (centre,) = centre_of_mass(load_system("hopper"), np.array([state]))
    assert centre == pytest.approx(distance * along)


def test_a_bipeds_centre_of_mass_turns_and_moves_with_its_pelvis(g1):
    states = biped_states(1).repeat(2, axis=0)
    states[0, :7] = [0, 0, 0, 1, 0, 0, 0]
    states[1, 3:7] = rotations.from_rotation_vector(np.array([0.2, -0.3, 0.5]))
    home, moved = centre_of_mass(g1.system, states, np.array([0, 1]))
    assert -0.15 < home[2] < 0
    assert moved == pytest.approx(states[1, :3] + rotations.rotate(states[1, 3:7], home))


def test_another_systems_states_are_refused(g1):
    with pytest.raises(HaloError, match="59 values"):
        place(g1, np.zeros((3, 8)))
