import numpy as np
import pytest
from halo_msgs.msg import LandingPrediction, PredictedLanding, PredictedStep, StepPrediction
from rclpy.qos import DurabilityPolicy, QoSProfile
from visualization_msgs.msg import Marker, MarkerArray

from halo_impact_detector.events import Touchdown
from halo_impact_detector.nodes.messages import touchdown_message
from halo_impact_detector.robots.robot import load_robot
from halo_rom.nodes.messages import STATUS


def test_the_monitors_landings_are_drawn_from_the_base_and_the_text_has_narrow_spaces(ros):
    drawings = ros.listen(MarkerArray, "halo/markers", 1)
    ros.start("halo_rom", "markers", robot="g1")
    state = np.zeros(59)
    state[:4] = [0.25, 0, 0.8, 1]
    touchdown = touchdown_message(Touchdown(2.0, 0, state, 2.0, *[False] * 3), load_robot("g1"))
    landings = LandingPrediction(header=touchdown.header, landings=[PredictedLanding(x=7.0)])
    steps = [PredictedStep(foot=1, state=state.tolist())]
    ros.publisher(LandingPrediction, "halo/landings").publish(landings)
    prediction = StepPrediction(touchdown=touchdown, steps=steps)
    ros.publisher(StepPrediction, "halo/prediction").publish(prediction)
    statuses = ros.publisher(*STATUS)

    def footsteps():
        statuses.publish(STATUS[0](level=STATUS[0].OK))
        shown = drawings[-1].markers if drawings else []
        return [m.pose.position.x for m in shown if m.ns == "footsteps" and m.action == Marker.ADD]

    ros.until(lambda: footsteps() == [6.75])
    (text,) = (marker for marker in drawings[-1].markers if marker.ns == "status")
    assert 0 < text.scale.x < text.scale.z


def test_the_frame_is_known_to_tf_and_keeps_its_place_in_the_users_tree(ros):
    kind = pytest.importorskip("tf2_msgs.msg").TFMessage
    ros.start("halo_rom", "markers", frame="floor")
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    messages = ros.listen(kind, "/tf_static", latched)
    (edge,) = ros.until(lambda: messages)[0].transforms
    assert (edge.header.frame_id, edge.child_frame_id) == ("floor", "floor_halo_status")
    assert edge.transform.rotation.w == 1
