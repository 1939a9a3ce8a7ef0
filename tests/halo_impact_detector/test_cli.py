import json
import os
import subprocess
import sys

import numpy as np
import pytest

from halo_impact_detector.cli import main
from halo_impact_detector.common.json_values import plain

VERBS = "run detect replay doctor train-policy collect fit build evaluate push-test report compare"


@pytest.mark.parametrize("verb", VERBS.split())
def test_every_verb_has_help_with_an_example(verb, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([verb, "--help"])
    assert f"halo {verb} " in capsys.readouterr().out.partition("example:")[2]


def test_a_mistake_gives_one_line_with_the_choices(capsys):
    assert main(["run", "g2"]) == 1
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert "paddle_ball" in printed.err


def test_a_verb_without_its_extra_names_the_extra():
    program = (
        "import sys; sys.modules['torch'] = None; from halo_impact_detector.cli import main; "
        "sys.exit(main(['train-policy', 'hopper']))"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 1
    assert "'train' extra" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_name_that_the_terminal_cannot_show_is_escaped(tmp_path):
    command = [sys.executable, "-m", "halo_impact_detector.cli", "report", "hopper"]
    done = subprocess.run(
        [*command, "--out", tmp_path / "Zoë.html"],
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    assert done.returncode == 0, done.stderr
    assert rb"Zo\xeb.html" in done.stdout


def test_results_are_strict_json():
    result = plain({"a": np.array([1.5, np.nan]), "b": (np.int64(2), np.inf)})
    assert json.dumps(result) == '{"a": [1.5, null], "b": [2, null]}'
