"""The simulator, the detector and the monitor together, with the shipped policies and bundles."""

import signal
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest
from ament_index_python.packages import get_package_prefix
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist, Vector3
from halo_msgs.msg import GaitStatus, PreImpactState, StepPrediction
from halo_msgs.srv import Push
from std_msgs.msg import Float64
from std_srvs.srv import Trigger
from visualization_msgs.msg import Marker, MarkerArray

from halo_impact_detector.nodes.messages import to_seconds
from halo_rom.nodes.messages import STATUS
from halo_sim.nodes.graph import simulation
from support.ros import PATIENCE

START = Path(get_package_prefix("halo_sim"), "lib", "halo_sim", "start")
EXAMPLE = Path(__file__).parents[3] / "examples" / "slow_down.py"
FORWARD_SPEED = 30
"""Its place in the G1's state."""


def test_the_g1_walks_in_a_namespace_and_a_push_shows_on_the_status(ros):
    statuses = ros.statuses("/lab/halo/status")
    predictions = ros.listen(StepPrediction, "/lab/halo/prediction")
    ratios = ros.listen(Float64, "/lab/halo/scalars/ratio")
    diagnostics = ros.listen(DiagnosticArray, "/diagnostics")
    nodes = ros.start_graph(simulation("g1"), namespace="lab", viewer=False)
    ros.until(lambda: len(predictions) >= 8 and predictions[-1].in_roa and ratios and diagnostics)
    assert ros.until_status(statuses, "OK").in_roa
    last = predictions[-1]
    assert [(len(step.latent), len(step.state)) for step in last.steps] == [(12, 59)] * 9
    assert last.touchdown.foot != predictions[-2].touchdown.foot
    # The two subscriptions connect at different times, so only a late ratio is sure to be on both.
    newest = ratios[-1].data
    ros.until(lambda: newest in [prediction.ratio for prediction in predictions])
    assert diagnostics[-1].status[0].name == "lab/halo_monitor: gait"

    assert not ros.call(Push, "/lab/halo/push", force=Vector3(x=float("nan"))).success
    assert GaitStatus.CRITICAL not in [status.level for status in statuses]
    assert ros.call(Push, "/lab/halo/push", force=Vector3(y=3000.0)).success
    alarm = ros.until_status(statuses, "CRITICAL")
    ros.until(lambda: "Fell at" in nodes["simulator"].output)

    assert ros.call(Trigger, "/lab/halo/reset").success
    assert to_seconds(ros.until_status(statuses, "OK").since) < to_seconds(alarm.since)
    ros.publisher(Twist, "/lab/cmd_vel").publish(Twist())
    ros.until_status(statuses, "IDLE", "standing")

    nodes["simulator"].interrupt()
    statuses.clear()
    ros.until_status(statuses, "STALE", "no data for")


def test_the_markers_and_the_terminal_view_show_the_gait(ros):
    view = ros.start("halo_rom", "view")
    drawings = ros.listen(MarkerArray, "halo/markers", 1)
    nodes = ros.start_graph(simulation("g1"), viewer=False, markers=True)

    def shown(group):
        markers = drawings[-1].markers if drawings else []
        return [marker for marker in markers if marker.ns == group and marker.action == Marker.ADD]

    ros.until(lambda: shown("footsteps") and shown("status")[0].text.startswith("OK"))
    assert len(shown("robot")) > 20
    ahead = [marker.pose.position.x for marker in shown("footsteps")]
    assert len(ahead) == 9 and 0.7 < ahead[-1] < 2.2
    ros.until(lambda: "V/c*" in view.output and "OK" in view.output)

    nodes["monitor"].process.kill()
    nodes["monitor"].process.wait()
    ros.until(lambda: shown("status")[0].text == "STALE\nno monitor")
    assert shown("footsteps") == []


def test_the_example_slows_the_robot_on_a_warning(ros):
    ros.start("halo_sim", "simulator", viewer=False)
    ros.start("halo_impact_detector", "detector", robot="g1")
    ros.run(sys.executable, EXAMPLE)
    touchdowns = ros.listen(PreImpactState, "halo/pre_impact")
    status = ros.publisher(*STATUS)

    def speed_under(level):
        touchdowns.clear()
        ros.until(lambda: status.publish(GaitStatus(level=level)) or len(touchdowns) >= 8)
        return np.mean([touchdown.state[FORWARD_SPEED] for touchdown in touchdowns[-4:]])

    assert speed_under(GaitStatus.OK) - speed_under(GaitStatus.WARNING) > 0.12


@pytest.mark.parametrize("system", ["hopper", "paddle_ball"])
def test_a_run_prints_its_steps_and_ends_by_itself(ros, system):
    output = ros.run(START, system, "duration:=5", "rate:=2", "viewer:=false").end()
    assert output.count("V/c*") >= 3 and " OK " in output
    assert "Simulated 5.0 s" in output
    assert f"{system} stayed up: 5 s simulated" in output
    assert f"{output.count('V/c*')} touchdowns, " in output and "not active" not in output


def test_a_launch_takes_its_robot_from_the_bundle_and_sets_conditions(ros):
    words = "model:=g1", "duration:=2.5", "viewer:=false", "flaws:=true", "motor_strength:=0.05"
    output = ros.run(START, *words).end()
    assert "g1 fell at" in output and "first CRITICAL at" in output


def test_ctrl_c_ends_a_run_cleanly(ros):
    run = ros.run(START, "paddle_ball", "viewer:=false")
    ros.until(lambda: "V/c*" in run.output)
    run.interrupt()


@pytest.mark.parametrize("whole_group", [False, True])
@pytest.mark.parametrize("executable", ["simulator", "detector", "monitor"])
def test_a_node_stopped_while_glfw_probes_its_library_leaves_quietly(ros, executable, whole_group):
    packages = {"simulator": "halo_sim", "detector": "halo_impact_detector", "monitor": "halo_rom"}
    node = ros.start(packages[executable], executable, viewer=False)
    process, deadline = psutil.Process(node.process.pid), time.monotonic() + PATIENCE
    while not (probes := process.children()):
        assert node.running and time.monotonic() < deadline, node.output
    if whole_group:
        node.send(signal.SIGINT)
    else:
        process.terminate()
    node.process.wait(PATIENCE)
    assert not any(probe.is_running() for probe in probes)
    node.end()


@pytest.mark.parametrize(
    ("argument", "cause"),
    [
        ("duration:=long", "must be a number"),
        ("speed:=1", "Choose from"),
        ("params_file:=absent.yaml", "absent.yaml"),
        ("model:=hopper", "'g1'"),
    ],
)
def test_a_mistake_ends_a_run_with_its_cause(ros, argument, cause):
    assert cause in ros.run(START, "g1", "viewer:=false", argument).end(code=1)
