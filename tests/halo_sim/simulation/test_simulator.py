from dataclasses import replace

import mujoco
import numpy as np
import pytest

from halo_impact_detector.common.errors import HaloError
from halo_sim.policy.layout import Layout, Term
from halo_sim.policy.loading import load_policy
from halo_sim.running.gait_check import check_gait
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.pushes import parse_push
from halo_sim.simulation.simulator import SimOptions, Simulator
from halo_sim.systems.system import Noise, load_system
from support.exports import deploy_settings, write_export

G1 = load_system("g1")
LAYOUT = Layout(["left_knee_joint"], [Term("joint_pos_rel")], [0.3], [1.0], [100.0], [5.0])


def hold(sim, steps):
    return [sim.step(np.zeros((sim.count, 1))) for _ in range(steps)]


def test_results_depend_on_the_seed_and_not_on_the_threads():
    def run(seed, threads):
        return hold(Simulator(G1, LAYOUT, SimOptions(3, seed, threads=threads)), 5)[-1][0].dq

    assert np.array_equal(run(1, 1), run(1, 2))
    assert not np.allclose(run(1, 1), run(2, 1))


def test_samples_come_at_500_hz_with_the_stated_noise():
    sim = Simulator(G1, LAYOUT, SimOptions(8, noise=Noise(dq=0.04)))
    samples, truth = hold(sim, 2)[-1]
    assert samples.time[0] == pytest.approx(0.02 + 0.002 * np.arange(10))
    assert np.array_equal(samples.q, truth.qpos[..., 7:])
    assert np.std(samples.dq - truth.qvel[..., 6:]) == pytest.approx(0.04, rel=0.1)


def test_pushes_give_their_impulse_and_overlapping_ones_add():
    sim = Simulator(G1, LAYOUT)
    sim.reset(qpos=sim.physics.qpos + np.eye(sim.model.nq)[2] * 5, qvel=0 * sim.physics.qvel)
    sim.timetable += [parse_push("-100,0@0.031"), parse_push("-50,200@0.08")]
    sim.push(0, np.array([30.0, 0, 0]))
    hold(sim, 10)
    data = mujoco.MjData(sim.model)
    data.qpos, data.qvel = sim.physics.qpos[0], sim.physics.qvel[0]
    mujoco.mj_forward(sim.model, data)
    mujoco.mj_subtreeVel(sim.model, data)
    momentum = data.subtree_linvel[1] * sim.model.body_subtreemass[1]
    assert momentum[:2] == pytest.approx([-12, 20], abs=0.3)


@pytest.mark.parametrize("text", ["200@3", "200,0", "a,b@1", "1,2@-1", "nan,0@1", "1,2,3,4@1", ""])
def test_a_malformed_push_shows_the_form(text):
    with pytest.raises(HaloError, match="FX,FY@T"):
        parse_push(text)


def test_a_paused_robot_stays_as_it_is():
    sim = Simulator(G1, LAYOUT, SimOptions(2))
    sim.paused[1], before = True, sim.physics.state[1].copy()
    hold(sim, 3)
    assert np.array_equal(sim.physics.state[1], before)
    assert sim.physics.time[0] == pytest.approx(0.06)


def test_the_shipped_policy_passes_the_verdict_and_fails_it_when_told_to_stand():
    policy = load_policy(G1)
    assert check_gait(G1, policy).speed == pytest.approx(0.5, abs=0.1)
    with pytest.raises(HaloError, match=r"cannot walk.*no steps"):
        check_gait(replace(G1, command=(0.0, 0.0, 0.0)), policy)


def test_a_limp_policy_cannot_walk(tmp_path):
    write_export(tmp_path, deploy_settings(G1.motor_slots) | {"stiffness": [11.0] * 29}, 26, 23)
    with pytest.raises(HaloError, match=r"cannot walk.*8 of 8 robots fell"):
        check_gait(G1, load_policy(G1, tmp_path))


def vendor_style_model(path):
    """The 29-DoF robot with plain motors, no rotors, no IMU, a missing mesh and a payload."""
    spec = mujoco.MjSpec.from_file(str(load_system("g1_29dof").model_path))
    for part in [*spec.actuators, *spec.keys, spec.site("imu_in_pelvis")]:
        spec.delete(part)
    for joint in spec.joints[1:]:
        joint.armature = 0
        hinge = mujoco.mjtTrn.mjTRN_JOINT
        spec.add_actuator(target=joint.name, trntype=hinge, ctrlrange=[-45, 45]).gear[0] = 2
    spec.body("pelvis").mass += 1
    spec.option.integrator = mujoco.mjtIntegrator.mjINT_EULER
    spec.compile()
    text = spec.to_xml().replace("<asset>", '<asset><mesh file="hip.STL"/>', 1)
    path.write_text(text.replace("<geom class=", '<geom type="mesh" mesh="hip"/><geom class=', 1))
    return path


def test_a_user_s_model_keeps_its_masses_and_limits_and_walks(tmp_path):
    system = load_system("g1", vendor_style_model(tmp_path / "mine.xml"))
    loop = ClosedLoop(system, load_policy(system))
    model = loop.sim.model
    assert model.body("pelvis").mass[0] == pytest.approx(4.813)
    assert model.actuator("left_knee_joint").forcerange.tolist() == [-90, 90]
    assert model.nq == 7 + 23
    base = [loop.step()[1].base[0, -1] for _ in range(150)][-1]
    assert base[2] > 0.6
    assert np.hypot(*base[:2]) > 1


def test_a_model_of_another_robot_is_refused(tmp_path):
    with pytest.raises(HaloError, match="no model of g1: it lacks joint left_hip_pitch_joint"):
        Simulator(load_system("g1", load_system("hopper").model_path), LAYOUT)
    with pytest.raises(HaloError, match="no MJCF at"):
        Simulator(load_system("g1", tmp_path / "absent.xml"), LAYOUT)
