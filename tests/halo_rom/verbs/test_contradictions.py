"""What each verb does with a robot whose quaternion is x, y, z, w."""

import json
from dataclasses import replace

import numpy as np
import pytest

from halo_impact_detector.cli import main
from support.bags import lowstate_messages, write_bag
from support.streams import G1, walk, walk_bundle
from support.wire import scripted

MEND = "quat: {order: xyzw}"


@pytest.fixture
def messages(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    walk_bundle().save("model")
    (tmp_path / "mend.yaml").write_text(MEND)
    samples = walk()[:2000:2]
    sent = lowstate_messages(replace(samples, quat=np.roll(samples.quat, -1, axis=1)), G1)
    scripted(monkeypatch, [sent[:500], sent[500:]])
    return sent


def halo(capsys, *words):
    code = main([*words, "--json"])
    return code, json.loads(capsys.readouterr().out)


LIVE = ("--interface", "lo", "--duration", "0.01")


def test_replay_reads_stale_with_the_reason(tmp_path, messages, capsys):
    _, result = halo(
        capsys, "replay", str(write_bag(tmp_path / "bag", messages)), "--model", "model"
    )
    assert result["final_level"] == "STALE" and "quaternion" in result["final_reason"]
    assert result["seconds_at_level"]["STALE"] > 2.3 and MEND in result["warnings"][0]


@pytest.mark.parametrize("flags", [("--model", "model"), ("--no-monitor", "--record", "bag")])
def test_live_gives_the_mapping(messages, capsys, flags):
    _, result = halo(capsys, "live", *LIVE, *flags)
    assert MEND in result["warnings"][0] and result.get("final_level", "STALE") == "STALE"


@pytest.mark.parametrize("flags", [(), ("--columns", "mend.yaml")])
def test_doctor_fails_until_the_mapping_is_given(messages, capsys, flags):
    code, result = halo(capsys, "doctor", *LIVE, "--duration", "0.5", "--model", "model", *flags)
    (physics,) = (check for check in result["checks"] if check["name"] == "physics")
    assert (code, MEND in physics["text"]) == ((0, False) if flags else (1, True))
