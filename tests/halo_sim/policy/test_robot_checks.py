import numpy as np
import pytest
import yaml
from onnx import helper

from halo_impact_detector.cli import main
from halo_impact_detector.common.errors import HaloError
from halo_sim.policy.loading import load_matching
from halo_sim.systems.system import load_system
from support.exports import (
    deploy_settings,
    mjlab_env,
    rl_gym_settings,
    write_described,
    write_export,
    write_graph,
)

G1 = load_system("g1")
JOINTS = list(G1.robot.joint_names)


def deploy(folder, slots, metadata=None, **changes):
    settings = deploy_settings(slots, ("base_ang_vel",)) | changes
    return write_export(folder, settings, 3, len(slots), metadata=metadata)


def test_a_quadruped_is_refused_as_one_by_its_pose(tmp_path, capsys):
    pose = [0.05, -0.05] * 2 + [0.7, 0.7, 0.9, 0.9] + [-1.4] * 4
    deploy(tmp_path, [3, 0, 9, 6, 4, 1, 10, 7, 5, 2, 11, 8], default_joint_pos=pose)
    assert main(["run", "g1", "--policy", str(tmp_path)]) == 1
    assert "for a quadruped" in capsys.readouterr().err


@pytest.mark.parametrize("legs", [("FL", "FR", "RL", "RR"), ("LF", "RF", "LH", "RH")])
def test_a_quadruped_is_refused_as_one_by_its_names(tmp_path, legs):
    names = [f"{leg}_{part}" for leg in legs for part in ("hip", "thigh", "calf")]
    with pytest.raises(HaloError, match="for a quadruped"):
        load_matching("g1", deploy(tmp_path, range(12), {"joint_names": ",".join(names)}))


def test_a_deep_crouch_is_no_quadruped(tmp_path):
    deploy(tmp_path, range(12), default_joint_pos=[-0.5, 0, 0, 1.0, -0.5, 0] * 2)
    assert load_matching("g1", tmp_path)[1].layout.joint_names == JOINTS[:12]


def test_27_numbered_joints_are_no_g1_s(tmp_path):
    with pytest.raises(HaloError, match=r"27 joints.*g1_29dof.*wrist_pitch.* on one side only"):
        load_matching("g1", deploy(tmp_path, range(27)))


@pytest.mark.parametrize(
    ("pose", "message"),
    [
        ([0, -0.2, 0, 0.4, -0.2, 0] * 2, "lopsided, with left_hip_roll_joint"),
        ([0, 0, -0.1, 0.3, -0.2] * 2, "it has 10 joints"),
        ([0.3, 0, 0, -0.6, 0.3, 0] * 2, "beyond the joint limits, with left_knee_joint at -0.6"),
    ],
)
def test_other_legs_are_no_g1_s(tmp_path, pose, message):
    settings = rl_gym_settings(default_angles=pose, kps=100, kds=2)
    write_described(tmp_path, settings, 11 + 3 * len(pose), len(pose), "robot.yaml")
    with pytest.raises(HaloError, match=f"not for g1: .*{message}"):
        load_matching("g1", tmp_path)


def test_names_beside_a_deploy_yaml_are_not_ignored(tmp_path):
    other = {"joint_names": ",".join(JOINTS).replace("waist_yaw", "torso")}
    with pytest.raises(HaloError, match="g1 lacks: torso_joint"):
        load_matching("g1", deploy(tmp_path, G1.motor_slots, other))
    backward = {"joint_names": ",".join(JOINTS[::-1])}
    policy = load_matching("g1", deploy(tmp_path, G1.motor_slots, backward))[1]
    assert policy.layout.joint_names == JOINTS[::-1]
    assert "order of joint_ids_map" in policy.notes[0]
    assert (
        "motor numbers are g1's"
        in load_matching("g1", deploy(tmp_path, G1.motor_slots))[1].notes[0]
    )
    training = mjlab_env({"target_names_expr": ["torso_joint"]})
    (tmp_path / "params/env.yaml").write_text(yaml.dump(training))
    with pytest.raises(HaloError, match="g1 lacks: torso_joint"):
        load_matching("g1", tmp_path)


@pytest.mark.parametrize(("kp", "kd"), [(2, 100), (1e6, 2), (100, 0)])
def test_gains_that_cannot_be_real_are_refused(tmp_path, kp, kd):
    with pytest.raises(HaloError, match="gains cannot be real"):
        load_matching("g1", deploy(tmp_path, G1.motor_slots, stiffness=kp, damping=kd))


def test_an_lstm_that_lost_its_state_in_the_export_is_refused(tmp_path):
    deploy(tmp_path, G1.motor_slots)
    nodes = [
        helper.make_node("Unsqueeze", ["obs", "zero"], ["x"]),
        helper.make_node("LSTM", ["x", "w", "r"], ["", "h"], hidden_size=23),
        helper.make_node("Squeeze", ["h", "zero"], ["actions"]),
    ]
    weights = {"w": np.zeros((1, 92, 3), np.float32), "r": np.zeros((1, 92, 23), np.float32)}
    ports = {"obs": [1, 3]}, {"actions": [1, 23]}
    write_graph(tmp_path / "exported/policy.onnx", nodes, *ports, weights | {"zero": np.array([0])})
    with pytest.raises(HaloError, match="no input for its state"):
        load_matching("g1", tmp_path)
