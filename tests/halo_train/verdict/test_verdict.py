"""The verdict and the gate, in a made-up world whose limits are known."""

import copy
from dataclasses import replace

import numpy as np
import pytest

from halo_train.verdict.gate import differences, paired_test, worse
from halo_train.verdict.measures import figure_text
from halo_train.verdict.weakness import weakest_point
from support.verdicts import g1, made_up, verdict


def test_the_verdict_finds_each_limit_in_its_own_unit():
    margins = {name: entry["half"] for name, entry in verdict()["margins"].items()}
    assert margins.pop("downhill")["beyond"] == 1
    truth = {"delay": 50, "friction": 0.2, "payload": 20, "uphill": 12, "motor_strength": 0.5}
    assert {name: half["value"] for name, half in margins.items()} == pytest.approx(truth, rel=0.07)
    for row in verdict()["pushes"]:
        for way, force in row["directions"].items():
            assert force["value"] == pytest.approx(200 if way == "left" else 400, rel=0.12)
    fastest = next(row for row in verdict()["tracking"]["commands"] if row["command"][0] == 0.9)
    assert fastest["velocity"][0]["value"] == pytest.approx(0.81, abs=0.01)


def test_the_weakest_point_is_a_fall_then_a_stall_then_the_least_reserve():
    found = copy.deepcopy(verdict())
    assert "a push left" in weakest_point(found)
    found["margins"]["delay"]["half"] |= {"value": 21.0, "interval": [18.0, 24.0]}
    assert weakest_point(found).endswith("delay: half of the robots fall at 21 ms (18 to 24).")
    usual, standing = found["tracking"]["commands"][:2]
    usual["gaits"] = {"stalls": 6, "steps": 4}
    assert weakest_point(found).endswith("it stalls at 0.5 m/s forward (6 of 10 robots).")
    standing["gaits"] = {"falls": 1, "stands": 9}
    assert weakest_point(found).endswith("falls unpushed when told to stand (1 of 10 robots).")


def test_only_the_trials_that_two_policies_differ_on_count():
    reference = np.arange(100) < 50
    assert paired_test(reference, np.arange(100) < 42) == pytest.approx((-0.08, 2 / 2**8))
    assert paired_test(reference, reference) == (0, 1)
    assert paired_test(np.array([1.0, 2, np.nan, 3]), np.array([2.0, 4, 0, 6]))[0] == 2


def test_the_gate_names_what_a_change_weakens_and_passes_a_twin():
    changes = ({}, {"gain_scale": 0.8}, {"added_delay": 0.02}, {"gain_scale": 1.001})
    first, soft, late, twin = made_up([replace(g1(), **change) for change in changes])
    lost = [{d["measure"] for d in worse(differences(first, other, 3))} for other in (soft, late)]
    assert {f"push.{index}" for index in range(4)} <= lost[0]
    assert not any(key.startswith("margin") for key in lost[0])
    assert lost[1] == {"margin.delay"}
    assert not differences(first, twin)
    assert {entry["change"] for entry in differences(late, first)} == {"better"}


@pytest.mark.parametrize(
    ("figure", "text"),
    [
        ({"value": 52.2, "interval": [47, 58]}, "52 (47 to 58)"),
        ({"value": 52.2, "interval": [47, None]}, "52 (47 or more)"),
        ({"value": 400, "interval": [390, None], "beyond": 1}, "beyond 400"),
        ({"value": -0.2, "interval": [-2, 1]}, "0 (-2 to 1)"),
        ({"value": None, "interval": None}, "-"),
    ],
)
def test_figures_in_words(figure, text):
    assert figure_text(figure, 0) == text
