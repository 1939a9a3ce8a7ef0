import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from halo_impact_detector.cli import main
from halo_rom import load_bundle
from halo_rom.model.bundle import stored_policy
from halo_sim.policy.loading import load_policy
from halo_sim.systems.system import load_system
from halo_train.data.dataset import load_dataset
from halo_train.recipe import PRESETS, load_recipe
from halo_train.rollouts.shards import Runner
from halo_train.workflows.build import build
from halo_train.workflows.summary import summarise


def verb(capsys, *words):
    assert main([*map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_an_interrupted_build_resumes_and_ends_with_a_bundle_and_a_report(tmp_path):
    system, stages = load_system("hopper"), []
    recipe = load_recipe("hopper", "quick").overridden(rollouts=40, steps=200, latent_size=2)
    recipe = replace(recipe, fall_trials=0, report_samples=0)

    def progress(stage, done, total):
        stages.append((stage, done == total))
        if (stage, done) == ("Fitting the model", 100):
            raise KeyboardInterrupt

    arguments = ([(system, load_policy(system))], recipe, tmp_path)
    with pytest.raises(KeyboardInterrupt):
        build(*arguments, runner=Runner(progress))
    stages.clear()
    build(*arguments, runner=Runner(progress))
    assert {stage for stage, finished in stages if not finished} <= {"Finding the region"}
    scores = load_bundle(tmp_path, system.robot).manifest["scores"]
    assert scores["prediction_error"] < scores["mean_prediction_error"]
    assert load_policy(system, stored_policy(tmp_path)).path.parent == tmp_path
    assert (tmp_path / "report.html").is_file()
    assert not (tmp_path / "work").exists()


@pytest.mark.parametrize(("falls", "warned"), [(0.05, False), (0.7, True)])
def test_the_summary_says_when_many_robots_fall_by_themselves(falls, warned, capsys):
    summarise(load_bundle("hopper").updated({"data": {"undisturbed_fall_rate": falls}}), Path())
    assert ("70% of the undisturbed robots fell" in capsys.readouterr().out) == warned


def test_build_leaves_a_users_own_work_folder_alone(tmp_path, capsys):
    (tmp_path / "work").mkdir()
    assert main(["build", "hopper", "--out", str(tmp_path)]) == 1
    assert "not HALO's" in capsys.readouterr().err


def test_a_recording_fits_to_an_envelope_that_finds_another_gait_unlike_it(tmp_path, capsys):
    usual, other, model = (tmp_path / name for name in ("usual", "other", "model"))
    verb(capsys, "run", "g1", "--duration", 40, "--record", usual)
    verb(capsys, "run", "g1", "--duration", 6, "--command", "-0.3,0,0", "--record", other)
    assert verb(capsys, "fit", usual, "--steps", 150, "--out", model)["c_star_method"] == "envelope"
    assert main(["replay", str(other), "--model", str(model)]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert sum("unlike the training data" in line for line in lines) > 10


def test_evaluate_gives_the_documented_scores(capsys):
    scores = verb(capsys, "evaluate", "paddle_ball", "--samples", 12, "--quick", "--seed", 9)
    assert scores["c_star_method"] == "proved"
    assert scores["stay_up_rate"] >= 0.5
    assert scores["steady_inside_rate"] > 0.95
    assert scores["prediction_error"] < scores["mean_prediction_error"]
    keys = {"c_star", "hypercube_stay_up_rate", "recovery_inside_rate", "linear_prediction_error"}
    assert keys <= scores.keys()


@pytest.mark.parametrize("robot", ["g1", "hopper", "paddle_ball"])
def test_the_paper_preset_alone_is_noise_free_with_the_seven_losses(robot):
    recipes = {preset: load_recipe(robot, preset) for preset in PRESETS}
    paper = recipes.pop("paper")
    assert (paper.pushed, paper.margin_weight, paper.decrease_weight) == (0, 0, 0)
    assert paper.train_window == paper.window
    assert all(recipe.pushed for recipe in recipes.values())


def test_files_of_format_1_still_open(tmp_path):
    stored = shutil.copytree(Path(__file__).parents[2] / "formats/v1", tmp_path / "v1")
    (trial,) = load_dataset(stored / "dataset").trials
    assert trial.touchdowns["state"].tolist() == [[1.0, 2.0], [1.5, 1.0]]
    # The bundle's map halves the distance to (1, 1).
    states = load_bundle(stored / "bundle").predict([3.0, -1.0], steps=2).states
    assert states.ravel() == pytest.approx([2, 0, 1.5, 0.5], abs=1e-5)
