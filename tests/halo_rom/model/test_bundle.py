import json
from pathlib import Path

import numpy as np
import pytest

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.robots.robot import load_robot
from halo_rom.model.bundle import load_bundle, shipped_bundles
from halo_rom.model.region import Region
from support.bundles import linear_bundle

STATES = np.random.default_rng(0).normal(size=(40, 59))


@pytest.fixture(scope="module")
def bundle():
    return linear_bundle(load_robot("g1"), STATES)


@pytest.fixture
def folder(bundle, tmp_path):
    bundle.save(tmp_path / "model")
    return tmp_path / "model"


def test_a_saved_bundle_predicts_alternating_steps_that_halve(bundle, folder):
    prediction = load_bundle(folder).predict(STATES[0], foot=0)
    expected = bundle.encode(STATES[0]) * 0.5 ** np.arange(1, 10)[:, None]
    np.testing.assert_allclose(prediction.latent, expected, atol=1e-6)
    assert prediction.feet.tolist() == [1, 0, 1, 0, 1, 0, 1, 0, 1]
    assert prediction.states.shape == (9, 59)


def test_a_state_of_the_wrong_size_is_refused(bundle):
    with pytest.raises(HaloError, match="59 values"):
        bundle.encode(np.zeros(71))


def edit(folder, change):
    manifest = json.loads((folder / "manifest.json").read_text())
    change(manifest)
    (folder / "manifest.json").write_text(json.dumps(manifest))


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda f: (f / "manifest.json").unlink(), "no bundle"),
        (lambda f: (f / "manifest.json").write_text("{"), "manifest.json"),
        (lambda f: (f / "manifest.json").write_text("[]"), "manifest.json"),
        (lambda f: next(f.glob("encoder*")).unlink(), "encoder.*missing"),
        (lambda f: next(f.glob("decoder*")).write_bytes(b"x"), "decoder.*checksum"),
        (lambda f: edit(f, lambda m: m.update(format_version=99)), "Upgrade"),
        (lambda f: edit(f, lambda m: m.pop("region")), "region"),
        (lambda f: edit(f, lambda m: m["region"].update(P=[[1, 0], [0, -1]])), "definite"),
        (lambda f: edit(f, lambda m: m["state_names"].pop()), "damaged"),
    ],
)
def test_a_damaged_bundle_is_refused_by_name(folder, damage, cause):
    damage(folder)
    with pytest.raises(HaloError, match=cause) as refusal:
        load_bundle(folder)
    assert str(folder) in str(refusal.value)


def test_a_bundle_of_another_robot_is_refused_by_name(folder):
    with pytest.raises(HaloError, match=r"'g1' with 59.*'g1_29dof' with 71"):
        load_bundle(folder, load_robot("g1_29dof"))


@pytest.mark.parametrize("renames", range(4))
def test_a_save_that_dies_at_any_file_leaves_the_old_bundle(bundle, folder, monkeypatch, renames):
    other, rename = linear_bundle(load_robot("g1"), STATES**3, decay=0.9), Path.replace
    allowed = iter(range(renames))

    def dying(source, target):
        if next(allowed, None) is None:
            raise KeyboardInterrupt
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", dying)
    with pytest.raises(KeyboardInterrupt):
        other.save(folder)
    assert load_bundle(folder).files == bundle.files


def test_saving_again_drops_the_old_networks_and_keeps_the_users_files(folder):
    (folder / "notes.json").write_text("{}")
    linear_bundle(load_robot("g1"), STATES**3, decay=0.9).save(folder)
    assert len(list(folder.glob("*.onnx"))) == 3
    assert (folder / "notes.json").exists()


def test_region_samples_fill_the_ellipsoid_evenly():
    region = Region(np.array([1.0, -2.0]), np.array([[4.0, 1.0], [1.0, 2.0]]), 3.0, "searched")
    rng = np.random.default_rng(0)
    np.testing.assert_allclose(region.ratio(region.sample(50, rng, boundary=True)), 1)
    # In two dimensions the area under a level is proportional to it.
    quartiles = np.quantile(region.ratio(region.sample(20_000, rng)), [0.25, 0.5, 1])
    np.testing.assert_allclose(quartiles, [0.25, 0.5, 1], atol=0.01)


def test_nothing_is_inside_where_there_is_no_region():
    assert Region(np.zeros(2), np.eye(2), 0.0, "none").ratio(np.zeros(2)) > 1


@pytest.mark.parametrize("name", ["g1", "hopper", "paddle_ball"])
def test_a_shipped_bundle_holds_its_own_fixed_point(name):
    assert name in shipped_bundles()
    shipped = load_bundle(name, load_robot(name))
    z_star = shipped.region.z_star
    np.testing.assert_allclose(shipped.advance(z_star), z_star, atol=1e-4)
    assert shipped.contains(shipped.decode(z_star))
