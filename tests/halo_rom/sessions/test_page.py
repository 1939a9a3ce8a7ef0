"""The page of `halo replay --report`, in a real browser."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from halo_impact_detector.cli import main
from halo_rom.sessions.page import plot_data
from support.sessions import session

NAME = "<img src=x onerror=console.error(1)> & {{ 7 }} Zoë"


@pytest.fixture
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.skip("No browser: install Debian's chromium to test the session's page.")
    api = pytest.importorskip("playwright.sync_api", reason="The browser test needs playwright.")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


def test_the_page_opens_offline_zooms_and_shows_values(browser, fall, tmp_path):
    bag = shutil.copytree(fall[1], tmp_path / NAME)
    assert main(["replay", str(bag), *fall[2:], "--report", str(tmp_path / "page.html")]) == 0
    page, errors, requests = browser.new_page(offline=True), [], []
    page.set_default_timeout(300_000)
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("pageerror", errors.append)
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address := (tmp_path / "page.html").as_uri())
    page.wait_for_selector("body[data-drawn]")
    assert page.inner_text("h1").startswith("The robot fell at 6.")
    assert page.inner_text("#source") == str(bag)
    assert page.locator(".incident.CRITICAL .overhead .trace").count() > 5

    def shown():
        return page.evaluate("document.getElementById('timeline').layout.xaxis.range")

    whole, box = shown(), page.locator("#timeline .nsewdrag").first.bounding_box()
    left, width, middle = box["x"], box["width"], box["y"] + box["height"] / 2
    page.mouse.move(left + 0.5 * width, middle)
    page.wait_for_selector("#timeline .hoverlayer >> text=Forward")
    assert "OK" in page.text_content("#timeline .hoverlayer")
    page.mouse.down()
    page.mouse.move(left + 0.75 * width, middle, steps=3)
    page.mouse.up()
    page.wait_for_function("document.getElementById('timeline').layout.xaxis.range[0] > 0")
    assert shown() == pytest.approx([0.5 * whole[1], 0.75 * whole[1]], abs=0.05)
    page.click("#zoom-all")
    assert shown() == whole

    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function("document.documentElement.scrollWidth <= 360")
    assert (errors, requests) == ([], [address])


def test_the_page_and_the_bag_need_neither_torch_nor_ros(fall, tmp_path):
    absent = ["torch", "matplotlib", "rclpy", "halo_msgs", "std_msgs"]
    code = (
        f"import sys; sys.modules.update(dict.fromkeys({absent}));"
        "from halo_impact_detector.cli import main; sys.exit(main())"
    )
    wanted = ["--report", tmp_path / "page.html", "--record", tmp_path / "out.mcap", "--json"]
    done = subprocess.run([sys.executable, "-c", code, *fall, *wanted], capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    result = json.loads(done.stdout)
    down = next(alarm["time"] for alarm in result["alarms"] if "down" in alarm["reason"])
    assert [item["time"] for item in result["incidents"] if item["kind"] == "fall"] == [down]
    assert "robot fell forwards" in (tmp_path / "page.html").read_text(encoding="utf-8")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.mcap", "page.html"]


def test_a_long_sessions_curves_are_thinned_without_losing_a_peak_or_a_gap(monkeypatch):
    monkeypatch.setattr(plot_data, "MOST_POINTS", 100)
    trace = session(gap=(10, 20))
    tilt = np.where(np.arange(len(trace.frames.time)) == 333, np.radians(40), 0.0)
    frames = plot_data.timeline(replace(trace, frames=replace(trace.frames, tilt=tilt)))["frames"]
    assert len(frames["time"]) <= 102 and 40 in frames["tilt"]
    assert 10 < frames["time"][frames["tilt"].index(None)] < 20
