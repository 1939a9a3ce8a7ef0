"""Programs that were written against the release keep working. Never write its files again."""

import io
import json
import re
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np
import pytest
import yaml

from halo_impact_detector.cli import main
from halo_rom import load_bundle

HERE = Path(__file__).parent
RELEASE = "ac6b748"
VALUES = json.loads((HERE / "bundle_values.json").read_text())


def test_everything_released_is_still_there_and_requires_nothing_new(request, tmp_path):
    pytest.importorskip("halo_msgs.msg")
    program = (sys.executable, HERE.parent / "support/surface.py", tmp_path / "surface.yaml")
    request.getfixturevalue("ros").run(*program).end()
    released, present = (yaml.safe_load((f / "surface.yaml").read_text()) for f in (HERE, tmp_path))
    broken = {}
    for name, old in released.items():
        new = present.get(name, [])
        broken[name] = set(new) - set(old) if name.endswith(" requires") else set(old) - set(new)
    assert {name: words for name, words in broken.items() if words} == {}


def test_the_released_python_examples_run_unchanged(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["run", "g1", "--duration", "5", "--record", "walk"]) == 0
    names = {}
    for example in re.findall(r"```python\n(.*?)```", (HERE / "examples.md").read_text(), re.S):
        exec(example, names)
    last, prediction = names["last"], names["prediction"]
    assert 4.5 < last.time < 5 and last.state.shape == (59,)
    assert prediction.states.shape == (9, 59)
    assert prediction.feet.tolist() == [(last.foot + step) % 2 for step in range(1, 10)]
    assert names["bundle"].contains(last.state, last.foot)
    assert load_bundle("ball").decode(names["ball"].region.z_star)[0] == pytest.approx(5, abs=0.1)


def values(bundle):
    """Return what the documented members give near the gait, for the last foot."""
    region, foot = bundle.region, len(bundle.feet) - 1
    latent = region.z_star + np.sqrt(region.c_star / region.P[0, 0]) * np.eye(len(region.P))[0] / 2
    state = bundle.decode(latent, foot)
    prediction = bundle.predict(state, foot, steps=3)
    return {
        "decode": state[:4],
        "encode": bundle.encode(state, foot)[:2],
        "advance": bundle.advance(latent)[:2],
        "ratio": region.ratio(prediction.latent),
        "states": prediction.states[-1, -4:],
        "feet": prediction.feet,
        "contains": bundle.contains(np.array([state, 30 * state]), foot),
    }


def released_bundle(name, folder):
    if name == "v1":
        return HERE.parent / "formats/v1/bundle"
    command = ["git", "archive", f"{RELEASE}:src/halo_rom/halo_rom/bundles/{name}"]
    archive = subprocess.run(command, cwd=HERE.parents[1], capture_output=True)
    if archive.returncode:
        pytest.skip("The released bundles are in git's history, which this checkout lacks")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        for file in files:
            (folder / file.name).write_bytes(files.extractfile(file).read())
    return folder


@pytest.mark.parametrize("name", VALUES)
def test_a_version_1_bundle_gives_the_released_values_also_when_saved_again(name, tmp_path):
    bundle = load_bundle(released_bundle(name, tmp_path))
    bundle.save(tmp_path / "again")
    for each in (bundle, load_bundle(tmp_path / "again")):
        for member, value in values(each).items():
            wanted = VALUES[name][member]
            np.testing.assert_allclose(value * 1.0, wanted, rtol=1e-3, atol=1e-4, err_msg=member)
