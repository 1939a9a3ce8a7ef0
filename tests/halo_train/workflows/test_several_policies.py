"""One bundle from two policies on two builds of the G1, with a budget far below a real one."""

from dataclasses import replace

import numpy as np
import pytest

from halo_impact_detector import HaloError
from halo_rom import load_bundle
from halo_sim.policy.loading import load_matching
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.simulator import SimOptions
from halo_sim.systems.system import Noise
from halo_train.recipe import load_recipe
from halo_train.rollouts.manners import Manners
from halo_train.workflows.build import build


def test_the_bundle_fits_both_builds_and_carries_the_arms_as_last_seen(tmp_path):
    subjects = [load_matching("g1"), load_matching("g1_29dof")]
    recipe = replace(
        load_recipe("g1", "quick"),
        **{"driven": 48, "faulty": 0, "pushed": 0, "push_limit_trials": 12, "steps": 60},
        fall_trials=0,
    )
    build(subjects, recipe, tmp_path)
    for robot in (system.robot for system, _ in subjects):
        bundle, names = load_bundle(tmp_path, robot), robot.state_names
        assert len(bundle.state_names) == 13 + 2 * 12 and "policy.onnx" not in bundle.files
        state = bundle.widen(bundle.decode(bundle.region.z_star), np.full(len(names), 0.25))
        predicted = bundle.predict(state).states
        assert predicted.shape == (9, len(names))
        assert (predicted[:, names.index("left_elbow_joint.position")] == 0.25).all()

    # Where the latent model and the last stride agree, nothing of the training policies is added.
    feet = np.zeros(1, int)
    rows = bundle.model.rows(bundle.select(state)[None], feet)
    history = bundle.landings.usual_history(rows, feet)
    forecast = bundle.model.forecast(rows, feet, bundle.model.context(history), 9)
    repeated = bundle.landings.repeated(history)
    landings = bundle.landings(replace(forecast, landings=repeated), history)
    assert landings.poses == pytest.approx(repeated, abs=1e-9)


def test_the_same_policy_twice_is_refused(tmp_path):
    with pytest.raises(HaloError, match="Give each one once"):
        build([load_matching("g1")] * 2, load_recipe("g1", "quick"), tmp_path)


def test_each_robot_takes_on_its_own_posture_and_pace_and_still_walks():
    loop = ClosedLoop(*load_matching("g1"), SimOptions(8, 3, Noise()))
    sim, manners, angles = loop.sim, Manners(loop.sim), []
    for _ in range(150):
        manners.move()
        samples, truth = loop.step()
        angles.append(samples.q[:, -1] - sim.posture)
    assert (truth.base[:, -1, 2] > 0.6).all()
    assert np.ptp(sim.clock) > 0.3 and (abs(sim.clock / 3 - 1) < 0.181).all()
    elbow = sim.system.robot.joint_names.index("left_elbow_joint")
    # Less its posture, every robot holds its elbow where the policy always does.
    assert np.mean(angles[-60:], axis=0)[:, elbow].std() < sim.posture[:, elbow].std() / 3
