from array import array

import numpy as np
from action_msgs.msg import GoalStatus
from halo_msgs.action import Collect, Fit, TrainPolicy
from halo_msgs.msg import PreImpactState
from rclpy.action import ActionClient
from std_srvs.srv import Trigger

from halo_impact_detector.nodes.messages import to_stamp
from halo_rom.model.bundle import load_bundle
from halo_sim.policy.loading import load_matching
from halo_train.data.dataset import load_dataset
from halo_train.nodes.graph import TRAINING


class Goal:
    def __init__(self, ros, kind, topic, **fields):
        self._ros, self.feedback = ros, []
        client = ActionClient(ros.node, kind, topic)
        ros.until(client.server_is_ready)
        sent = client.send_goal_async(
            kind.Goal(**fields), lambda m: self.feedback.append(m.feedback)
        )
        self.handle = ros.result(sent)

    def end(self, status=GoalStatus.STATUS_SUCCEEDED):
        ended = self._ros.result(self.handle.get_result_async())
        assert ended.status == status, ended.result.message
        return ended.result

    def done(self, stage):
        return [feedback.done for feedback in self.feedback if feedback.stage.startswith(stage)]


def test_a_cancelled_policy_goal_leaves_a_checkpoint_that_resumes(ros, tmp_path):
    ros.start("halo_train", "policy_server")
    fields = {"system": "paddle_ball", "out": str(tmp_path / "policy"), "envs": 16}
    first = Goal(ros, TrainPolicy, "halo/train_policy", iterations=100_000, **fields)
    ros.until(lambda: first.done("Training"))
    assert not Goal(ros, TrainPolicy, "halo/train_policy", **fields).handle.accepted
    ros.result(first.handle.cancel_goal_async())
    assert "resumes" in first.end(GoalStatus.STATUS_CANCELED).message

    # Starting afresh, another seed would give other weights.
    saved = load_matching("paddle_ball", tmp_path / "policy" / "policy.onnx")[1].digest
    again = Goal(ros, TrainPolicy, "halo/train_policy", iterations=1, seed=5, **fields).end()
    assert load_matching("paddle_ball", again.path)[1].digest == saved

    wrong = Goal(ros, TrainPolicy, "halo/train_policy", system="biped", out=fields["out"])
    assert "Choose from" in wrong.end(GoalStatus.STATUS_ABORTED).message


def test_the_pipeline_collects_and_fits_and_a_killed_fit_resumes(ros, tmp_path):
    policy = load_matching("paddle_ball")[1].path
    fields = {"system": "paddle_ball", "preset": "quick", "rollouts": 48, "steps": 100}
    nodes = ros.start_graph(TRAINING, out=tmp_path, policy=policy, calibrate=False, **fields)
    output = nodes["pipeline"].end()
    assert 0 < output.index("Collecting") < output.index("Fitting") < output.index("Done")
    assert load_bundle(tmp_path / "model").robot == "paddle_ball"
    assert "<html" in (tmp_path / "model" / "report.html").read_text()

    del fields["steps"]
    collecting = Goal(ros, Collect, "halo/collect", out=str(tmp_path / "data"), **fields)
    assert len(load_dataset(tmp_path / collecting.end().path).trials) == 48
    ros.until(lambda: 48 in collecting.done("Collecting"))

    fields = {"inputs": [str(tmp_path / "data")], "out": str(tmp_path / "again"), "steps": 10**5}
    first = Goal(ros, Fit, "halo/fit", **fields)
    reached = ros.until(lambda: first.done("Fitting"))[0]
    nodes["fit_server"].process.kill()
    nodes["fit_server"].process.wait()
    # DDS goes on listing a killed server for a while, so the new one gets a namespace.
    ros.start("halo_train", "fit_server", namespace="new")
    second = Goal(ros, Fit, "new/halo/fit", **fields)
    assert ros.until(lambda: second.done("Fitting"))[0] > reached
    ros.result(second.handle.cancel_goal_async())
    second.end(GoalStatus.STATUS_CANCELED)


def test_the_collector_saves_live_touchdowns_and_marks_the_breaks(ros, tmp_path):
    out = tmp_path / "data"
    node = ros.start("halo_train", "collector", out=str(out), touchdowns=5)
    assert not ros.call(Trigger, "halo/save_dataset").success
    topic = ros.publisher(PreImpactState, "halo/pre_impact")
    for step, (time, value) in enumerate([(1, 1), (2, 2), (3, np.nan), (4, 4), (5, 5), (0, 6)]):
        message = PreImpactState(foot=step % 2, state=array("d", [value] * 59))
        message.header.stamp = to_stamp(time)
        topic.publish(message)
    node.end()
    (trial,) = load_dataset(out).trials
    assert trial.touchdowns["state"][:, 0].tolist() == [1, 2, 4, 5, 6]
    assert trial.touchdowns["after_gap"].tolist() == [True, False, True, False, True]
    assert "is not empty" in ros.start("halo_train", "collector", out=str(out)).end(code=1)
