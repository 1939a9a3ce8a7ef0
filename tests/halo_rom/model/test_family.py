from dataclasses import replace

import numpy as np
import pytest
import torch

from halo_impact_detector import HaloError, load_robot
from halo_rom import load_bundle
from halo_rom.model import bundle_files
from halo_rom.model.legs import chain_steps, leg_joints, relative
from halo_rom.monitor.judgement import Judge
from halo_train.onnx_graph import plain_network
from support.events import plain_bundle
from support.families import SHAPE, family, made_up_walk


def test_steps_chain_into_poses_and_come_apart_again():
    steps = np.array([[1.0, 0.0, np.pi / 2], [2.0, 1.0, 0.0], [1.0, 0.0, -0.5]])
    poses = chain_steps(steps)
    assert poses == pytest.approx(
        np.array([[1, 0, np.pi / 2], [0, 2, np.pi / 2], [0, 3, np.pi / 2 - 0.5]])
    )
    assert relative(poses[1:], poses[:-1]) == pytest.approx(steps[1:])


def test_a_leg_has_its_joints_from_the_hip_down():
    left, right = leg_joints(load_robot("g1_29dof"))
    assert (left[0], right[-1], len(left)) == ("left_hip_pitch_joint", "right_ankle_roll_joint", 6)
    assert leg_joints(load_robot("hopper")) == []


def test_the_other_foot_sees_odd_values_negated_and_the_references_exchanged():
    seen = SHAPE.mirrored(np.arange(1.0, 15.0))
    assert seen.tolist() == [1, 2, 3, -4, -5, -6, 11, 12, 13, 14, 7, 8, 9, 10]


@pytest.mark.parametrize("foot", [0, 1])
def test_a_call_without_history_is_the_three_networks_in_the_usual_gait(foot, tmp_path):
    family()[1].save(tmp_path)
    bundle, state = load_bundle(tmp_path), made_up_walk(1).touchdowns["state"][0]
    prediction = bundle.predict(state, foot, steps=12)
    latent = bundle.advance(bundle.advance(bundle.encode(state, foot)))
    assert prediction.latent[1] == pytest.approx(latent, abs=1e-6)
    assert prediction.states[1] == pytest.approx(bundle.decode(latent, foot), abs=1e-6)
    assert (prediction.radii[:9] > 0).all() and np.isnan(prediction.radii[9:]).all()
    assert bundle.predict(state, foot, steps=2).landings == pytest.approx(prediction.landings[:2])


def test_a_landing_network_that_trusts_the_last_stride_repeats_it_within_its_unit_radii():
    layer = torch.nn.Linear(SHAPE.input_size(63) + 20, 9 * 7)
    layer.weight.data[:] = layer.bias.data[:] = 0
    network = plain_network(torch.nn.Sequential(layer), "features", "out")
    factors = {"landings": {"radius_factors": np.full((9, 2), 2.0)}}
    bundle, steps = family()[1].updated(factors, {"landings.onnx": network}), made_up_walk(3)
    prediction = list(map(Judge(bundle), steps.events()))[-1].prediction
    table = steps.touchdowns
    before, now = bundle.model.soles(table["state"], table["foot"])[1:]
    wanted = chain_steps(np.array([now, before, now]))[1:]
    assert prediction.landings[:2] == pytest.approx(wanted, abs=1e-6)
    assert prediction.times[1] == pytest.approx(table["time"][2] - table["time"][0])
    assert prediction.radii[0] == pytest.approx([0.04, 0.02])


def test_the_context_remembers_a_few_steps_and_none_before_a_gap():
    def last_context(steps):
        return list(map(Judge(family()[1]), steps))[-1].context

    steps, others = list(made_up_walk(8).events()), list(made_up_walk(8, seed=1).events())
    swapped = [replace(a, state=b.state) for a, b in zip(steps, others, strict=True)]
    assert last_context(swapped[:4] + steps[4:]) == pytest.approx(last_context(steps))
    assert last_context(swapped[:5] + steps[5:]) != pytest.approx(last_context(steps))
    broken = [*steps[:6], replace(steps[6], after_gap=True), steps[7]]
    assert last_context(broken) == pytest.approx(last_context(steps[6:]))


def test_a_bundle_of_fewer_values_predicts_whole_states_with_the_rest_as_last_seen():
    larger = load_robot("g1_29dof")
    bundle = plain_bundle().updated({"builds": {larger.name: larger.state_names}})
    state = np.linspace(0, 0.01, 71)
    columns = [larger.state_names.index(name) for name in bundle.state_names]
    predicted = bundle.for_robot(larger).predict(state).states
    assert predicted[:, columns] == pytest.approx(plain_bundle().predict(state[columns]).states)
    assert (np.delete(predicted, columns, axis=1) == np.delete(state, columns)).all()
    with pytest.raises(HaloError, match="not for 'hopper'"):
        bundle.for_robot(load_robot("hopper"))


@pytest.mark.parametrize(
    "entries",
    [
        {"context": {"usual": [0.0]}},
        {"landings": {"scale": [0, 1, 1, 1]}},
        {"alarms": {"fault": 3}},
    ],
)
def test_a_manifest_whose_entries_do_not_fit_is_refused(entries, tmp_path):
    bundle = family()[1]
    merged = {key: bundle.manifest[key] | value for key, value in entries.items()}
    bundle_files.write(tmp_path, bundle.manifest | merged, bundle.files)
    with pytest.raises(HaloError, match="damaged"):
        load_bundle(tmp_path)
