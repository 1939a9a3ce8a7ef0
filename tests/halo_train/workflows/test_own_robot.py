"""Follows docs/own-robot.md on a made-up biped, with a budget far below a real build's."""

import json
import shutil
from dataclasses import replace

import pytest

from halo_impact_detector.cli import main
from halo_sim.policy.loading import load_matching
from halo_train.recipe import load_recipe
from halo_train.workflows.build import build
from support import pocket


def halo(capsys, *words):
    capsys.readouterr()
    assert main([*map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_a_robot_and_its_policy_become_a_monitor(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    lab, bundle, bag = tmp_path / "lab", tmp_path / "monitor", tmp_path / "bag"
    lab.mkdir()
    robot, policy = pocket.write_robot(lab), pocket.write_policy(lab / "policy")
    walk = halo(capsys, "run", robot, "--policy", policy, "--duration", 3)
    assert walk["fall_time"] is None and walk["mean_speed"] > 0.3
    assert walk["touchdowns"] == pytest.approx(3 / 0.24, abs=2)

    recipe = load_recipe("pocket", "quick").overridden(rollouts=32, steps=200)
    build([load_matching(robot, policy)], replace(recipe, fall_trials=0, report_samples=0), bundle)
    assert (bundle / "report.html").is_file()

    shutil.rmtree(lab)
    pushed = ("--push", "-500,0@4", "--duration", 6, "--record", bag)
    run = halo(capsys, "run", "--model", bundle, *pushed)
    assert run["system"] == "pocket" and run["touchdown_levels"]["OK"] >= 8
    assert 4 < run["first_critical_time"] < run["fall_time"]
    assert halo(capsys, "replay", bag, "--model", bundle)["alarms"] == run["alarms"]

    halo(capsys, "run", "--model", bundle, "--duration", 16, "--record", tmp_path / "walk")
    adapted = halo(capsys, "fit", tmp_path / "walk", "--from", bundle, "--out", tmp_path / "mine")
    assert adapted["robot"] == "pocket"
