"""The bag of `halo replay --record`, the table of --steps, and where they may be written."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from mcap.reader import make_reader
from rosbags.highlevel import AnyReader

from halo_impact_detector.cli import main
from halo_rom.monitor.status import Level


def seconds(stamp):
    return stamp.sec + stamp.nanosec / 1e9


def test_the_bag_describes_itself_and_holds_the_replays_alarms_and_steps(fall, tmp_path, capsys):
    out, table = tmp_path / "out", tmp_path / "steps.csv"
    assert main([*fall, "--record", str(out), "--steps", str(table), "--json"]) == 0
    result, topics = json.loads(capsys.readouterr().out), {}
    with AnyReader([out]) as bag, AnyReader([Path(fall[1])]) as original:
        start = original.start_time / 1e9
        assert bag.start_time / 1e9 == pytest.approx(start, abs=0.03)
        for topic, _, data in bag.messages():
            topics.setdefault(topic.topic, []).append(bag.deserialize(data, topic.msgtype))

    changes = dict.fromkeys((seconds(m.since), m.level, m.reason) for m in topics["/halo/status"])
    alarms = [(time - start, Level(n).name, why) for time, n, why in changes if n >= Level.WARNING]
    assert alarms == [
        (pytest.approx(alarm["time"], abs=1e-5), alarm["level"], alarm["reason"])
        for alarm in result["alarms"]
    ]
    assert {"STALE", "CRITICAL"} <= {level for _, level, _ in alarms}

    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert list(rows[0])[:9] == ["time", "foot", "level", "reason", "ratio"] + [
        f"step{name}" for name in ("0.x", "0.y", "0.yaw", "1.x")
    ]
    assert len(rows) == len(topics["/halo/prediction"]) == result["touchdowns"] > 15
    for row, message in zip(rows, topics["/halo/landings"], strict=True):
        assert float(row["time"]) == pytest.approx(seconds(message.header.stamp) - start, abs=1e-5)
        assert float(row["step9.x"]) == pytest.approx(message.landings[8].x, abs=1e-6)
        assert row["step9.radius"] == "" and np.isnan(message.landings[8].radius)
    # The policy walks at 0.5 m/s, with a step every 0.3 s.
    assert float(rows[3]["step9.x"]) == pytest.approx(10 * 0.15, rel=0.25)
    walked = {
        round(seconds(edge.header.stamp) - start, 2): edge.transform.translation
        for edge in (message.transforms[0] for message in topics["/tf"])
    }
    assert np.hypot(walked[5.5].x - walked[3.5].x, walked[5.5].y - walked[3.5].y) == pytest.approx(
        1.0, rel=0.2
    )
    frames = {edge.child_frame_id for message in topics["/tf"] for edge in message.transforms}
    drawn = topics["/halo/landings"] + topics["/halo/markers"][9].markers
    assert {message.header.frame_id for message in drawn} <= frames

    with next(out.glob("*.mcap")).open("rb") as file:
        summary = make_reader(file).get_summary()
    schemas = {c.topic: summary.schemas[c.schema_id] for c in summary.channels.values()}
    assert schemas.keys() == topics.keys() > {"/halo/scalars/ratio", "/halo/scalars/level"}
    assert schemas["/halo/landings"].encoding == "ros2msg"
    assert b"MSG: halo_msgs/PredictedLanding" in schemas["/halo/landings"].data


@pytest.mark.parametrize("flag", ["--record", "--report", "--steps"])
def test_nothing_is_written_into_the_recording(flag, fall, tmp_path, capsys):
    bag = Path(fall[1])
    before = {path: path.read_bytes() for path in bag.iterdir()}
    (tmp_path / "link").symlink_to(bag)
    for source in (bag, bag / "bag.mcap"):
        for out in (bag, bag / "bag.mcap", bag / "new", tmp_path / "link/new", bag.parent):
            assert main(["replay", str(source), *fall[2:], flag, str(out)]) == 1
            assert capsys.readouterr().err.startswith(f"halo replay: {flag} {out}")
    assert {path: path.read_bytes() for path in bag.iterdir()} == before


def test_another_bag_is_never_replaced_and_a_refusal_leaves_nothing(fall, tmp_path, capsys):
    (old := tmp_path / "old.mcap").write_text("a recording")
    page = str(tmp_path / "page.html")
    for wish, cause in (
        (["--record", str(old)], "exists already"),
        (["--steps", page], "would write into"),
    ):
        assert main([*fall, "--report", page, *wish]) == 1
        assert cause in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [old] and old.read_text() == "a recording"
