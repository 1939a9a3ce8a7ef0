from pathlib import Path

import numpy as np
import pytest

from halo_impact_detector import HaloError
from halo_impact_detector.events import Touchdown
from halo_rom import load_bundle
from halo_train import fit_returns
from halo_train.data.recorded import array_dataset
from halo_train.recipe import Recipe
from halo_train.rollouts.record import Trial, touchdown_table
from halo_train.rom.adapt import adapt
from halo_train.rom.fit import fit
from halo_train.rom.region_losses import RADIUS
from halo_train.rom.regions import level_from_pushes
from halo_train.rom.returns import find_returns
from halo_train.rom.training import Session

LIFT = np.random.default_rng(1).normal(size=(2, 6))
TURN = np.array([[0.5, 0.3], [-0.3, 0.5]])


def spiral(count, steps, *, start=1.0, kick=0.0, turn=TURN, seed=0):
    """A linear system of two modes, seen through six noisy values."""
    rng = np.random.default_rng(seed)
    path = [start * rng.uniform(-1, 1, (count, 2))]
    for _ in range(steps - 1):
        path.append(path[-1] @ turn + kick * rng.normal(size=(count, 2)))
    return 3.0 + np.stack(path, axis=1) @ LIFT + 1e-3 * rng.normal(size=(count, steps, 6))


def test_transients_give_the_true_modes_and_a_proved_region():
    bundle = fit_returns(spiral(60, 10), latent_size=2, steps=300)
    modes = np.array(bundle.region.details["eigenvalues"])
    np.testing.assert_allclose(np.abs(modes), [[0.5, 0.3]] * 2, atol=0.03)
    np.testing.assert_allclose(bundle.decode(bundle.region.z_star), 3.0, atol=0.02)
    assert bundle.region.method == "proved"
    assert not bundle.contains(3.0 + np.array([30.0, 0.0]) @ LIFT)


@pytest.fixture(scope="module")
def steady_bundle():
    return fit_returns(spiral(1, 400, start=0.0, kick=0.05), latent_size=2, steps=200)


def test_steady_data_gives_an_envelope_that_says_so_and_holds_fresh_steps(steady_bundle):
    assert steady_bundle.region.method == "envelope"
    assert "Record pushes" in steady_bundle.region.note
    assert steady_bundle.contains(spiral(1, 1000, start=0.0, kick=0.05, seed=5)).mean() > 0.98
    scores = steady_bundle.manifest["scores"]
    assert scores["prediction_error"] < scores["mean_prediction_error"]


def test_adapting_moves_the_gait_and_keeps_the_region_and_the_fall_warning(steady_bundle):
    fall = {"method": "x", "rules": {"tilt": {"quiet": 0, "limit": 1}}, "raise": 1, "clear": 0.5}
    base = steady_bundle.updated({"alarms": {"fall": fall}})
    returns = spiral(1, 300, start=0.0, kick=0.05, seed=6) + 0.3
    adapted = adapt(base, [array_dataset(returns, "system", None)])
    scores = adapted.info.scores
    assert scores["prediction_error"] < 0.5 * scores["unadapted_prediction_error"]
    assert adapted.decode(adapted.region.z_star) == pytest.approx(np.full(6, 3.3), abs=0.05)
    assert adapted.contains(returns).mean() > 0.98
    assert (adapted.manifest["region"], adapted.info.alarms.fall) == (base.manifest["region"], fall)


def test_adapting_keeps_the_base_if_the_held_out_steps_are_no_better(steady_bundle):
    returns = spiral(1, 300, start=0.0, kick=0.05, seed=6)
    returns[:, :250] += 0.3
    adapted = adapt(steady_bundle, [array_dataset(returns, "system", None)])
    assert adapted.info.data["adapted"]["kept_base"]
    assert (
        adapted.predict(returns[0, 0]).states == steady_bundle.predict(returns[0, 0]).states
    ).all()


def test_a_bundle_of_format_1_adapts_too():
    base = load_bundle(Path(__file__).parents[2] / "formats/v1/bundle")
    returns = 2 + 0.05 * np.random.default_rng(0).normal(size=(1, 200, 2))
    adapted = adapt(base, [array_dataset(returns, base.robot, base.state_names)])
    assert adapted.predict([2.0, 2.0]).states[-1] == pytest.approx([2, 2], abs=0.03)


def test_an_interrupted_fit_resumes_to_the_same_model(tmp_path):
    data, recipe = (
        [array_dataset(spiral(60, 10), "system", None)],
        Recipe().overridden(None, 130, 2),
    )
    seen = []

    def interrupt(stage, done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fit(data, recipe, Session(progress=interrupt, checkpoint=tmp_path / "fit.pt"))
    session = Session(progress=lambda *step: seen.append(step), checkpoint=tmp_path / "fit.pt")
    resumed, whole = fit(data, recipe, session), fit(data, recipe, Session())
    assert seen[0] == ("Fitting the model", 130, 130)
    assert resumed.files["dynamics.onnx"] == whole.files["dynamics.onnx"]


@pytest.mark.parametrize(
    ("returns", "cause"),
    [
        (spiral(1, 10), "pairs"),
        ([], "shape"),
        (np.zeros(5), "shape"),
        ([np.zeros((5, 2)), np.zeros((5, 3))], "shape"),
        ([["a"]], "numbers"),
        (np.full((30, 9, 2), np.nan), "pairs"),
    ],
)
def test_unusable_arrays_are_refused(returns, cause):
    with pytest.raises(HaloError, match=cause):
        fit_returns(returns)


def level_beside_a_walk(pushes, values, walk):
    """Each push lands once, at its value of V. All steps of an undisturbed trial are at `walk`."""
    steps = touchdown_table([Touchdown(0.3 * n, 0, np.zeros(1)) for n in range(10)], 1)
    latent = RADIUS * np.sqrt(np.r_[values, [walk] * 10])[:, None]
    return level_from_pushes(latent, find_returns([*pushes, Trial(steps)], 1), missed=0.02)


def test_the_region_holds_the_gait_even_if_pushes_that_land_there_fall():
    push, step = np.array([[0.0, 1, 0, 0]]), touchdown_table([Touchdown(0.5, 0, np.zeros(1))], 1)
    trials = [Trial(step, pushes=push, fall_time=1.0 if n >= 10 else np.nan) for n in range(100)]
    found = level_beside_a_walk(trials, np.arange(1, 101) / 100, walk=0.305)
    assert (found["level"], found["inside"], found["falls"]) == (pytest.approx(0.305), 30, 20)
    assert found["bound"] > 20 / 30


@pytest.mark.parametrize(("early_falls", "inside"), [([], 151), ([5], 236), ([5, 6, 7], 236)])
def test_the_level_is_the_highest_whose_falls_are_bounded_by_2_percent(early_falls, inside):
    # With 95% confidence, 0 falls in 149 and 1 in 236 are under 2%. 3 in 236 are not, but they are
    # the best bound that there is.
    fell = [number >= inside or number in early_falls for number in range(400)]
    push = np.array([[0.0, 1.0, 0.0, 0.0]])
    step = touchdown_table([Touchdown(0.5, 0, np.zeros(1))], 1)
    trials = [Trial(step, pushes=push, fall_time=1.0 if falls else np.nan) for falls in fell]
    found = level_beside_a_walk(trials, np.arange(1, 401) / 400, walk=0.1)
    assert (found["level"], found["falls"]) == (pytest.approx(inside / 400), len(early_falls))
    assert (found["bound"] <= 0.02) == (len(early_falls) < 3)


@pytest.mark.parametrize(("falls", "inside"), [([149, 150, 300], 280), (range(149, 155), 149)])
def test_the_level_rises_to_hold_70_percent_of_recoveries_if_few_more_fall(falls, inside):
    # 0 falls in 149 are under 2%. 2 in 280 are under 2.3%, within the 2.8% allowed, and 6 are not.
    push, step = np.array([[0.0, 1, 0, 0]]), touchdown_table([Touchdown(0.5, 0, np.zeros(1))], 1)
    fell = [n in falls or (n > 300 and n % 20 == 0) for n in range(405)]
    trials = [Trial(step, pushes=push, fall_time=1.0 if down else np.nan) for down in fell]
    assert level_beside_a_walk(trials, np.arange(1, 406) / 405, walk=0.1)["inside"] == inside
