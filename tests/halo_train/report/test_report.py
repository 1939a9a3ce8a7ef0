"""The report: what it shows, what it says in place of missing data, and that text stays text."""

import json
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest

from halo_impact_detector.cli import main
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings import BagWriter, open_recording
from halo_impact_detector.robots.robot import load_robot
from halo_rom.model import bundle as bundle_module
from halo_sim.policy.loading import load_policy
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.systems.system import load_system
from halo_train.report import write_report
from halo_train.report.boundary import Coordinates, boundary
from halo_train.report.charts import eigenvalues, errors
from halo_train.report.comparison import write_comparison
from halo_train.report.portrait import portrait
from halo_train.report.recorded import read_recording
from halo_train.report.rollout import held_out_rollout
from halo_train.report.sources import Sources
from halo_train.report.verdict_figures import push_plot
from support.bundles import linear_bundle
from support.families import family
from support.verdicts import verdict

MARKUP = '<b id="x">$\\a{$ & 歩'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data + " "


def make_bundle(name="hopper", latent_size=2):
    robot, rng = load_robot(name), np.random.default_rng(0)
    states = 0.05 * rng.normal(size=(200, len(robot.state_names)))
    bundle = linear_bundle(robot, states, latent_size=latent_size)
    start = bundle.decode(np.full(latent_size, 3.0))
    path = bundle.predict(start)
    example = {"feet": [0, *path.feet], "states": [start, *path.states]}
    curves = {
        "reconstruction": {"mean": [0.3, 0.2, 0.1], "std": [0.1] * 3},
        "prediction": {"mean": [0.5, 0.4], "std": [0.1] * 2},
    }
    return bundle.updated(files={"fit.json": {"curves": curves, "examples": [example]}})


def with_region(bundle, **changes):
    return bundle.updated({"region": replace(bundle.region, **changes).to_json()})


def line(axes, label):
    return next(line for line in axes.lines if line.get_label() == label).get_xydata()


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    """Six seconds of simulated hopping, in a folder with an awkward name."""
    system, path = load_system("hopper"), tmp_path_factory.mktemp("bags") / MARKUP
    loop = ClosedLoop(system, load_policy(system))
    with BagWriter(path, system.robot) as writer:
        for _ in range(300):
            writer.write(loop.step()[0][0])
    return path


def test_a_full_report_is_offline_and_keeps_names_as_text(tmp_path, bag, capsys):
    points = {"latent": [[1, 0], [0, 9], [9, 9]], "stayed_up": [True, True, False]}
    evaluation = {
        "stay_up_rate": 0.9995,
        "stay_up_rate_interval": [0.9972, 0.9999],
        "recovery_inside_rate": None,
        "points": {"region": points, "hypercube": points},
        "eigenvalues": {"latent": [[0.5, 0]], "simulator": [[0.4, 0.1], [0.4, -0.1]]},
    }
    curve = {"false_alarm_rate": [0, 0.1], "recall": [0, 1], "median_lead_s": [None, 0.3]}
    method = {"recall": 0.875, "median_lead_s": None, "curve": curve}
    files = {"evaluation.json": evaluation, "push_test.json": {"monitor": method, "tilt": method}}
    make_bundle().updated({"command": MARKUP}, files).save(tmp_path)
    assert main(["report", str(tmp_path), "--recording", str(bag), "--json"]) == 0
    assert len(json.loads(capsys.readouterr().out)["figures"]) == 8
    page = Page(tmp_path / "report.html")
    links = [a[key] for _, a in page.tags for key in ("src", "href") if key in a]
    assert len(links) == 8
    assert all(link.startswith("data:image/svg+xml") for link in links)
    assert not any(tag == "script" or "id" in attributes for tag, attributes in page.tags)
    assert page.text.count(MARKUP) == 3
    assert "99.95% 99.72% to 99.99%" in page.text
    assert "87.50%" in page.text
    assert "Recoveries inside" not in page.text


def test_a_bare_bundle_says_what_is_missing(tmp_path, monkeypatch):
    bare = with_region(make_bundle(), c_star=0.0, method="none", note="The point is unstable.")
    policy = {"policy": {"system": "hopper", "digest": "0"}}
    bare.updated(policy, {"fit.json": None}).save(tmp_path / "shipped" / "hopper")
    monkeypatch.setattr(bundle_module, "_SHIPPED", tmp_path / "shipped")
    monkeypatch.chdir(tmp_path)
    assert main(["report", "hopper"]) == 0
    page = Page(tmp_path / "hopper_report.html")
    assert "img" not in dict(page.tags)
    for words in (
        "The point is unstable.",
        "no boundary",
        "halo evaluate",
        "push-test",
        "--verdict",
    ):
        assert words in page.text


def test_an_envelope_of_an_unknown_robot_is_not_called_a_region_of_attraction(tmp_path):
    bundle = with_region(make_bundle(latent_size=1), method="envelope")
    names = [MARKUP, *bundle.state_names[1:]]
    bundle = bundle.updated({"robot": MARKUP, "state_names": names}, {"fit.json": None})
    figures = write_report(bundle, tmp_path / "page.html", figures=tmp_path)
    page = Page(tmp_path / "page.html")
    assert figures == ["portrait", "boundary"]
    assert f"Gait stability of {MARKUP}" in page.text
    assert "says nothing of attraction" in page.text
    assert "Region of attraction" not in page.text
    assert (tmp_path / "overview.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "boundary.pdf").read_bytes().startswith(b"%PDF")


def test_the_portrait_shows_the_boundary_and_its_image():
    axes = portrait(Sources(make_bundle(latent_size=3))).figure.axes[0]
    assert np.hypot(*line(axes, "The region's boundary").T) == pytest.approx(6)
    assert np.hypot(*line(axes, "Its images under $g$").T) == pytest.approx(3, rel=1e-5)


def test_the_decoded_outline_reaches_the_extremes_in_twelve_dimensions():
    sources = Sources(make_bundle("g1", latent_size=12))
    coordinates = Coordinates(sources)
    speed = coordinates.views()[2][0]
    centre, *moved = coordinates(np.vstack([np.zeros(12), np.eye(12)]))[:, speed]
    outline = line(boundary(sources).figure.axes[2], "The region's boundary")
    assert outline[:, 0].max() == pytest.approx(centre + 6 * np.linalg.norm(moved - centre), 1e-3)


def test_a_run_that_follows_the_model_is_drawn_as_predicted_for_nine_steps():
    for axes in held_out_rollout(Sources(make_bundle("g1"))).figure.axes:
        assert len(line(axes, "True")) == 10
        assert line(axes, "Predicted") == pytest.approx(line(axes, "True"), abs=1e-5)


def test_predictions_begin_at_step_one_and_eigenvalues_are_per_stride():
    sources = Sources(with_region(make_bundle("g1"), details={"eigenvalues": [[0.0, 0.5]]}))
    assert line(errors(sources).figure.axes[1], "Latent map").tolist() == [[1, 0.5], [2, 0.4]]
    assert line(eigenvalues(sources).figure.axes[0], "Latent map")[0] == pytest.approx([-0.25, 0])


def test_mistakes_are_named(tmp_path, bag):
    with pytest.raises(HaloError, match=r"ends in \.html"):
        write_report(make_bundle(), tmp_path / "manifest.json")
    with pytest.raises(HaloError, match=r"'g1'.*'hopper'"):
        read_recording(open_recording(bag), make_bundle("g1"))
    assert not list(tmp_path.iterdir())


def test_a_policy_s_report_opens_with_its_verdict(tmp_path):
    footsteps = {"driving": {"model": [1.5, 4, 12], "repeat": [3, 8, 30], "count": 900}}
    monitor = {"recall": 0.9, "recall_interval": [0.8, 0.95], "median_lead_s": 0.6}
    files = {"verdict.json": verdict(), "push_test.json": {"monitor": monitor}}
    files["evaluation.json"] = {"footstep_error_cm": footsteps}
    figures = write_report(family()[1].updated(files=files), tmp_path / "page.html")
    assert figures[:5] == ["pushes_1", "pushes_2", "pushes_3", "pushes_4", "tracking_forward"]
    text = Page(tmp_path / "page.html").text
    order = (
        "Its weakest point is a push left",
        "It flags 90.0% (80.0% to 95.0%) of falls, 0.60 s ahead",
        "next footstep within 1.5 cm",
        "--slope-deg -X",
        "a family of gaits",
        "Region of attraction",
    )
    assert sorted(order, key=text.index) == list(order)


def test_the_polar_plot_has_forward_up_and_left_to_the_left():
    axes = push_plot("", {"a": verdict()["pushes"][0]}, 500).axes[0]
    points = axes.transData.transform(line(axes, "a")) - axes.transData.transform([0, 0])
    x, y = min(points, key=np.linalg.norm)
    assert x < 0 and y == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("entries", "files", "words"),
    [
        ({"data": {"controllers": 3}}, {}, "suits any controller"),
        ({"data": {"source": "recorded"}}, {}, "knows no policy"),
        ({}, {"verdict.json": {"format_version": 99}}, "Upgrade HALO"),
    ],
)
def test_a_bundle_without_a_verdict_says_why(entries, files, words, tmp_path):
    bundle = with_region(make_bundle(), c_star=0.0, method="none")
    write_report(bundle.updated(entries, files | {"fit.json": None}), tmp_path / "page.html")
    text = Page(tmp_path / "page.html").text
    assert words in text and "--save" not in text


def test_a_comparison_keeps_names_as_text(tmp_path):
    row = {"system": "g1", "speed": 0.5, "latent_mode": None, "group": 0, "verdict": verdict()}
    lost = [{"measure": "margin.delay", "label": "Command delay", "change": "worse"}]
    rows = [row | {"name": "_old"}, row | {"name": MARKUP, "passed": False, "differences": lost}]
    write_comparison({"policies": rows}, tmp_path / "page.html")
    page = Page(tmp_path / "page.html")
    assert f"{MARKUP} is worse than _old in: Command delay." in page.text
    assert page.tags.count(("td", {"class": "worse"})) == 1
    assert not any("id" in attributes for _, attributes in page.tags)
