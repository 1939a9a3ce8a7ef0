import numpy as np
import pytest

from halo_impact_detector.common.errors import HaloError
from halo_sim.policy.loading import load_matching, load_policy
from halo_sim.simulation.simulator import SimOptions, Simulator
from halo_sim.systems.system import load_system
from support.exports import (
    deploy_settings,
    mjlab_env,
    mjlab_metadata,
    mjlab_term,
    observed,
    write_export,
    write_linear,
)

G1 = load_system("g1")
JOINTS = list(G1.robot.joint_names)
FALSE_GAINS = {"IdealPd and DcMotor": ("1.000", "-0.000"), "BuiltinPd": ("3.000", "3.000")}


def load(folder, settings, size, metadata=None, plugins=()):
    return load_policy(G1, write_export(folder, settings, size, 23, "env", metadata), plugins)


def command(name="twist", **settings):
    return mjlab_term("generated_commands", params={"command_name": name}, **settings)


def test_mjlab_s_env_yaml_needs_no_metadata(tmp_path):
    policy = load(tmp_path, mjlab_env(command=command()), 6)
    layout = policy.layout
    assert layout.joint_names == JOINTS
    assert (layout.stiffness[2:4], layout.damping[2:4]) == ([60, 90], [3, 6])
    assert (layout.default_pose[2:4], layout.action_scale[2:4]) == ([0, 0.3], [0.5, 0.35])
    assert layout.command_range == [[-0.5, -0.3, -0.7], [1.0, 0.3, 0.7]]
    assert observed(G1, layout).tolist() == [0, 0, 0, 0.5, 0, 0]
    assert "order of g1's model" in policy.notes[0]


def test_env_yaml_gives_the_actions_that_the_metadata_leaves_out(tmp_path):
    settings, metadata = mjlab_env(), mjlab_metadata(JOINTS, observation_names="base_ang_vel")
    action = settings["actions"]["joint_pos"]
    action |= {"use_default_offset": False, "offset": 0.2}
    assert load(tmp_path, settings, 3, metadata).layout.action_offset == [0.2] * 23
    action["actuator_names"] = [".*_(hip|knee|ankle).*"]
    legs = load_policy(G1, write_export(tmp_path, settings, 3, 12, "env", metadata)).layout
    assert (legs.joint_names, legs.driven) == (JOINTS, list(range(12)))
    del action["use_default_offset"]
    with pytest.raises(HaloError, match="not a joint position target"):
        load_policy(G1, write_export(tmp_path, settings, 3, 12, "env", metadata))


def test_the_actuators_tell_the_robot(tmp_path):
    settings = mjlab_env({"target_names_expr": [".*", "waist_roll_joint"]})
    assert load_matching("g1", write_export(tmp_path, settings, 3, 29, "env"))[0].name == "g1_29dof"
    with pytest.raises(HaloError, match="g1 lacks: torso_joint"):
        load(tmp_path, mjlab_env({"target_names_expr": [".*", "torso_joint"]}), 3)


@pytest.mark.parametrize(("kp", "kd"), FALSE_GAINS.values(), ids=FALSE_GAINS)
def test_falsely_exported_gains_come_from_env_yaml_or_are_refused(tmp_path, kp, kd):
    gains = {"joint_stiffness": ",".join([kp] * 23), "joint_damping": ",".join([kd] * 23)}
    metadata = mjlab_metadata(JOINTS, observation_names="base_ang_vel", **gains)
    layout = load(tmp_path / "run", mjlab_env(), 3, metadata).layout
    assert (layout.stiffness[2:4], layout.damping[2:4]) == ([60, 90], [3, 6])
    with pytest.raises(HaloError, match=r"cannot be real.*env\.yaml"):
        load_policy(G1, write_linear(tmp_path / "bare.onnx", np.zeros((3, 23)), metadata))


@pytest.mark.parametrize("supplied", ["tilt_in_heading", "projected_gravity"])
def test_an_unknown_function_under_a_stock_label_needs_a_plugin(tmp_path, supplied):
    settings = mjlab_env(projected_gravity={"func": "lab.mdp:tilt_in_heading"})
    with pytest.raises(HaloError, match=r"labelled projected_gravity is lab\.mdp:tilt_in_heading"):
        load(tmp_path, settings, 6)
    plugin = tmp_path / "terms.py"
    plugin.write_text(f"TERMS = {{'{supplied}': lambda inputs: inputs.command + 1}}")
    layout = load(tmp_path, settings, 6, plugins=[plugin]).layout
    assert observed(G1, layout)[3:].tolist() == [1.5, 1, 1]


def test_a_sensor_counts_by_its_name_and_not_its_label(tmp_path):
    def sensor(name):
        return mjlab_env(base_lin_vel=mjlab_term("builtin_sensor", params={"sensor_name": name}))

    assert (
        load(tmp_path, sensor("robot/imu_lin_acc"), 6).layout.observations[1].name == "imu_lin_acc"
    )
    with pytest.raises(HaloError, match="not the stock one"):
        load(tmp_path, sensor("robot/root_angmom"), 6)


def test_a_modifier_is_applied_or_refused(tmp_path):
    def modified(function):
        modifier = {"func": f"isaaclab.utils.modifiers.modifier:{function}"}
        modifiers = [modifier | {"params": {"multiplier": 3}}]
        return mjlab_env(command=command(scale=2.0, modifiers=modifiers))

    assert observed(G1, load(tmp_path, modified("scale"), 6).layout)[3] == 3
    with pytest.raises(HaloError, match=r"modifier .*DigitalFilter"):
        load(tmp_path, modified("DigitalFilter"), 6)


def test_the_least_delay_is_applied_and_the_rest_is_said(tmp_path):
    late = command(delay_min_lag=2, delay_max_lag=3)
    policy = load(tmp_path, mjlab_env({"delay_max_lag": 4}, command=late), 6)
    sim, seen = Simulator(G1, policy.layout, SimOptions(threads=1)), []
    for speed in (1, 2, 3, 4):
        sim.command[:, 0] = speed
        seen.append(sim.observe()[0, 3])
    assert seen == [1, 1, 1, 2]
    assert "a delay of 2 steps" in policy.notes[0]
    assert "actuators' delay" in policy.notes[1]


def test_another_command_is_not_taken_for_the_velocity(tmp_path):
    with pytest.raises(HaloError, match="command height, which is not a velocity"):
        load(tmp_path, mjlab_env(command=command("height")), 6)


def test_a_stock_term_s_strange_param_is_said_to_be_ignored(tmp_path):
    settings = deploy_settings(G1.motor_slots, ("gait_phase",))
    settings["observations"]["gait_phase"]["params"] = {"period": 0.6, "offset": 0.25}
    notes = load_policy(G1, write_export(tmp_path, settings, 2, 23)).notes
    assert "ignores offset of the term gait_phase" in notes[1]


@pytest.mark.parametrize(
    "engine",
    [{"newton_cfg": {"num_substeps": 1}}, {"physics": {"class_type": "isaaclab_newton:Manager"}}],
)
def test_newton_s_joint_order_is_not_guessed(tmp_path, engine):
    settings = mjlab_env() | {"sim": {"dt": 0.005} | engine}
    robot = settings["scene"]["entities"]["robot"]
    settings["scene"] = {"robot": robot | {"actuators": robot.pop("articulation")["actuators"]}}
    with pytest.raises(HaloError, match="Newton"):
        load(tmp_path, settings, 3)
    named = {"joint_names": ",".join(JOINTS[::-1])}
    assert load(tmp_path, settings, 3, named).layout.joint_names == JOINTS[::-1]
