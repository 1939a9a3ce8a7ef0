import numpy as np
import pytest

from halo_impact_detector import HaloError
from halo_train import fit_returns
from halo_train.data.recorded import array_dataset
from halo_train.recipe import Recipe
from halo_train.rom.fit import fit
from halo_train.rom.regions import level_without_falls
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


def test_adapting_beats_the_unadapted_model_on_a_shifted_system(steady_bundle):
    shifted = array_dataset(spiral(1, 300, start=0.0, kick=0.05, seed=6) + 0.3, "system", None)
    recipe = Recipe().overridden(steps=50)
    scores = fit([shifted], recipe, Session(), base=steady_bundle).manifest["scores"]
    assert scores["prediction_error"] < 0.5 * scores["unadapted_prediction_error"]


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


def test_the_level_stops_short_of_the_falls():
    values = np.arange(1, 201) / 200
    assert level_without_falls(values, values > 0.6, missed=0.004) == 0.6
    one_early_fall = (values > 0.6) | (values == 0.1)
    assert level_without_falls(values, one_early_fall, missed=0.004) == 0.095
    assert level_without_falls(values, one_early_fall, missed=0.01) == 0.6
