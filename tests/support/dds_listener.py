"""Prints who else is in a DDS domain, and what they read and write: dds_listener.py DOMAIN IFACE"""

import sys
import time

from cyclonedds import builtin
from cyclonedds.domain import Domain, DomainParticipant
from cyclonedds.qos import Policy


def describe(kind, sample):
    if kind != "participant":
        return f"{kind} {sample.topic_name}"
    data = sample.qos[Policy.Userdata]
    return "participant of ROS" if data and b"enclave=" in data.data else "participant"


def taken(kind, reader):
    try:
        while samples := reader.take(1):
            yield from samples
    except Exception:  # Cyclone DDS's bindings fail on the odd announcement of Fast DDS's.
        print(kind, "that cannot be read", flush=True)


def main(number, interface):
    interfaces = f'<Interfaces><NetworkInterface name="{interface}"/></Interfaces>'
    _domain = Domain(
        number, f"<CycloneDDS><Domain><General>{interfaces}</General></Domain></CycloneDDS>"
    )
    participant = DomainParticipant(number)
    readers = {
        "participant": builtin.BuiltinDataReader(participant, builtin.BuiltinTopicDcpsParticipant),
        "writer": builtin.BuiltinDataReader(participant, builtin.BuiltinTopicDcpsPublication),
        "reader": builtin.BuiltinDataReader(participant, builtin.BuiltinTopicDcpsSubscription),
    }
    while True:
        for kind, reader in readers.items():
            for sample in taken(kind, reader):
                owner = getattr(sample, "participant_key", None) or sample.key
                if sample.sample_info.valid_data and owner != participant.guid:
                    print(describe(kind, sample), flush=True)
        time.sleep(0.05)


if __name__ == "__main__":
    try:
        main(int(sys.argv[1]), sys.argv[2])
    except KeyboardInterrupt:
        sys.exit()
