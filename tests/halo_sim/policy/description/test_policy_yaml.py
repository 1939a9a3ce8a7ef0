import json
import re
from pathlib import Path

import numpy as np
import pytest
import yaml

from halo_impact_detector.cli import main
from halo_impact_detector.common.errors import HaloError
from halo_sim.policy.layout import FORMAT_KEY
from halo_sim.policy.loading import load_matching, load_policy
from halo_sim.simulation.simulator import SimOptions, Simulator
from halo_sim.systems.system import load_system
from support.exports import deploy_settings, observed, write_described, write_export, write_linear

ROOT = Path(__file__).parents[4]
G1 = load_system("g1")
LEGS = {
    "version": 1,
    "control_period": 0.02,
    "joints": ["right_(hip|knee|ankle).*", "left_(hip|knee|ankle).*"],
    "default_pose": {".*_knee_joint": 0.3},
    "stiffness": {".*": 100, ".*_ankle_.*": 40, "left_ankle_roll_joint": 7},
    "damping": 2,
    "action_scale": 0.25,
    "observations": ["command"],
}
FORWARD = {"command": {"axes": ["forward"]}}
TENFOLD = {"command": {"axes": ["forward"], "scale": 10}}


def described(folder, size=3, **changes):
    return load_policy(G1, write_described(folder, LEGS | changes, size, 12))


def test_joints_come_in_the_listed_order_and_the_narrowest_key_gives_their_value(tmp_path):
    layout = described(tmp_path).layout
    assert layout.joint_names[3::6] == ["right_knee_joint", "left_knee_joint"]
    assert layout.stiffness == [100, 100, 100, 100, 40, 40, 100, 100, 100, 100, 40, 7]
    assert layout.default_pose == [0, 0, 0, 0.3, 0, 0] * 2


def test_clocks_constants_and_slices_of_the_command(tmp_path):
    clock = {
        "period": 0.8,
        "waves": ["sin", "cos", "sin+0.25", "cos-0.5"],
        "standing": [0, 1, 2, 3],
    }
    terms = [
        {"clock": clock},
        {"constant": {"values": [0.78, 1], "scale": 2}},
        {"command": {"axes": ["yaw", "forward"]}},
        {"joint_pos": {"joints": [".*_knee_joint"], "scale": {"left.*": 0, ".*": 10}}},
    ]
    layout = described(tmp_path, 10, observations=terms).layout
    cos = 3**0.5 / 2  # A twelfth of the period is 30 degrees.
    walking = observed(G1, layout, 0.8 / 12, (0.5, 0.1, -0.2))
    assert walking == pytest.approx([0.5, cos, cos, -cos, 1.56, 2, -0.2, 0.5, 3, 0], abs=1e-6)
    assert observed(G1, layout, 0.3, (0.05, 0, 0))[:4].tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"order": "oldest_first", "by": "term"}, [3, 4, 30, 40]),
        ({"order": "newest_first", "by": "term"}, [4, 3, 40, 30]),
        ({"order": "oldest_first", "by": "frame"}, [3, 30, 4, 40]),
        ({"order": "newest_first", "by": "frame", "lag": 1}, [3, 30, 2, 20]),
    ],
)
def test_history_in_each_order_survives_saving_and_printing(tmp_path, settings, expected):
    history = {"history": {"length": 2, "terms": [FORWARD, TENFOLD], **settings}}
    policy = described(tmp_path, 6, observations=[FORWARD, history, TENFOLD])
    policy.save(tmp_path / "saved/policy.onnx")
    arguments = ["--policy", str(tmp_path / "saved"), "--out", str(tmp_path / "again.yaml")]
    assert main(["show-policy", "g1", *arguments]) == 0
    layout = load_policy(G1, tmp_path / "again.yaml").layout
    assert layout == policy.layout
    sim = Simulator(G1, layout, SimOptions(threads=1))
    for speed in (1, 2, 3, 4):
        sim.command[:, 0] = speed
        seen = sim.observe()[0].tolist()
    assert seen == [4, *expected, 40]


def test_a_policy_is_saved_in_format_1_unless_it_needs_more(tmp_path):
    assert described(tmp_path).layout.to_metadata()[FORMAT_KEY] == "1"
    late = [{"history": {"length": 1, "lag": 2, "terms": ["command"]}}]
    assert described(tmp_path, observations=late).layout.to_metadata()[FORMAT_KEY] == "2"


@pytest.mark.parametrize("name", ["g1", "hopper", "paddle_ball"])
def test_what_is_printed_is_the_same_policy(tmp_path, name):
    system = load_system(name)
    assert main(["show-policy", name, "--out", str(tmp_path / "policy.yaml")]) == 0
    shipped, again = load_policy(system).layout, load_policy(system, tmp_path).layout
    assert observed(system, again, 0.1).tolist() == observed(system, shipped, 0.1).tolist()
    for key in ("joint_names", "default_pose", "stiffness", "damping", "action_scale"):
        assert getattr(again, key) == getattr(shipped, key)


def test_an_edited_file_goes_before_the_export_s_own_and_is_never_overwritten(tmp_path, capsys):
    write_export(tmp_path, deploy_settings(G1.motor_slots), 26, 23)
    file, command = tmp_path / "policy.yaml", ["show-policy", "g1", "--policy", str(tmp_path)]
    file.touch()  # As a shell does for `> policy.yaml`.
    assert main(command) == 0
    file.write_text(capsys.readouterr().out.replace("action_scale: 0.25", "action_scale: 0.4"))
    for part in ("", "policy.yaml", "exported/policy.onnx"):
        assert load_policy(G1, tmp_path / part).layout.action_scale == [0.4] * 23
    assert main([*command, "--out", str(file)]) == 1
    assert "0.4" in file.read_text()


def test_a_file_for_another_network_is_ignored_with_a_note(tmp_path):
    described(tmp_path, network="motion.onnx")
    load_policy(G1).save(tmp_path / "other.onnx")
    policy = load_policy(G1, tmp_path / "other.onnx")
    assert len(policy.layout.joint_names) == 23
    assert re.search(r"ignores .*policy.yaml, whose `network` is not other", policy.notes[0])


def test_the_template_of_a_bare_network_runs_once_it_is_completed(tmp_path, capsys):
    write_linear(tmp_path / "net.onnx", np.zeros((47, 12)))
    with pytest.raises(HaloError, match=r"(?s)no metadata.*47 observations.*joints: \[left_hip"):
        load_policy(G1, tmp_path)
    assert main(["show-policy", "g1", "--policy", str(tmp_path), "--json"]) == 1
    text, file = json.loads(capsys.readouterr().out)["yaml"], tmp_path / "policy.yaml"
    file.write_text(text)
    with pytest.raises(HaloError, match="still a template"):
        load_policy(G1, tmp_path)
    settings = yaml.safe_load(text.replace("period: null", "period: 0.8"))
    del settings["to_do"]
    file.write_text(yaml.dump(settings))
    with pytest.raises(HaloError, match="lacks default_pose, action_scale, stiffness, damping"):
        load_policy(G1, tmp_path)
    file.write_text(yaml.dump(LEGS | {k: v for k, v in settings.items() if v is not None}))
    assert observed(G1, load_policy(G1, tmp_path).layout, 0.2)[-2:] == pytest.approx(
        [1, 0], abs=1e-6
    )


def test_the_template_for_an_unknown_term_holds_all_the_rest(tmp_path):
    write_export(tmp_path, deploy_settings(G1.motor_slots, ("base_ang_vel", "beat")), 5, 23)
    with pytest.raises(HaloError) as caught:
        load_policy(G1, tmp_path)
    settings = yaml.safe_load(str(caught.value).partition("\n\n")[2])
    assert settings["to_do"] == ["Unknown observation term 'beat'."]
    assert settings["observations"] == ["base_ang_vel", "beat"]
    assert settings["stiffness"]["left_knee_joint"] == 103


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "version 2.*Upgrade"),
        ({"stifness": 1}, "no setting 'stifness'"),
        ({"stiffness": {"left.*": 90}}, "no number for right_hip_pitch_joint"),
        ({"damping": {"left.*": 1, ".*_hip_.*": 2, ".*": 3}}, "different values"),
        ({"default_pose": {"knee": 0.3}}, "'knee' in default_pose matches none"),
        ({"default_pose": {".*_knee_joint": 40}}, "beyond the joint limits"),
        ({"joints": ["*_joint"]}, "no regular expression"),
        ({"control_period": 50}, "no control period"),
        ({"target_limits": [1, -1]}, r"\[low, high\]"),
        ({"command_range": {"forward": [0, 1]}}, "each of forward, left and yaw"),
        ({"network": "gone.onnx"}, "gone.onnx, which is not beside"),
        ({"observations": [{"command": {"scal": 2}}]}, "no setting 'scal'"),
        ({"observations": [{"command": {"axes": ["x"]}}]}, "forward, left, yaw"),
        ({"observations": [{"command": 2}]}, "write the term"),
        ({"observations": [{"clock": {"period": 1, "waves": ["tan"]}}]}, "'tan' is no wave"),
        ({"observations": ["clock"]}, "period"),
        ({"observations": [{"history": {"length": 3, "terms": [FORWARD]}}]}, "needs `order"),
        ({"observations": [FORWARD]}, "make 1 observations.*takes 3"),
    ],
)
def test_a_mistake_is_named(tmp_path, change, message):
    with pytest.raises(HaloError, match=message):
        described(tmp_path, **change)


def test_a_repeated_key_is_a_mistake(tmp_path):
    with pytest.raises(HaloError, match="repeats the key 'damping'"):
        load_policy(G1, write_described(tmp_path, yaml.dump(LEGS) + "damping: 5\n", 3, 12))


@pytest.mark.parametrize("given", [".", "policy.yaml"])
def test_broken_yaml_is_named_though_its_network_lies_elsewhere(tmp_path, given):
    (tmp_path / "policy.yaml").write_text("network: ../run/walk.onnx\njoints: [left_knee_joint\n")
    with pytest.raises(HaloError, match=r"Cannot read .*policy\.yaml as YAML"):
        load_policy(G1, tmp_path / given)


@pytest.mark.parametrize(("name", "sizes"), [("playground_g1", (103, 29)), ("asap_g1", (500, 12))])
def test_the_examples_fit_networks_of_their_size(tmp_path, name, sizes):
    text = (ROOT / f"examples/policies/{name}.yaml").read_text()
    system, policy = load_matching("g1", write_described(tmp_path, text, *sizes))
    assert policy.layout.joint_names == list(system.robot.joint_names)
    assert system.name == "g1_29dof"


def test_the_manual_s_example_loads(tmp_path):
    text = re.search(r"```yaml\n(.*?)```", (ROOT / "docs/policies.md").read_text(), re.DOTALL)[1]
    assert load_policy(G1, write_described(tmp_path, text, 47, 12)).layout.stiffness[3] == 150
