import numpy as np
import pytest

from halo_train.verdict.threshold import Scale, Threshold, search


def test_an_adaptive_search_s_intervals_hold_the_truth_as_often_as_claimed():
    rng = np.random.default_rng(0)
    middles, curves = rng.uniform(0.2, 0.8, 60), [Threshold() for _ in range(60)]

    def trial(_, stresses):
        return [(stresses + rng.logistic(0, 0.03, stresses.shape) > middles[:, None]).ravel()]

    search(trial, [curves], 32, rng)
    for share, shift in ((0.5, 0), (0.1, -0.03 * np.log(9))):
        low, _, high = np.transpose([curve.stress(share) for curve in curves])
        assert ((low < middles + shift) & (middles + shift < high)).sum() >= 53
    assert np.median([np.ptp(curve.stress()) for curve in curves]) < 0.1


def test_a_sharp_edge_lies_between_the_last_survival_and_the_first_fall():
    curve, stresses = Threshold(), np.arange(0, 1, 0.1)
    curve.add(stresses, stresses > 0.35)
    low, middle, high = curve.stress()
    assert low < 0.31 < middle < 0.39 < high


def test_a_scale_orders_its_interval_and_leaves_open_what_was_not_tried():
    friction = Scale(1, 0.01, "log")
    assert friction.figure(0.25, 0.5, 0.75)["interval"] == pytest.approx([0.1**1.5, 0.1**0.5])
    assert friction.figure(0.5, 1.1, 1.2) == {"value": 0.01, "interval": [None, 0.1], "beyond": 1}
    assert Scale(0, 400, "square").figure(-0.2, -0.1, 0.5)["interval"] == [0, 100]
