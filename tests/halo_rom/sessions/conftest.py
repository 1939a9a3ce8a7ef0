from dataclasses import replace

import numpy as np
import pytest

from halo_impact_detector.common import rotations
from support.bags import lowstate_messages, write_bag
from support.streams import G1, walk, walk_bundle


@pytest.fixture(scope="session")
def fall(tmp_path_factory):
    """The arguments to replay a walk with a gap from 2 s to 2.5 s, that topples forwards at 6 s."""
    folder, samples = tmp_path_factory.mktemp("fall"), walk()[np.r_[:1000, 1250:3700]]
    pitch = (3 * (samples.time - samples.time[0] - 6)).clip(0, 1.5)
    quat = rotations.multiply(
        samples.quat, rotations.from_rotation_vector(np.outer(pitch, [0, 1, 0]))
    )
    gyro = samples.gyro + np.outer(np.gradient(pitch, samples.time), [0, 1, 0])
    bag = write_bag(folder / "bag", lowstate_messages(replace(samples, quat=quat, gyro=gyro), G1))
    walk_bundle().save(folder / "model")
    return ["replay", str(bag), "--model", str(folder / "model")]
