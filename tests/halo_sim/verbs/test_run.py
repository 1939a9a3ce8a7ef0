import json
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from halo_impact_detector.cli import main
from halo_impact_detector.common.errors import HaloError
from halo_sim.rendering.graphics import find_backend
from halo_sim.rendering.video import writing_video
from support.exports import deploy_settings, write_export


def halo(capsys, *words):
    assert main([*map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_g1_walks_without_torch_or_ros():
    program = (
        "import sys; sys.modules['torch'] = sys.modules['rclpy'] = None; "
        "from halo_impact_detector.cli import main; "
        "sys.exit(main(['run', 'g1', '--duration', '6', '--json']))"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    result = json.loads(done.stdout)
    assert result["mean_speed"] == pytest.approx(0.5, abs=0.1)
    assert result["touchdowns"] == pytest.approx(6 / 0.3, abs=2)
    assert result["roa_exits"] <= 2
    assert (result["fall_time"], result["first_critical_time"]) == (None, None)


def test_a_hard_push_is_flagged_before_the_fall_and_again_in_its_recording(tmp_path, capsys):
    live = halo(capsys, "run", "g1", "--push", "-1200,0@2", "--record", tmp_path / "bag")
    assert 2 < live["first_critical_time"] < live["fall_time"] < live["duration"] < 6
    assert 2 < halo(capsys, "replay", tmp_path / "bag")["first_critical_time"] < live["fall_time"]
    replayed = halo(capsys, "replay", tmp_path / "bag", "--model", "g1")
    assert (replayed["alarms"], replayed["touchdowns"]) == (live["alarms"], live["touchdowns"])


def test_the_command_steers(capsys):
    assert halo(capsys, "run", "g1", "--duration", 4, "--command", "-0.4")["mean_speed"] < -0.2


def test_told_to_stand_the_robot_starts_at_rest_and_takes_no_step(capsys):
    result = halo(capsys, "run", "g1", "--duration", 3, "--command", 0)
    assert (result["touchdowns"], result["fall_time"], result["final_level"]) == (0, None, "IDLE")


def test_a_policy_without_a_model_runs_unjudged(tmp_path, capsys):
    write_export(tmp_path, deploy_settings(range(29)), 32, 29)
    assert main(["run", "g1", "--policy", str(tmp_path), "--duration", "0.5", "--json"]) == 0
    printed = capsys.readouterr()
    result = json.loads(printed.out)
    assert (result["system"], result["roa_exits"]) == ("g1_29dof", None)
    assert f"halo build g1 --policy {tmp_path} --quick" in printed.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--push", "100,0@30"], "after the end"),
        (["--video", "clip.txt"], ".mp4"),
        (["--model", "hopper"], "hopper"),
    ],
)
def test_mistakes_are_explained(words, message, capsys):
    assert main(["run", "g1", *words]) == 1
    assert message in capsys.readouterr().err


def test_a_video_shows_the_footsteps_and_then_the_alarm(tmp_path, capsys):
    try:
        find_backend()
    except HaloError as error:
        pytest.skip(str(error))
    path = tmp_path / "clip.gif"
    halo(capsys, "run", "g1", "--duration", 2.4, "--push", "0,1500@1.7", "--video", path)
    with Image.open(path) as clip:
        assert clip.n_frames == 30
        clip.seek(20)
        red, green, _ = np.asarray(clip.convert("RGB"), int).transpose(2, 0, 1)
        assert (green - red > 60)[40:].sum() > 300
        clip.seek(29)
        red, green, _ = clip.convert("RGB").getpixel((600, 10))
        assert red - green > 100


def test_a_video_that_fails_leaves_no_file(tmp_path):
    with pytest.raises(RuntimeError), writing_video(tmp_path / "a.mp4", (16, 16), 25) as write:
        write(bytes(16 * 16 * 3))
        raise RuntimeError
    assert not list(tmp_path.iterdir())


def test_without_a_graphics_backend_the_remedy_is_named(monkeypatch):
    monkeypatch.setattr("halo_sim.rendering.graphics._BACKENDS", ("absent",))
    with pytest.raises(HaloError, match="apt install libosmesa6"):
        find_backend.__wrapped__()


def test_a_condition_fells_the_robot_on_one_side_of_its_margin(capsys):
    def fall_time(delay):
        return halo(capsys, "run", "g1", "--flaws", "--delay-ms", delay, "--duration", 2.5)[
            "fall_time"
        ]

    assert fall_time(10) is None and fall_time(200) is not None
    assert main(["run", "hopper", "--flaws"]) == main(["run", "g1", "--slope-deg", "80"]) == 1
