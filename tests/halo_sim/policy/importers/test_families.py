import json
from dataclasses import replace

import numpy as np
import pytest
import yaml

from halo_impact_detector.common.errors import HaloError
from halo_sim.policy.loading import load_matching, load_policy
from halo_sim.systems.system import load_system
from support.exports import observed, rl_gym_settings, write_described, write_linear

G1, G1_29 = load_system("g1"), load_system("g1_29dof")
JOINTS = list(G1_29.robot.joint_names)


def rl_gym(folder, size=47, actions=12, **changes):
    settings = rl_gym_settings(**changes)
    return load_matching("g1", write_described(folder, settings, size, actions, "g1.yaml"))


def test_unitree_rl_gym_s_yaml_beside_the_network(tmp_path):
    _, policy = rl_gym(tmp_path, filter_gain=0.5)
    layout = policy.layout
    assert layout.joint_names == JOINTS[:12]
    assert (layout.stiffness[3], layout.action_scale[0], layout.control_period) == (120, 0.3, 0.02)
    expected = [0, 0, 0, 0, 0, -1, 1, 0, 0.25, *[0] * 36, 1, 0]
    assert observed(G1, layout, 0.2, (0.5, 0, 1)) == pytest.approx(expected, abs=1e-6)
    assert observed(G1, layout, 0.2, (0, 0, 0))[-2] == 1
    assert "gait period of 0.8 s" in policy.notes[0]
    assert "ignores filter_gain" in policy.notes[1]


def test_in_a_repository_the_network_and_its_yaml_find_each_other(tmp_path):
    network = write_linear(tmp_path / "deploy/trained/motion.onnx", np.zeros((47, 12)))
    configs = tmp_path / "deploy/deploy_mujoco/configs"
    configs.mkdir(parents=True)
    (configs / "mine.yaml").write_text(yaml.dump(rl_gym_settings()))
    other = rl_gym_settings(policy_path="{ROOT}/logs/other/motion.onnx", action_scale=1)
    (configs / "another.yaml").write_text(yaml.dump(other))
    for path in (network, network.parent, configs / "mine.yaml"):
        assert load_policy(G1, path).layout.action_scale == [0.3] * 12
    with pytest.raises(HaloError, match=r"logs/other/motion\.onnx, which is not there"):
        load_policy(G1, configs / "another.yaml")


def test_a_fork_may_permute_the_motors_and_stack_frames(tmp_path):
    lists = {"kps": list(range(100, 129)), "kds": 2, "default_angles": [0] * 29}
    slots = list(range(29))[::-1]
    system, policy = rl_gym(tmp_path, 2 * 96, 29, joint2motor_idx=slots, history_length=2, **lists)
    assert (policy.layout.joint_names, policy.layout.stiffness[0]) == (JOINTS[::-1], 100)
    assert np.flatnonzero(observed(system, policy.layout) == 1).tolist() == [6, 96 + 6]


def test_a_fork_may_state_its_gait_period_and_hold_the_arms(tmp_path):
    held = {"joint2motor_idx": [12, 13, 15, 22], "kps": [300, 1, 70, 70], "kds": 3, "target": 0.2}
    held = {f"arm_waist_{key}": value for key, value in held.items()}
    slots = {"leg_joint2motor_idx": list(range(12)), "max_cmd": [0.8, 0.5, 1.5]}
    layout = rl_gym(tmp_path, gait_period=0.4, **held, **slots)[1].layout
    assert layout.joint_names[12:14] == ["waist_yaw_joint", "left_shoulder_pitch_joint"]
    assert (layout.stiffness[12:], layout.default_pose[12:]) == ([300, 70, 70], [0.2] * 3)
    assert layout.command_range == [[-0.8, -0.5, -1.5], [0.8, 0.5, 1.5]]
    assert observed(G1, layout, 0.1)[-2:] == pytest.approx([1, 0], abs=1e-6)


@pytest.mark.parametrize(("size", "message"), [(49, "takes 49"), (3 * 47, "may be 3 frames")])
def test_a_fork_with_other_observations_gets_a_template(tmp_path, size, message):
    with pytest.raises(HaloError, match=rf"(?s){message}.*action_scale: 0\.3"):
        rl_gym(tmp_path, size)


def test_settings_beside_the_network_that_cannot_be_read_are_named(tmp_path):
    text = yaml.dump(rl_gym_settings()).replace(": ", ":\xa0").replace("\n", "\t\n")
    assert (
        load_policy(G1, write_described(tmp_path, text, 47, 12, "G1.YAML")).layout.damping[3] == 4
    )
    with pytest.raises(HaloError, match=r"Cannot read .*G1\.YAML"):
        load_policy(G1, write_described(tmp_path, "```yaml\n" + text, 47, 12, "G1.YAML"))


def test_the_model_that_a_yaml_points_to_names_the_joints(tmp_path):
    bodies = "".join(f'<body><joint name="leg{i}"/></body>' for i in range(12))
    (tmp_path / "robot.xml").write_text(f"<mujoco><worldbody>{bodies}</worldbody></mujoco>")
    (tmp_path / "scene.xml").write_text('<mujoco><include file="robot.xml"/></mujoco>')
    with pytest.raises(HaloError, match="g1 lacks: leg0, leg1"):
        rl_gym(tmp_path, xml_path="scene.xml")
    assert "t1/gone.xml, which is not here" in rl_gym(tmp_path, xml_path="t1/gone.xml")[1].notes[0]


def holosoma(folder, size, **more):
    metadata = {"dof_names": JOINTS, "kp": [50.0] * 29, "kd": [2.0] * 29, **more}
    metadata = {key: json.dumps(value) for key, value in metadata.items()}
    return load_policy(G1_29, write_linear(folder / "a.onnx", np.zeros((size, 29)), metadata))


def test_holosoma_s_bare_metadata_means_its_stock_task(tmp_path):
    policy = holosoma(tmp_path, 100)
    walking = observed(G1_29, policy.layout, 0.25, (0.5, 0.2, 0.3))
    assert walking[32:37] == pytest.approx([0.3, 0.5, 0.2, 0, 0], abs=1e-6)
    assert walking[95:] == pytest.approx([0, 0, -1, 1, -1], abs=1e-6)
    standing = observed(G1_29, policy.layout, 0.25, (0, 0, 0))
    assert standing[[35, 36, 98, 99]].tolist() == [-1, -1, 0, 0]
    assert policy.layout.default_pose[3] == 0.669
    assert "stock locomotion task" in policy.notes[0]


def test_holosoma_s_experiment_goes_before_the_stock_task(tmp_path):
    terms = {
        "sin_phase": {"func": "holosoma.terms:sin_phase", "scale": 1.0},
        "command_lin_vel": {"func": "holosoma.terms:command_lin_vel", "scale": 4.0},
    }
    experiment = {
        "robot": {
            "control": {"action_scale": 0.5, "action_scales_by_effort_limit_over_p_gain": True},
            "init_state": {"default_joint_angles": dict.fromkeys(JOINTS, 0.1)},
            "dof_effort_limit_list": [25.0] * 29,
        },
        "simulator": {"config": {"sim": {"fps": 500, "control_decimation": 5}}},
        "observation": {"groups": {"actor_obs": {"terms": terms, "history_length": 1}}},
        "command": {"setup_terms": {"locomotion_gait": {"params": {"gait_period": 0.4}}}},
    }
    policy = holosoma(tmp_path, 4, experiment_config=experiment)
    layout = policy.layout
    assert (layout.action_scale[0], layout.default_pose[3], layout.control_period) == (
        0.25,
        0.1,
        0.01,
    )
    assert observed(G1_29, layout, 0.1) == pytest.approx([2, 0, 1, -1])
    assert not policy.notes


def test_mjswan_s_json(tmp_path):
    terms = [{"name": "SimpleVelocityCommand", "scale": 2}, {"name": "JointPos", "pos_steps": [0]}]
    settings = {"policy_joint_names": JOINTS[:12], "obs_config": {"policy": terms}}
    settings |= {"default_joint_pos": 0.1, "action_scale": 0.5, "stiffness": 80, "damping": 2}
    policy = load_policy(G1, write_described(tmp_path, json.dumps(settings), 15, 12, "a.json"))
    assert observed(G1, policy.layout) == pytest.approx([1, *[0] * 14])
    assert "50 Hz" in policy.notes[0]
    terms[1]["pos_steps"] = [2]
    with pytest.raises(HaloError, match="pos_steps of JointPos"):
        load_policy(G1, write_described(tmp_path, json.dumps(settings), 15, 12, "a.json"))


def test_booster_gym_s_lists_end_with_the_legs(tmp_path):
    scales = {"gravity": 1, "lin_vel": 2, "ang_vel": 3, "dof_pos": 1, "dof_vel": 0.1}
    control = {"action_scale": 1, "decimation": 10}
    pose = [1.3] * 11 + [-0.2, 0, 0, 0.4, -0.2, 0] * 2
    settings = {
        "common": {
            "dt": 0.002,
            "stiffness": [9] * 11 + [90] * 12,
            "damping": 2,
            "default_qpos": pose,
        },
        "policy": {
            "gait_frequency": 2,
            "normalization": scales | {"clip_actions": 1},
            "control": control,
        },
    }
    write_described(tmp_path, settings, 47, 12, "T1.yaml")
    with pytest.raises(HaloError, match="23 joints whose last 12 are the legs"):
        load_matching("g1", tmp_path)
    legs = replace(G1, robot=G1.robot.restricted_to(JOINTS[:12]))
    layout = load_policy(legs, tmp_path).layout
    assert (layout.stiffness, layout.default_pose, layout.action_limit) == ([90] * 12, pose[11:], 1)
    seen = observed(G1, layout, 0.125, (0.5, 0, 1))[:11]
    assert seen == pytest.approx([0, 0, -1, 0, 0, 0, 1, 0, 3, 0, 1], abs=1e-6)
    assert observed(G1, layout, 0.125, (0, 0, 0))[9:11].tolist() == [0, 0]
