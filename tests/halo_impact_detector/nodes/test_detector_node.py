from array import array

import numpy as np
import pytest
from halo_msgs.msg import MotionFrame
from sensor_msgs.msg import Imu, JointState

from halo_impact_detector.nodes.messages import to_seconds, to_stamp
from halo_impact_detector.robots.robot import load_robot


@pytest.mark.parametrize(
    ("seconds", "sec", "nanosec"), [(1.25, 1, 250_000_000), (1.9999999999, 2, 0), (-0.5, -1, 5e8)]
)
def test_stamps_round_to_the_nanosecond(seconds, sec, nanosec):
    stamp = to_stamp(seconds)
    assert (stamp.sec, stamp.nanosec) == (sec, nanosec)
    assert to_seconds(stamp) == pytest.approx(seconds)


def test_joints_match_by_name_among_strangers_and_pair_with_an_imu_of_other_stamps(ros):
    node, frames = (
        ros.start("halo_impact_detector", "detector"),
        ros.listen(MotionFrame, "halo/frame"),
    )
    joint_topic, imu_topic = (
        ros.publisher(JointState, "joint_states"),
        ros.publisher(Imu, "imu/data"),
    )
    names = load_robot("g1_29dof").joint_names
    angles = 0.01 * np.arange(len(names))
    joints = JointState(name=["gripper", *names[::-1]], position=array("d", [9, *angles[::-1]]))
    hand, imu, time = JointState(name=["thumb"], position=[1.0]), Imu(), 100.0
    imu.orientation.w, imu.linear_acceleration.z = 1.0, 9.81

    def feed_until(condition):
        def feed():
            nonlocal time
            time += 0.01
            joints.header.stamp = hand.header.stamp = to_stamp(time)
            imu.header.stamp = to_stamp(time + 0.003)
            joint_topic.publish(joints)
            joint_topic.publish(hand)
            imu_topic.publish(imu)
            return frames and condition(frames[-1])

        ros.until(feed)

    feed_until(lambda frame: frame.sequence > 2)
    assert frames[-1].robot == "g1_29dof"
    np.testing.assert_allclose(frames[-1].state[7:36], angles)
    assert "thumb" in node.output

    time = 5.0
    feed_until(lambda frame: frame.header.stamp.sec == 5)
    imu.orientation_covariance[0] = -1
    feed_until(lambda frame: np.isnan(frame.state).all())
