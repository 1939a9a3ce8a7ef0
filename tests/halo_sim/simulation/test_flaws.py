from dataclasses import fields, replace

import mujoco
import numpy as np
import pytest

from halo_impact_detector.common import rotations
from halo_impact_detector.common.errors import HaloError
from halo_sim.policy.loading import load_policy
from halo_sim.simulation.conditions import Conditions
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.simulator import SimOptions, Simulator
from halo_sim.systems.flaws import Flaws
from halo_sim.systems.system import Noise, load_system

G1 = load_system("g1")
POLICY = load_policy(G1)
KNEE = 3
NONE = Flaws(
    **{f.name: np.multiply(f.default, 0) for f in fields(Flaws)[1:]}
    | {"gain_scale": (1, 1), "mass_scale": (1, 1), "floor_friction": (1, 1)}
    | {"floor_softness": (0.01, 0.01)}
)


def still(count=1, height=0.0, flaws=None, **conditions):
    options = SimOptions(
        count, 0, Noise(), threads=1, flaws=flaws, conditions=Conditions(**conditions)
    )
    sim = Simulator(G1, POLICY.layout, options)
    sim.reset(qpos=sim.rest + np.eye(sim.model.nq)[2] * height, qvel=np.zeros(sim.model.nv))
    return sim


def hold(sim, periods, action=0.0):
    return [sim.step(np.full((sim.count, 23), action)) for _ in range(periods)][-1]


def knee_torque(sim, error, speed=0.0, robot=0):
    model = sim.physics.models[robot]
    data = mujoco.MjData(model)
    data.qpos[2], data.ctrl[KNEE], data.qvel[6 + KNEE] = 2, error, speed
    mujoco.mj_forward(model, data)
    return data.qfrc_actuator[6 + KNEE]


@pytest.mark.parametrize(
    ("error", "speed", "torque"),
    [(0.5, 2, 49.55 - 12.6), (9, 14, 111), (9, 18.6, 55.5), (9, 22.7, 0), (-9, 5, -131)],
)
def test_the_knee_follows_its_torque_speed_curve(error, speed, torque):
    sim = still(height=1, flaws=replace(NONE, motors=G1.flaws.motors))
    sim.physics.qvel[0, 6 + KNEE] = speed
    hold(sim, 1)
    assert knee_torque(sim, error, speed) == pytest.approx(torque, abs=1e-6)


@pytest.mark.parametrize("flaws", [None, replace(NONE, motors=G1.flaws.motors)])
def test_gains_strength_and_a_weak_motor_scale_the_torque(flaws):
    sim = still(3, flaws=flaws, gain_scale=[0.5, 1, 1], motor_strength=[1, 0.5, 1])
    sim.weaken_motor(2, KNEE, 0.3)
    hold(sim, 1)
    limit = 139 if flaws is None else 111
    gentle = [knee_torque(sim, 0.5, 2, robot) for robot in range(3)]
    assert gentle == pytest.approx(np.array([0.5, 0.5, 0.3]) * (49.55 - 12.6))
    sim.physics.qvel[:, 6 + KNEE] = 1
    hold(sim, 1)
    hardest = [knee_torque(sim, 9, 0, robot) for robot in range(3)]
    assert hardest == pytest.approx([limit, 0.5 * limit, 0.3 * limit])
    sim.reset()
    assert knee_torque(sim, 0.5, 2, 2) == pytest.approx(49.55 - 12.6)


def test_a_delay_shifts_the_response_by_just_that_time():
    sim = still(3, height=5, delay=[0, 0.006, 0.026])
    q = np.concatenate([hold(sim, 1, 0.3)[0].q for _ in range(4)], axis=1)
    assert np.ptp(q[0], axis=0).max() > 0.05
    np.testing.assert_allclose(q[1, 3:], q[0, :-3], atol=1e-7)
    np.testing.assert_allclose(q[2, 13:], q[0, :-13], atol=1e-7)


def test_a_servo_follows_its_slipped_encoder():
    sim = still(2, height=20)
    sim.slip_encoder(1, KNEE, 0.2)
    assert hold(sim, 1)[0].q[:, 0, KNEE] == pytest.approx([0.3, 0.5])
    samples, truth = hold(sim, 40)
    assert samples.q[:, -1, KNEE] == pytest.approx([0.3, 0.3], abs=0.002)
    assert truth.qpos[:, -1, 7 + KNEE] == pytest.approx([0.3, 0.1], abs=0.002)
    sim.reset()
    assert not sim.sensors.offset.any()


def test_a_payload_weighs_and_a_slope_leans_the_imu_back():
    sim = still(2, height=5, payload=[0, 5], slope=[0, 0.1])
    masses = [model.body_mass.sum() for model in sim.physics.models]
    assert masses[1] - masses[0] == pytest.approx(5)
    samples, truth = hold(sim, 5)
    up = rotations.up_in_body(samples.quat[:, -1])
    np.testing.assert_allclose(up, [[0, 0, 1], [np.sin(0.1), 0, np.cos(0.1)]], atol=1e-6)
    assert truth.qvel[1, -1, 0] == pytest.approx(-9.81 * np.sin(0.1) * 0.098)


def test_encoders_step_and_velocities_lag():
    flaws = replace(NONE, encoder_step=(0.01, 0.01), velocity_lag=(0.006, 0.006))
    samples, truth = hold(still(height=5, flaws=flaws), 2, 0.3)
    np.testing.assert_allclose(samples.q, truth.qpos[..., 7:].round(2), atol=1e-12)
    dq, true = samples.dq[0], truth.qvel[0, :, 6:]
    np.testing.assert_allclose(dq[1:], 0.75 * dq[:-1] + 0.25 * true[1:], atol=1e-12)


def test_the_heading_drifts_with_the_gyro_s_bias():
    samples, _ = hold(still(4, height=20, flaws=replace(NONE, gyro_bias=(0, 0, 0.05))), 50)
    assert np.abs(samples.gyro[:, -1, 2]).max() > 0.02
    np.testing.assert_allclose(
        rotations.yaw(samples.quat[:, -1]), samples.gyro[:, -1, 2], rtol=0.01
    )


def test_flawed_robots_differ_walk_and_start_as_ideal_ones_do():
    loop = ClosedLoop(G1, POLICY, SimOptions(4, 7, threads=1, flaws=G1.flaws))
    ideal = Simulator(G1, POLICY.layout, SimOptions(4, 7, threads=1))
    np.testing.assert_array_equal(loop.sim.physics.state, ideal.physics.state)
    assert len({model.dof_frictionloss[6] for model in loop.sim.physics.models}) == 4
    base = [loop.step()[1].base[:, -1] for _ in range(125)][-1]
    assert (base[:, 2] > 0.6).all() and (np.hypot(*base.T[:2]) > 0.5).all()


@pytest.mark.parametrize("wrong", [{"delay": -1}, {"payload": [1, 2, 3]}, {"slope": np.nan}])
def test_an_impossible_condition_is_refused(wrong):
    with pytest.raises(HaloError, match=next(iter(wrong))):
        still(2, **wrong)
