"""The detector against the simulator's truth."""

from dataclasses import fields, replace

import mujoco
import numpy as np
import pytest

from halo_impact_detector.common import rotations
from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.events import Frame, Touchdown
from halo_sim.policy.loading import load_policy
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.simulator import SimOptions
from halo_sim.simulation.variation import Variation
from halo_sim.systems.system import Noise, Start, load_system

SOURCES = [(every, accelerometer) for every in (1, 5, 10) for accelerometer in (True, False)]


def start(system=None, **options):
    system = system or load_system("g1")
    return ClosedLoop(system, load_policy(system), SimOptions(seed=11, threads=1, **options))


def record(loop, seconds):
    """Return the samples and the truth."""
    return (
        type(parts[0])(*(np.hstack([getattr(p, f.name) for p in parts]) for f in fields(parts[0])))
        for parts in zip(*(loop.step() for _ in range(round(seconds * 50))), strict=True)
    )


def detect(loop, samples, every=1, accelerometer=True):
    """Return each robot's touchdowns and frames."""
    samples = replace(samples, accel=accelerometer * samples.accel)[:, ::every]
    events = Detector(loop.sim.system.robot, loop.sim.count).update(samples)
    return (
        [[event for event in stream if isinstance(event, kind)] for stream in events]
        for kind in (Touchdown, Frame)
    )


def run(loop, seconds):
    samples, truth = record(loop, seconds)
    return *detect(loop, samples), truth


def test_touchdowns_match_the_contact_forces_and_the_true_motion():
    loop = start(count=4, variation=Variation())
    loop.sim.command[:] = [(0.5, 0, 0), (0.8, 0, 0), (-0.3, 0, 0), (0.3, 0.1, 0.5)]
    touchdowns, _, truth = run(loop, 4.0)
    for robot, foot in np.ndindex(4, 2):
        loaded = np.flatnonzero(truth.foot_force[robot, :, foot] > 0)
        landings = [i for i in loaded[1:][np.diff(loaded) > 50] if 525 < i < 1875]
        found = [t for t in touchdowns[robot] if t.foot == foot and 1.05 < t.time < 3.75]
        assert len(landings) >= 4
        assert [t.time for t in found] == pytest.approx(np.multiply(landings, 0.002), abs=0.01)
        for touchdown, index in zip(found, landings, strict=True):
            turn, true_turn = touchdown.state[3:7], truth.qpos[robot, index - 1, 3:7]
            assert rotations.up_in_body(turn) == pytest.approx(
                rotations.up_in_body(true_turn), abs=0.015
            )
            own = rotations.rotate(rotations.inverse(turn), touchdown.state[30:33])
            true = rotations.rotate(rotations.inverse(true_turn), truth.qvel[robot, index - 1, :3])
            assert own == pytest.approx(true, abs=0.06)


def test_states_do_not_change_with_world_yaw_or_position():
    # A quarter turn, since MuJoCo's friction pyramid would change the walk itself at other angles.
    loop = start(count=2, noise=Noise())
    qpos, turn = (
        loop.sim.physics.qpos[[0, 0]],
        rotations.from_rotation_vector(np.array([0, 0, np.pi / 2])),
    )
    qpos[1, :2], qpos[1, 3:7] = (30, -40), rotations.multiply(turn, qpos[1, 3:7])
    loop.reset(qpos=qpos, qvel=np.zeros_like(loop.sim.physics.qvel))
    here, there = (np.array([t.state for t in stream]) for stream in run(loop, 2.0)[0])
    assert len(here) >= 5
    assert there == pytest.approx(here, abs=1e-3)


def test_frames_follow_the_pelvis_through_a_fall():
    loop = start(count=3)
    loop.sim.push(np.arange(3), np.array([(1200, 0, 0), (-1200, 0, 0), (0, 1200, 0)]), 1.5)
    _, frames, truth = run(loop, 3.0)
    for robot in range(3):
        fall = np.flatnonzero(truth.base[robot, ::10, 2] < 0.3)[0]
        assert all(np.isfinite(frame.state).all() for frame in frames[robot])
        assert all(frame.supported for frame in frames[robot][:fall])
        speed = [np.linalg.norm(frame.state[30:33]) for frame in frames[robot][50:fall]]
        true = np.linalg.norm(truth.qvel[robot, ::10, :3], axis=1)[50:fall]
        assert speed == pytest.approx(true, rel=0.12, abs=0.15)


def test_a_policy_that_runs_on_a_gantry_reads_as_hanging(tmp_path):
    spec = mujoco.MjSpec.from_file(str(load_system("g1").model_path))
    spec.body("pelvis").pos = [0, 0, 1.3]
    weld = spec.add_equality(type=mujoco.mjtEq.mjEQ_WELD, objtype=mujoco.mjtObj.mjOBJ_BODY)
    weld.name1, weld.data[:10] = "pelvis", 0
    (tmp_path / "gantry.xml").write_text(spec.to_xml())
    system = replace(load_system("g1", tmp_path / "gantry.xml"), start=Start(height=1.3))
    loop = start(system)
    samples, truth = record(loop, 3.0)
    assert not truth.foot_force.any()
    for source in SOURCES:
        touchdowns, frames = detect(loop, samples, *source)
        assert touchdowns == [[]]
        assert not any(frame.supported for frame in frames[0][50:])


def test_slow_logs_with_or_without_an_accelerometer_give_every_step():
    loop = start(count=4, variation=Variation())
    loop.sim.command[:] = [(0.5, 0, 0), (0, 0, 0.6), (-0.3, 0, 0), (0, 0.25, 0)]
    samples, truth = record(loop, 4.0)
    for source in SOURCES:
        touchdowns, frames = detect(loop, samples, *source)
        for robot, foot in np.ndindex(4, 2):
            loaded = np.flatnonzero(truth.foot_force[robot, :, foot] > 0)
            landings = [0.002 * i for i in loaded[1:][np.diff(loaded) > 50] if 525 < i < 1875]
            first, last = landings[0] - 0.1, landings[-1] + 0.1
            found = [t.time for t in touchdowns[robot] if t.foot == foot and first < t.time < last]
            assert found == pytest.approx(landings, abs=0.06)
            assert all(frame.supported for frame in frames[robot])


def test_a_stumble_never_reads_as_hanging():
    loop = start(count=4)
    loop.sim.push(np.arange(4), 550 * np.array([(1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0)]), 1.5)
    samples, _ = record(loop, 3.0)
    for source in SOURCES:
        _, frames = detect(loop, samples, *source)
        assert all(frame.supported for stream in frames for frame in stream)
