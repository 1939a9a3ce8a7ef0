"""The nodes of replay.launch.py and g1_live.launch.py, on a simulated walk."""

import signal
import sys

import numpy as np
import pytest
from halo_msgs.msg import PreImpactState
from rosgraph_msgs.msg import Clock

from halo_impact_detector.nodes.messages import to_seconds
from halo_impact_detector.recordings import BagWriter, open_recording
from halo_rom.model.bundle import load_bundle
from halo_rom.monitor.status import Level, Status
from halo_rom.nodes.graph import LIVE, REPLAY
from halo_rom.running.pipeline import Pipeline
from halo_sim.policy.loading import load_matching
from halo_sim.simulation.loop import ClosedLoop


@pytest.fixture(scope="module")
def fall(tmp_path_factory):
    """A bag of 3 s of walking, and then a push that fells the robot."""
    path, (system, policy) = tmp_path_factory.mktemp("bags") / "fall", load_matching("g1")
    loop = ClosedLoop(system, policy)
    loop.sim.push(0, np.array([0, 3000.0, 0]), 3.0)
    with BagWriter(path, system.robot) as bag:
        for _ in range(200):
            bag.write(loop.step()[0][0])
    return path


def test_the_nodes_give_the_alarms_of_halo_replay_at_the_same_sample_times(ros, fall):
    recording = open_recording(fall)
    pipeline = Pipeline(recording.robot, load_bundle("g1_any", recording.robot))
    results = [result for samples in recording for result in pipeline.update(samples)]
    expected = [(round(r.time, 5), r.level, r.reason) for r in results if isinstance(r, Status)]
    assert {Level.OK, Level.CRITICAL} <= {level for _, level, _ in expected}

    statuses, clocks = ros.statuses(), ros.listen(Clock, "/clock")
    touchdowns = ros.listen(PreImpactState, "halo/pre_impact")
    # A busy machine can hold the messages up, and that silence is no part of the recording.
    (fall.parent / "patient.yaml").write_text("/**: {ros__parameters: {timeout: 60.0}}")
    nodes = ros.start_graph(REPLAY, bag=fall, params_file=fall.parent / "patient.yaml")
    # The player waits for the nodes, but knows nothing of this test's subscriptions.
    nodes["player"].send(signal.SIGSTOP)
    ros.until(lambda: statuses and ros.node.count_publishers("/halo/pre_impact"))
    nodes["player"].send(signal.SIGCONT)
    ros.until(lambda: not nodes["player"].running)
    nodes["player"].end()
    ros.until(lambda: to_seconds(statuses[-1].header.stamp) >= expected[-1][0] - 1e-5)

    changes = dict.fromkeys((round(to_seconds(s.since), 5), s.level, s.reason) for s in statuses)
    assert [change for change in changes if change[2] != "no data yet"] == expected
    states = [r.touchdown.state for r in results if not isinstance(r, Status)]
    np.testing.assert_allclose([message.state for message in touchdowns], states, atol=1e-9)
    assert to_seconds(clocks[-1].clock) - pipeline.start == pytest.approx(4, abs=0.1)


def test_the_live_nodes_follow_a_stand_in_robot_that_stops_and_comes_back(ros):
    statuses, link = ros.statuses(), {"interface": "lo", "domain": ros.id + 100}
    nodes = ros.start_graph(LIVE, **link)
    ros.until_status(statuses, "STALE", "no data yet")
    halo = "import sys; from halo_impact_detector.cli import main; sys.exit(main())"
    for _ in range(2):
        robot = ros.run(sys.executable, "-c", halo, "stand-in", "g1", "--domain", link["domain"])
        ros.until_status(statuses, "OK")
        robot.process.kill()
        robot.process.wait()
        statuses.clear()
        ros.until_status(statuses, "STALE", "no data for")
    assert "Receiving g1" in nodes["g1_bridge"].output


def test_the_sources_never_guess_their_input(ros):
    bridge = ros.start("halo_impact_detector", "g1_bridge")
    player = ros.start("halo_impact_detector", "player", bag="absent")
    assert "No interface is named" in bridge.end(code=1)
    assert "absent: There is no such file" in player.end(code=1)
