"""What `halo replay --record` encodes without ROS is what ROS itself reads."""

from halo_msgs.msg import GaitStatus, StepPrediction
from rclpy.serialization import deserialize_message

from halo_impact_detector.nodes.messages import filled
from halo_impact_detector.topics import pre_impact
from halo_rom.monitor.monitor import Monitor
from halo_rom.topics import verdicts
from halo_rom.topics.encoding import Encoder
from support.events import plain_bundle, touchdown
from support.streams import G1


def test_recorded_messages_equal_the_published_ones():
    monitor, sent, encoder = Monitor(plain_bundle()), {}, Encoder()
    for step in range(3):
        judgement = monitor.on_touchdown(touchdown(1.7e9 + 0.3 * step, step % 2, (1.0, 2.0)))
    fields = pre_impact(judgement.touchdown, G1)
    topics = verdicts.Verdicts(sent.__setitem__, lambda: 0.0, 0.1)
    topics.step(judgement, monitor.status, fields, fields["header"])
    for topic, kind in ((verdicts.STATUS, GaitStatus), (verdicts.PREDICTION, StepPrediction)):
        data = encoder.encode(f"halo_msgs/msg/{kind.__name__}", sent[topic])
        assert repr(deserialize_message(data, kind)) == repr(filled(kind(), sent[topic]))
