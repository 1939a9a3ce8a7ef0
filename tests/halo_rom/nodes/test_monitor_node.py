"""The monitor alone, fed by a publisher that knows nothing of the detector."""

from array import array

import numpy as np
import pytest
from halo_msgs.msg import GaitStatus, LandingPrediction, PreImpactState, StepPrediction
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rcl_interfaces.srv import DescribeParameters, GetParameters, SetParameters
from rclpy.parameter import Parameter

from halo_impact_detector.nodes.messages import to_stamp
from halo_impact_detector.robots.robot import load_robot
from halo_rom.display.footsteps import landing_poses
from support.bundles import linear_bundle


def make_bundle(folder, robot="g1", **options):
    robot = load_robot(robot)
    states = np.random.default_rng(0).normal(size=(400, len(robot.state_names)))
    bundle = linear_bundle(robot, states, **options)
    bundle.save(folder)
    return bundle


class Walker:
    def __init__(self, ros, bundle):
        self._ros, self._bundle, self._steps = ros, bundle, 0
        self._topic = ros.publisher(PreImpactState, "halo/pre_impact")
        self._predictions = ros.listen(StepPrediction, "halo/prediction")
        ros.until(lambda: all(s.get_publisher_count() for s in ros.node.subscriptions))

    def send(self, latent=(3.0, 0.0), state=None, robot=""):
        self._steps += 1
        foot = self._steps % 2
        state = self._bundle.decode(np.array(latent), foot) if state is None else state
        message = PreImpactState(foot=foot, state=array("d", state), robot=robot)
        message.header.stamp = to_stamp(0.3 * self._steps)
        self._topic.publish(message)

    def step(self, latent=(3.0, 0.0)):
        self.send(latent)
        return self._ros.until(lambda: self._predictions and self._predictions.pop())


def change(ros, label):
    transition = Transition(id=getattr(Transition, f"TRANSITION_{label.upper()}"))
    return ros.call(ChangeState, "halo_monitor/change_state", transition=transition).success


def set_model(ros, folder):
    parameters = [Parameter("model", value=str(folder)).to_parameter_msg()]
    return ros.call(SetParameters, "halo_monitor/set_parameters", parameters=parameters).results[0]


def test_touchdowns_alone_are_judged_and_bad_or_missing_ones_never_read_ok(ros, tmp_path):
    bundle, statuses = make_bundle(tmp_path / "model"), ros.statuses()
    monitor = ros.start("halo_rom", "monitor", model=str(tmp_path / "model"), autostart=True)
    ros.until_status(statuses, "STALE", "no data yet")
    landings = ros.listen(LandingPrediction, "halo/landings")
    walker = Walker(ros, bundle)

    prediction = walker.step()
    assert prediction.in_roa and prediction.ratio == pytest.approx((3 / 6) ** 2, rel=1e-3)
    latents = [step.latent[0] for step in prediction.steps]
    np.testing.assert_allclose(latents, 3 * 0.5 ** np.arange(1, 10), rtol=1e-3)
    assert [(step.foot, len(step.state)) for step in prediction.steps[:2]] == [(0, 59), (1, 59)]
    assert ros.until_status(statuses, "OK").in_roa

    ros.until(lambda: landings or not walker.step())
    landed, ahead = landings[0].landed, landings[0].landings
    state = bundle.decode(np.array([3.0, 0.0]), landed.foot)
    pose = landing_poses(load_robot("g1"), state[None], np.array([landed.foot]))[0]
    assert (landed.x, landed.y, landed.yaw, landed.time) == pytest.approx((*pose, 0))
    assert [step.foot for step in ahead] == [(landed.foot + n) % 2 for n in range(1, 10)]
    assert all(np.isfinite(step.x) and np.isnan(step.radius) for step in ahead)

    assert not walker.step((9.0, 0.0)).in_roa
    assert ros.until_status(statuses, "WARNING", "outside").ratio == pytest.approx(2.25, rel=1e-3)
    walker.send(state=np.full(59, np.nan))
    ros.until_status(statuses, "STALE", "NaN")
    walker.send(state=np.zeros(7))
    ros.until_status(statuses, "STALE", "7 values")
    walker.send(robot="hopper")
    ros.until_status(statuses, "STALE", "'hopper'")
    walker.step()
    ros.until_status(statuses, "OK")
    ros.until_status(statuses, "STALE", "no data for")
    assert "V/c*   0.25  OK" in monitor.output


def test_the_lifecycle_and_a_bundle_swap_that_keeps_the_old_one_if_the_new_is_bad(ros, tmp_path):
    bundle, statuses = make_bundle(tmp_path / "wide"), ros.statuses()
    make_bundle(tmp_path / "narrow", radius=2.0)
    make_bundle(tmp_path / "other", robot="hopper")
    ros.start("halo_rom", "monitor", model=str(tmp_path / "absent"), touchdown_timeout=60.0)
    assert ros.call(GetState, "halo_monitor/get_state").current_state.label == "unconfigured"
    assert not change(ros, "configure")
    assert set_model(ros, tmp_path / "wide").successful
    assert change(ros, "configure") and change(ros, "activate")
    assert not change(ros, "activate")
    walker = Walker(ros, bundle)
    assert walker.step().in_roa

    assert set_model(ros, tmp_path / "narrow").successful
    assert walker.step().ratio == pytest.approx(2.25, rel=1e-3)
    next((tmp_path / "wide").glob("encoder*")).write_bytes(b"cut short")
    for name, cause in (("wide", "damaged"), ("other", "'hopper'"), ("absent", "absent")):
        refusal = set_model(ros, tmp_path / name)
        assert not refusal.successful and cause in refusal.reason
    assert walker.step().ratio == pytest.approx(2.25, rel=1e-3)
    model = ros.call(GetParameters, "halo_monitor/get_parameters", names=["model"]).values[0]
    assert model.string_value == str(tmp_path / "narrow")
    described = ros.call(DescribeParameters, "halo_monitor/describe_parameters", names=["timeout"])
    assert described.descriptors[0].floating_point_range[0].to_value == 60

    assert change(ros, "deactivate")
    ros.until_status(statuses, "STALE", "not active")
    late = ros.statuses()
    assert ros.until(lambda: late)[0].level == GaitStatus.STALE


def test_a_bad_bundle_or_parameter_is_refused_by_name_at_start(ros, tmp_path):
    make_bundle(tmp_path / "other", robot="hopper")
    cases = {
        "absent": {"model": "absent"},
        "for the robot 'hopper'": {"model": str(tmp_path / "other"), "robot": "g1"},
        "'timeout'": {"timeout": 0.0},
    }
    nodes = [ros.start("halo_rom", "monitor", autostart=True, **case) for case in cases.values()]
    for node, cause in zip(nodes, cases, strict=True):
        assert cause in node.end(code=1)
