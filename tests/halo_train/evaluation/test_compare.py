import json
from dataclasses import replace

import pytest

from halo_impact_detector.cli import main
from halo_sim.policy.loading import load_policy
from halo_sim.systems.system import load_system
from halo_train.evaluation import compare
from support.events import plain_bundle
from support.verdicts import made_up


def test_a_comparison_measures_what_it_can_and_explains_the_rest(tmp_path, capsys):
    plain_bundle().save(tmp_path / "recorded")
    policy = load_policy(load_system("hopper"))
    limp = replace(policy.layout, action_scale=[0.0] * len(policy.layout.action_scale))
    replace(policy, layout=limp).save(tmp_path / "limp.onnx")
    sources = [str(path) for path in (policy.path, tmp_path / "limp.onnx", tmp_path / "recorded")]
    flags = ["--system", "hopper", "--trials", "8", "--report", str(tmp_path / "page.html")]
    assert main(["compare", *sources, *flags, "--json"]) == 0
    printed = capsys.readouterr()
    good, limp, recorded = json.loads(printed.out)["policies"]
    assert list(good["push_survived"]) == ["forward", "backward"]
    assert min(way["force"] for way in good["push_survived"].values()) > 20
    assert good["recovery"]["recovered_rate"] > 0.5
    assert good["slowest_mode"]["per_stride"] < 1
    assert "cannot walk" in limp["note"] and not limp["passed"]
    assert "keeps no policy" in recorded["note"]
    assert "Push survived backward" in printed.err
    assert "Push survived backward" in (tmp_path / "page.html").read_text()


def test_the_gate_sets_the_exit_code(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(compare, "assess", lambda subjects, trials, *_: made_up(subjects, trials))
    monkeypatch.setattr(compare, "simulator_eigenvalues", lambda *_, **__: [0.5])
    gate = ["compare", "paddle_ball", "paddle_ball", "--gate", "--trials", "16"]
    assert main(gate) == 0
    assert "paddle_ball [2] is no worse than paddle_ball" in capsys.readouterr().out
    assert main([*gate, "--added-delay-ms", "20"]) == 1
    assert "(+20 ms) is worse than paddle_ball in: Command delay." in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("hopper --gate", "a reference and a candidate"),
        ("hopper paddle_ball --gate", "another robot"),
        ("hopper hopper --gate --trials 8", "--trials 16"),
        ("hopper --gain-scale 0.8", "Name the policy twice"),
        ("hopper --report page.pdf", "ends in .html"),
    ],
)
def test_mistakes_are_named_before_any_trial(words, message, capsys):
    assert main(["compare", *words.split()]) == 1
    assert message in capsys.readouterr().err
