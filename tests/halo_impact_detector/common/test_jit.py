import os
import subprocess
import sys

import numpy as np
import pytest
from numba.core import event

from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.robots.robot import load_robot, robot_names
from halo_impact_detector.samples import Samples

PROGRAM = """
import numba
from halo_impact_detector.common.jit import cached

print(numba.njit(lambda: 1)(), cached(lambda x: x + 1)(1), cached(lambda x: 3 * x)(1.0))
"""


def test_compiling_is_announced_once_and_loading_is_not(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    command = [sys.executable, tmp_path / "program.py"]
    shell = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (
        subprocess.run(command, capture_output=True, text=True, env=shell) for _ in "12"
    )
    assert first.stdout == second.stdout == "1 2 3.0\n"
    assert (first.stderr.count("Compiling the detector"), second.stderr) == (1, "")


@pytest.mark.parametrize("name", robot_names())
def test_no_sample_waits_for_the_compiler(name):
    """A live verb makes a G1's detector before it listens, and the robot's own one afterwards."""
    robot = load_robot(name)
    Detector(load_robot("g1") if robot.biped else robot)
    joints, times = len(robot.joint_names), np.arange(6) / 500
    with event.install_recorder("numba:compiler_lock") as compilations:
        for kind, count in ((np.float64, 1), (np.float32, 6)):
            rows = [np.ones((n, count), kind).T for n in (joints, joints, 4, 3, 3)]
            for row in rows:
                row.flags.writeable = False
            Detector(robot).update(Samples(times[:count], *rows))
    assert compilations.buffer == []
