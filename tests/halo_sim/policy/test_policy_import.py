import pickle
import re
from pathlib import Path

import numpy as np
import pytest

from halo_impact_detector.common.errors import HaloError
from halo_sim.policy.loading import load_matching, load_policy
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.simulator import SimOptions, Simulator
from halo_sim.systems.system import Noise, load_system
from support.exports import deploy_settings, mjlab_metadata, write_export, write_linear

G1 = load_system("g1")
JOINTS, SLOTS = G1.robot.joint_names, G1.motor_slots
ISAAC_ORDER = [0, 6, 12, 1, 7, 13, 2, 8, 14, 3, 9, 15, 22, 4, 10, 16, 23, 5, 11, 17, 24, 18, 25]
ISAAC_ORDER += [19, 26, 20, 27, 21, 28]


def simulator(path, plugins=()):
    system, policy = load_matching("g1", path, plugins)
    return Simulator(system, policy.layout, SimOptions(noise=Noise()))


def target(sim, joint):
    return sim.controls()[0, sim.model.actuator(joint).id]


def test_gains_follow_the_motor_slots_and_poses_the_network(tmp_path):
    sim = simulator(write_export(tmp_path, deploy_settings(ISAAC_ORDER), 32, 29))
    sim.last_action[0, 2] = 2.0
    assert sim.system.name == "g1_29dof"
    assert sim.model.actuator("waist_yaw_joint").gainprm[0] == 112
    assert target(sim, "waist_yaw_joint") == pytest.approx(0.02 + 2 * 0.25)
    assert target(sim, "left_knee_joint") == pytest.approx(0.09)


@pytest.mark.parametrize(("slots", "gains"), [(SLOTS, 29), (SLOTS, 23), (range(23), 23)])
def test_the_23_joints_may_be_numbered_with_or_without_gaps(tmp_path, slots, gains):
    settings = deploy_settings(slots[::-1]) | {"stiffness": [*[50.0] * 22, 7.0]}
    if gains == 29:
        settings["stiffness"] = [*[50.0] * 26, 7.0, 0.0, 0.0]
    layout = load_policy(G1, write_export(tmp_path, settings, 26, 23)).layout
    assert layout.joint_names == list(JOINTS[::-1])
    assert layout.stiffness == [7.0, *[50.0] * 22]


def test_a_larger_robot_is_named_in_the_error_or_chosen_with_a_note(tmp_path):
    write_export(tmp_path, deploy_settings(range(29)), 32, 29)
    with pytest.raises(HaloError, match="g1 lacks: motors 13, 14, 20"):
        load_policy(G1, tmp_path)
    assert "g1_29dof" in load_matching("g1", tmp_path)[1].notes[0]
    with pytest.raises(HaloError, match="hopper lacks"):
        load_matching("hopper", tmp_path)


@pytest.mark.parametrize("by_frame", [False, True])
def test_history_is_oldest_first_and_starts_anew_on_reset(tmp_path, by_frame):
    settings = deploy_settings(SLOTS, ("velocity_commands", "command"), history=2)
    settings["observations"]["command"]["scale"] = [10, 10, 10]
    settings["observations"]["use_gym_history"] = by_frame
    sim, seen = simulator(write_export(tmp_path, settings, 12, 23)), []
    for speed in (1, 2, 3):
        sim.command[:, 0] = speed
        seen.append(sim.observe()[0, ::3].tolist())
    assert seen[2] == ([2, 20, 3, 30] if by_frame else [2, 3, 20, 30])
    sim.reset()
    assert sorted(sim.observe()[0, ::3]) == [3, 3, 30, 30]


@pytest.mark.parametrize(("scale_first", "expected"), [(False, 4.0), (True, 0.4)])
def test_observations_are_clipped_before_the_scale_unless_told(tmp_path, scale_first, expected):
    settings = deploy_settings(SLOTS)
    term = {"scale": [10, 10, 10], "clip": [-0.4, 0.4]}
    settings["observations"] = {"obs": {"scale_first": scale_first, "velocity_commands": term}}
    assert simulator(write_export(tmp_path, settings, 3, 23)).observe()[0, 0] == np.float32(
        expected
    )


def test_a_policy_may_drive_and_observe_some_joints_with_clipped_targets(tmp_path):
    settings = deploy_settings(SLOTS, ("joint_pos",))
    settings["observations"]["joint_pos"]["params"] = {"asset_cfg": {"joint_ids": [13, 12]}}
    action = {"joint_ids": [3, 0], "scale": [1, 1], "offset": [0.5, 0], "clip": [[0, 1], [-9, 9]]}
    settings["actions"]["JointPositionAction"] = action
    sim = simulator(write_export(tmp_path, settings, 2, 2))
    sim.last_action[:] = 2
    assert sim.observe()[0] == pytest.approx([0.13, 0.12])
    assert [target(sim, JOINTS[i]) for i in (3, 0, 5)] == pytest.approx([1, 2, 0.05])


def test_python_tags_are_read_as_data_and_never_run(tmp_path):
    settings = deploy_settings(SLOTS) | {"damping": (3.0,) * 29, "pairs": {(1, 2): 3}}
    settings["actions"]["JointPositionAction"]["joint_ids"] = slice(None)
    file = write_export(tmp_path, settings, 26, 23) / "params/deploy.yaml"
    tag = f"hook: !!python/object/apply:os.mkdir ['{tmp_path / 'ran'}']\n"
    file.write_text(file.read_text() + tag)
    assert load_policy(G1, tmp_path).layout.damping == [3.0] * 23
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gbk"])
def test_a_comment_may_be_in_any_encoding(tmp_path, encoding):
    file = write_export(tmp_path, deploy_settings(SLOTS), 26, 23) / "params/deploy.yaml"
    file.write_text("# 刚度\n" + file.read_text(), encoding)
    assert load_policy(G1, tmp_path).layout.stiffness[-1] == 126


def test_a_bare_mjlab_file_says_what_it_assumes(tmp_path):
    path = write_linear(tmp_path / "run.onnx", np.zeros((3 * 31, 23)), mjlab_metadata(JOINTS))
    note = load_policy(G1, path).notes[0]
    assert "0.6 s" in note
    assert "3 steps of history" in note
    sim = simulator(path)
    qpos, qvel = sim.physics.qpos.copy(), np.zeros_like(sim.physics.qvel)
    qpos[0, 3:], qvel[0, 0] = [0.5**0.5, 0, 0, 0.5**0.5, *[0.3] * 23], 2.0
    sim.reset(qpos=qpos, qvel=qvel)
    sim.clock[:] = 0.15
    expected = [0, -2, 0] * 3 + [0.5, 0, 0] * 3 + [1, 0] * 3 + [0.2] * 69
    assert sim.observe()[0] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("scales", ["2.000,1.0;2.0;3.0,1.000,0.5", "2.000,[1.0, 2.0, 3.0],1,0.5"])
def test_newer_mjlab_metadata_gives_scales_clips_and_history(tmp_path, scales):
    metadata = mjlab_metadata(
        JOINTS,
        observation_terms_scale=scales,
        observation_terms_clip="-inf;inf,-1;1,-inf;inf,-inf;inf",
        observation_terms_history_length="0.000,2.000,0.000,0.000",
    )
    policy = load_policy(G1, write_linear(tmp_path / "run.onnx", np.zeros((34, 23)), metadata))
    command = policy.layout.observations[1]
    assert (command.scale, command.clip, command.history) == ([1, 2, 3], [-1, 1], 2)


def test_mjlab_s_env_yaml_gives_the_clock_and_the_rate(tmp_path):
    terms = {"clock": {"func": "src.tasks.mdp.phase", "params": {"period": 0.8}}}
    settings = {
        "decimation": 5,
        "sim": {"mujoco": {"timestep": 0.005}},
        "observations": {"actor": {"terms": terms, "history_length": 2}},
        "actions": {"joint_pos": {"clip": None}},
    }
    sim = simulator(write_export(tmp_path, settings, 4, 23, "env", mjlab_metadata(JOINTS)))
    sim.clock[:] = 0.2
    assert sim.observe()[0] == pytest.approx([1, 0, 1, 0], abs=1e-6)
    sim.step(np.zeros((1, 23)))
    assert sim.physics.time[0] == pytest.approx(0.025)


def test_an_isaac_lab_run_needs_only_its_env_yaml(tmp_path):
    gains = {"stiffness": {".*_knee_joint": 150.0, ".*": 40.0}, "damping": 2.0}
    action = {"class_type": "isaaclab.envs.mdp.actions:JointPositionAction", "scale": 0.25}
    robot = {
        "init_state": {"joint_pos": {".*_knee_joint": 0.3}},
        "actuators": {"all": {"joint_names_expr": [".*"], **gains}},
    }
    group = {
        "enable_corruption": True,
        "joint_pos": {"func": "isaaclab.envs.mdp.observations:joint_pos_rel"},
        "height_scan": None,
    }
    settings = {
        "decimation": 4,
        "sim": {"dt": 0.005},
        "scene": {"robot": robot},
        "observations": {"policy": group},
        "actions": {"joint_pos": action | {"offset": 0.0, "use_default_offset": True}},
    }
    write_export(tmp_path, settings, 29, 29, "env")
    (tmp_path / "params/agent.yaml").write_text("clip_actions: 3.0\n")
    system, policy = load_matching("g1", tmp_path)
    layout = policy.layout
    assert layout.joint_names == [system.robot.joint_names[slot] for slot in ISAAC_ORDER]
    assert (layout.stiffness[9], layout.action_offset[9], layout.action_limit) == (150, 0.3, 3)


def test_an_unknown_term_is_refused_by_name_until_a_plugin_supplies_it(tmp_path):
    write_export(tmp_path, deploy_settings(SLOTS, ("height_scan",)), 187, 23)
    with pytest.raises(HaloError, match=r"'height_scan'.*projected_gravity.*--plugin"):
        load_policy(G1, tmp_path)
    page = (Path(__file__).parents[3] / "docs/policies.md").read_text()
    plugin = tmp_path / "terms.py"
    plugin.write_text(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1])
    policy = pickle.loads(pickle.dumps(load_policy(G1, tmp_path, [plugin])))
    plugin.unlink()
    assert ClosedLoop(G1, policy).sim.observe()[0] == pytest.approx([0.78 - 0.5] * 187)
    policy.save(tmp_path / "saved.onnx")
    with pytest.raises(HaloError, match="height_scan"):
        load_policy(G1, tmp_path / "saved.onnx")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def broken(:", "SyntaxError"),
        ("terms = {}", "TERMS"),
        ("TERMS = {'mine': lambda inputs: 1 / 0}", "'mine' failed: division by zero"),
    ],
)
def test_a_broken_plugin_is_explained(tmp_path, source, message):
    write_export(tmp_path, deploy_settings(SLOTS, ("mine",)), 1, 23)
    (tmp_path / "terms.py").write_text(source)
    with pytest.raises(HaloError, match=message):
        load_policy(G1, tmp_path, [tmp_path / "terms.py"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"stiffness": [1.0, 2.0]}, "stiffness has 2 values for 23 joints"),
        ({"damping": ["soft"] * 29}, "damping must be numbers"),
        ({"step_dt": 20}, "no control period"),
        ({"joint_ids_map": [0] * 23}, "a joint twice"),
        ({"actions": {"JointVelocityAction": {}}}, "not a joint position target"),
        ({"observations": {"base_ang_vel": {}}}, r"3 observations \(base_ang_vel 3\).*takes 26"),
        ({"observations": None}, "does not describe"),
    ],
)
def test_settings_that_cannot_be_right_name_the_file_and_the_cause(tmp_path, change, message):
    write_export(tmp_path, deploy_settings(SLOTS) | change, 26, 23)
    with pytest.raises(HaloError, match=f"deploy.yaml.*{message}"):
        load_policy(G1, tmp_path)


def test_any_part_of_an_export_finds_the_rest_and_a_saved_copy_is_the_same_policy(tmp_path):
    folder = write_export(tmp_path / "run", deploy_settings(SLOTS), 26, 23)
    load_policy(G1, folder).save(tmp_path / "copy.onnx")
    parts = ("", "exported", "exported/policy.onnx", "params", "params/deploy.yaml", "../copy.onnx")
    assert len({load_policy(G1, folder / part).digest for part in parts}) == 1


def test_missing_and_foreign_files_are_explained(tmp_path):
    def refusal(path):
        with pytest.raises(HaloError) as caught:
            load_policy(G1, path)
        return str(caught.value)

    assert "no policy at" in refusal(tmp_path / "absent")
    assert "no .onnx file" in refusal(tmp_path)
    (tmp_path / "a.onnx").write_text("version https://git-lfs.github.com/spec/v1\n")
    assert "as ONNX" in refusal(tmp_path)
    assert "no metadata" in refusal(write_linear(tmp_path / "b.onnx", np.zeros((3, 23))))
    assert "several networks" in refusal(tmp_path)
