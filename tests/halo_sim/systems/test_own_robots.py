import pickle
import shutil

import mujoco
import numpy as np
import pytest

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.robots.packing import pack_robot, unpack_robot
from halo_sim.policy.layout import Layout, Term
from halo_sim.simulation.placement import coordinates
from halo_sim.simulation.simulator import SimOptions, Simulator
from halo_sim.systems.system import Noise, load_system
from support import pocket

_MASS = '<inertial><mass value="{}"/><inertia ixx=".1" iyy=".1" izz=".1" ixy="0" ixz="0" iyz="0"/></inertial>'  # noqa: E501
_JOINT = """<joint name="{0}" type="revolute"><parent link="{1}"/><child link="{2}"/>
  <origin xyz="{3}"/><axis xyz="{4}"/>
  <limit lower="-2" upper="2" effort="100" velocity="9"/></joint>"""
_FOOT = """<collision><origin xyz="0 0 -0.6"/>
  <geometry><mesh filename="package://pegs/meshes/foot.obj"/></geometry></collision>"""
URDF = f"""<robot name="pegs">
<link name="trunk">{_MASS.format(12)}</link><link name="waist">{_MASS.format(4)}</link>
<link name="left">{_MASS.format(2)}{_FOOT}</link><link name="right">{_MASS.format(2)}{_FOOT}</link>
{_JOINT.format("twist", "trunk", "waist", "0.1 0 -0.2", "0 0 1")}
{_JOINT.format("left_hip", "waist", "left", "0 0.1 0", "0 1 0")}
{_JOINT.format("right_hip", "waist", "right", "0 -0.1 0", "0 1 0")}</robot>"""
YAML = """model: urdf/pegs.urdf
imu: {frame: trunk, rpy: [0, 1.5707963, 0]}
soles: {left: {frame: left, xyz: [0, 0, -0.6]}, right: {frame: right, xyz: [0, 0, -0.6]}}
"""
HIPS = Layout(["left_hip", "right_hip"], [Term("last_action")], [0, 0], [1, 1], [300] * 2, [9] * 2)


@pytest.fixture(autouse=True)
def _cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


def pegs(tmp_path, more=""):
    """Two straight legs under a waist, in a ROS package with a mesh for the feet."""
    folder = tmp_path / "pegs"
    for name in ("urdf", "meshes"):
        (folder / name).mkdir(parents=True)
    corners = [f"v {x} {y} {z}" for x in (-0.15, 0.15) for y in (-0.04, 0.04) for z in (0, 0.02)]
    sides = ("1 2 4 3", "5 7 8 6", "1 5 6 2", "3 4 8 7", "1 3 7 5", "2 6 8 4")
    (folder / "meshes/foot.obj").write_text("\n".join([*corners, *(f"f {s}" for s in sides), ""]))
    (folder / "urdf/pegs.urdf").write_text(URDF)
    (folder / "pegs.yaml").write_text(YAML + more)
    return folder / "pegs.yaml"


def stand(system):
    sim = Simulator(system, HIPS, SimOptions(noise=Noise()))
    sim.reset(qpos=sim.rest, qvel=np.zeros(sim.model.nv))
    return [sim.step(np.zeros((1, 2))) for _ in range(25)][-1]


def test_a_urdf_stands_on_its_mesh_feet_with_derived_settings(tmp_path):
    system = load_system(pegs(tmp_path))
    assert (system.base, system.push_body, system.fall_height) == ("waist", "trunk", 0.27)
    assert system.start.height == pytest.approx(0.8)
    assert system.push_limit == pytest.approx(3.2 * 20 * 9.81 * 0.6**0.5, abs=1)
    assert [note.split(": ")[1][:24] for note in system.notes] == ["no joint has an armature"]
    samples, truth = stand(system)
    assert truth.foot_force[0, -1].sum() == pytest.approx(20 * 9.81, rel=0.02)
    np.testing.assert_allclose(truth.soles[0, -1], [[0.1, 0.1, 0], [0.1, -0.1, 0]], atol=0.005)
    np.testing.assert_allclose(samples.accel[0, -1], [-9.81, 0, 0], atol=0.4)


def test_a_packed_or_pickled_system_needs_none_of_its_files(tmp_path):
    system = load_system(pegs(tmp_path, "simulation: {push_limit: 123, armature: {hip: 2e-2}}"))
    files, pickled, expected = pack_robot(system.robot), pickle.dumps(system), stand(system)[1].qpos
    shutil.rmtree(tmp_path / "pegs")
    assert str(tmp_path).encode() not in b"".join(files.values())
    for back in (load_system(unpack_robot(files).path), pickle.loads(pickled)):
        assert (back.name, back.push_limit) == ("pegs", 123)
        assert back.robot.state_names == system.robot.state_names
        assert back.spec().joint("left_hip").armature == 0.02
        np.testing.assert_allclose(stand(back)[1].qpos, expected, atol=1e-4)
    assert pack_robot(load_system("g1").robot) == {} and unpack_robot({}) is None


def test_a_state_places_a_base_that_is_not_the_floating_body(tmp_path):
    system = load_system(pegs(tmp_path))
    # The waist is level at (0, 0, 0.6) and at rest. It is turned by 90 degrees, at 2 rad/s.
    state = [0, 0, 0.6, 1, 0, 0, 0, np.pi / 2, 0, 0, *[0] * 6, 2, 0, 0]
    qpos, qvel = coordinates(system, system.spec().compile(), np.array([state]))
    np.testing.assert_allclose(qpos[0, :7], [0, 0.1, 0.8, 0.5**0.5, 0, 0, -(0.5**0.5)], atol=1e-6)
    np.testing.assert_allclose(qvel[0, :6], [0.2, 0, 0, 0, 0, -2], atol=1e-6)


def test_lost_meshes_and_a_frictionless_floor_are_mended_aloud(tmp_path):
    path = pocket.write_robot(tmp_path)
    text = (tmp_path / "pocket.xml").read_text()
    floor = '<worldbody><geom name="ice" type="plane" size="0 0 1" condim="1"/>'
    (tmp_path / "pocket.xml").write_text(text.replace("<worldbody>", floor))
    system = load_system(path)
    assert all(part in " ".join(system.notes) for part in ("mesh", "friction", "0.11 by 0.036"))
    model = system.spec().compile()
    assert model.geom("floor").condim == 3
    assert model.opt.integrator == mujoco.mjtIntegrator.mjINT_IMPLICITFAST


def test_a_g1_model_with_legs_alone_is_a_g1_of_12_joints_also_when_packed(tmp_path):
    spec = load_system("g1").spec()
    spec.delete(spec.key("home"))
    spec.delete(spec.body("torso_link"))
    spec.compile()
    (tmp_path / "legs.xml").write_text(spec.to_xml())
    system = load_system("g1", tmp_path / "legs.xml")
    for same in (system, load_system(unpack_robot(pack_robot(system.robot)).path)):
        assert (same.name, same.push_body, same.motor_slots) == ("g1", "pelvis", list(range(12)))
        assert same.flaws == load_system("g1").flaws
        assert same.spec().compile().nq == 7 + 12


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("push_limt: 3", "Unknown key.*push_limit"),
        ("push_body: head", "Unknown body.*trunk"),
        ("fall_height: 30", "must be below waist"),
        ("command: [1, 2]", "a list of 3"),
        ("armature: {knee: 0.1}", "Unknown joint"),
        ("flaws: {delay: [5, 20]}", "delay is in seconds"),
        ("flaws: {slope: [0.1, 0]}", r"\[low, high\]"),
        ("flaws: {motors: [{joints: hip}]}", "lacks `speeds`"),
        ("like: atlas", "Unknown system"),
        ("like: hopper", "hopper"),
    ],
)
def test_a_mistake_in_the_simulation_mapping_is_named(tmp_path, entry, cause):
    with pytest.raises(HaloError, match=cause):
        load_system(pegs(tmp_path, f"simulation: {{{entry}}}"))
