import numpy as np
import pytest

from halo_train import fit_returns
from halo_train.data.recorded import array_dataset
from halo_train.rom.baseline import linear_states
from halo_train.rom.view import View


def test_the_baseline_recovers_an_affine_system_in_spite_of_wild_windows():
    rng = np.random.default_rng(0)
    matrix, path = (
        np.array([[0.6, 0.3, 0], [-0.3, 0.6, 0], [0.5, 0, 0]]),
        [rng.normal(size=(300, 3))],
    )
    for _ in range(7):
        path.append(path[-1] @ matrix.T + 1)
    clean = np.stack(path, axis=1)
    wild = clean + 5 * (np.arange(300) % 25 == 0)[:, None, None] * (np.arange(8) == 7)[:, None]
    bundle = fit_returns(wild, latent_size=2, steps=1)
    view = View.of(bundle, array_dataset(clean, "system", None).trials)
    starts = view.returns.first_starts(8)
    predicted = bundle.normalisation.undo(linear_states(view, starts, 7), 0)
    # Least squares would be pulled 0.2 off at the last step.
    assert predicted == pytest.approx(clean[:, 1:], abs=0.06)
