import subprocess
import sys
from contextlib import closing

import pytest

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.live import network, sdk, subscription
from halo_impact_detector.live.network import Link
from halo_impact_detector.live.source import LiveRobot
from support.wire import PATIENCE, new_domain, wait_for

pytest.importorskip("unitree_sdk2py")
_CENSUS = """
import sys, time
from cyclonedds import builtin
from cyclonedds.domain import DomainParticipant
from halo_impact_detector.live import sdk

domain = int(sys.argv[1])
own = sdk.subscribe("lo", domain, "rt/other", print)
participant = DomainParticipant(domain)
kinds = builtin.BuiltinTopicDcpsSubscription, builtin.BuiltinTopicDcpsPublication
readers, writers = (builtin.BuiltinDataReader(participant, kind) for kind in kinds)
while not (found := [each for each in readers.read(99) if each.topic_name == "rt/lowstate"]):
    time.sleep(0.05)
time.sleep(0.3)
print(found[0].type_name, bytes(found[0].type_id.value).hex(), end=" ")
print([each.topic_name for each in writers.read(99)])
try:
    sdk.publish_on_loopback(domain - 1)
except Exception as error:
    print(error)
"""
_PLAIN_SDK = """
import sys, time
from unitree_sdk2py.core import channel
from unitree_sdk2py.idl.default import unitree_hg_msg_dds__LowState_
from unitree_sdk2py.utils.crc import CRC

channel.ChannelConfigHasInterface = channel.ChannelConfigHasInterface.replace("/tmp/", "")
channel.ChannelFactoryInitialize(int(sys.argv[1]), "lo")
message = unitree_hg_msg_dds__LowState_()
message.mode_machine, message.motor_state[28].dq = 5, -2.5
publisher = channel.ChannelPublisher("rt/lowstate", type(message))
publisher.Init()
while True:
    message.tick += 10
    message.crc = CRC().Crc(message)
    publisher.Write(message)
    time.sleep(0.01)
"""


def listening(link):
    return wait_for(lambda: link.receive(0.05) or link.listening)


@pytest.fixture
def link(monkeypatch):
    monkeypatch.setattr(subscription, "_CHECK_PERIOD", 0.05)
    with closing(subscription.Subscription("lo", new_domain(), sdk.TOPIC)) as link:
        yield link


@pytest.mark.parametrize(
    ("name", "cause"), [(None, "No interface"), ("", "No"), ("nic9", "'nic9'")]
)
def test_no_interface_is_ever_picked_for_the_user(name, cause):
    with pytest.raises(HaloError, match=rf"{cause}.*Choose from: lo \(127.0.0.1\)"):
        LiveRobot(name)


def test_it_reads_the_vendors_type_writes_nothing_and_ends_with_its_parent(link):
    listening(link)
    command = [sys.executable, "-c", _CENSUS, str(link.domain)]
    census = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    endpoints, second_network = census.stdout.splitlines()
    # The hash of the type in the vendor's C++ header. Another description can crash its DDS.
    assert endpoints == "unitree_hg::msg::dds_::LowState_ 2be9706c9587e8d8afd8bfc6de7b []"
    assert "already uses the SDK on another network" in second_network
    link.process.stdin.close()
    assert link.process.wait(PATIENCE) == 0


def test_a_program_that_uses_the_sdk_as_it_comes_is_heard(tmp_path):
    domain = new_domain()
    command = [sys.executable, "-c", _PLAIN_SDK, str(domain)]
    with (
        LiveRobot("lo", domain=domain) as source,
        subprocess.Popen(command, cwd=tmp_path) as sender,
    ):
        try:
            samples = wait_for(lambda: source.read(0.1))
        finally:
            sender.kill()
    assert (source.robot.name, samples.dq[0, 28], source.warnings) == ("g1_29dof", -2.5, [])


def test_the_sdk_waits_for_the_cable_and_starts_again_when_it_is_back(link, monkeypatch):
    listening(link)
    first = link.process
    for state, remedy in (
        ({"lo": Link(1, False, None)}, "Check the cable"),
        ({}, "Plug the adapter in again"),
        ({"lo": Link(7, True, None)}, "ip address add 192.168.123.99/24 dev lo"),
    ):
        with monkeypatch.context() as patch:
            patch.setattr(network, "links", state.copy)
            link.receive(0.1)
            assert remedy in link.fault and link.process is None
    listening(link)
    assert first.poll() is not None and link.fault == ""


def test_an_sdk_that_cannot_start_is_reported_in_its_own_words(tmp_path, monkeypatch):
    (tmp_path / "unitree_sdk2py.py").write_text("raise ImportError('libddsc is missing')")
    monkeypatch.syspath_prepend(tmp_path)
    link = subscription.Subscription("lo", new_domain(), sdk.TOPIC)
    with closing(link), pytest.raises(HaloError, match="libddsc is missing"):
        listening(link)
