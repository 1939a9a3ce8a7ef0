"""Loading robots, and their kinematics against MuJoCo's and the vendor's figures."""

import pickle

import mujoco
import numpy as np
import pytest

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.detection.tracking import kinematics, memory
from halo_impact_detector.robots.robot import load_robot
from support import stilts

ODD_MJCF = """<mujoco>
  <asset><mesh name="gone" file="gone.stl"/><texture name="lost" type="2d" file="lost.png"/>
    <material name="paint" texture="lost"/></asset>
  <worldbody><body name="chest" pos="0 0 1"><freejoint/><geom size="0.1"/>
    <site name="imu" pos="0.1 0 0.05" euler="20 30 40"/>
    <body name="hips" pos="0 0 -0.2"><joint name="waist" axis="0 1 1" pos="0 0 0.1"/><SHAPE/>
      <body pos="0 0.1 0"><SHAPE/>
        <joint name="a" axis="0 1 0" ref="10"/><joint name="b" axis="1 0 0" pos="0 0.02 0"/>
        <body pos="0 0 -0.6"><SHAPE/><joint name="c" type="slide" axis="0 0 1" ref="0.05"/>
          <site name="left_sole"/></body></body>
      <body pos="0 -0.1 0"><SHAPE/>
        <joint name="d" axis="0 -1 0" ref="-10"/><joint name="e" axis="1 0 0" pos="0 -0.02 0"/>
        <body pos="0 0 -0.6"><SHAPE/><joint name="f" type="slide" axis="0 0 -1" ref="-0.05"/>
          <site name="right_sole"/></body></body>
    </body></body></worldbody>
</mujoco>"""


def model_of(robot):
    return mujoco.MjModel.from_xml_path(str(robot.model_path))


@pytest.fixture(params=["g1", "g1_29dof", "odd"])
def robot_and_model(request, tmp_path):
    if request.param != "odd":
        return load_robot(request.param), model_of(load_robot(request.param))
    meshed = ODD_MJCF.replace("<SHAPE/>", '<geom type="mesh" mesh="gone" material="paint"/>')
    plain = "<mujoco>" + ODD_MJCF.split("</asset>")[1].replace("<SHAPE/>", '<geom size="0.1"/>')
    config = stilts.YAML.replace("_foot", "_sole")
    return load_robot(stilts.write(tmp_path, meshed, config)), mujoco.MjModel.from_xml_string(plain)


def posed(model, q, dq=None):
    data = mujoco.MjData(model)
    data.qpos[:3], data.qpos[7:] = 0, q
    if dq is not None:
        data.qvel[:] = dq
    mujoco.mj_forward(model, data)
    return data


# From Unitree's revision 1.0 models, with the pelvis at the origin, joint k at 0.5 sin(k) rad, and
# every joint and pelvis axis turning at 1 rad/s.
@pytest.mark.parametrize(
    "name, size, mass, centre, momentum, wrist",
    [
        (
            "g1",
            59,
            32.1069,
            (-0.02854, 0.05974, -0.07526),
            (4.4967, 5.44, 1.4522),
            (0.09893, -0.00092, 0.12537),
        ),
        (
            "g1_29dof",
            71,
            33.3411,
            (0.02339, 0.01477, -0.09195),
            (4.712, 7.6062, 2.5408),
            (0.33568, -0.15509, -0.06217),
        ),
    ],
)
def test_g1_matches_the_vendors_figures(name, size, mass, centre, momentum, wrist):
    robot = load_robot(name)
    model, count = model_of(robot), len(robot.joint_names)
    data = posed(model, 0.5 * np.sin(np.arange(1, count + 1)), [0, 0, 0] + [1] * (count + 3))
    mujoco.mj_subtreeVel(model, data)
    assert len(robot.state_names) == len(robot.state_units) == size
    assert model.body_mass.sum() == pytest.approx(mass, abs=1e-4)
    assert data.subtree_com[1] == pytest.approx(centre, abs=2e-5)
    assert data.subtree_angmom[1] == pytest.approx(momentum, abs=1e-3)
    assert data.xanchor[-1] == pytest.approx(wrist, abs=2e-5)
    assert data.site("imu_in_pelvis").xpos == pytest.approx((0.04525, 0, -0.08339))
    ankles = {"left": (-0.12764, 0.38527, -0.66489), "right": (-0.10622, 0.16647, -0.66879)}
    for side, ankle in ankles.items():
        assert data.body(f"{side}_ankle_roll_link").xpos == pytest.approx(ankle, abs=2e-5)
        assert model.site(f"{side}_sole").pos == pytest.approx((0.035, 0, -0.035))


def test_sole_motion_matches_mujoco(robot_and_model):
    robot, model = robot_and_model
    rng = np.random.default_rng(0)
    data = posed(model, rng.uniform(-1, 1, model.nq - 7), rng.uniform(-3, 3, model.nv))

    def motion(site, local=0):
        both, turn, index = np.zeros(6), np.zeros(4), model.site(site).id
        mujoco.mj_objectVelocity(model, data, mujoco.mjtObj.mjOBJ_SITE, index, both, local)
        mujoco.mju_mat2Quat(turn, data.site_xmat[index])
        return data.site_xpos[index], turn, both[3:], both[:3]

    origin, attitude, origin_velocity, _ = motion(robot.imu)
    frames = np.zeros(4, memory.MOTION).view(np.recarray)
    chains = kinematics.pack_chains(robot.biped, robot.joint_names).view(np.recarray)
    gyro = motion(robot.imu, local=1)[3]
    kinematics.locate(frames, chains, data.qpos[7:], data.qvel[6:], attitude, gyro)
    for frame, site in zip(frames[:2], ("left_sole", "right_sole"), strict=True):
        position, turn, velocity, spin = motion(site)
        assert frame.position == pytest.approx(position - origin, abs=1e-9)
        assert abs(frame.orientation @ turn) == pytest.approx(1)
        assert frame.velocity == pytest.approx(velocity - origin_velocity, abs=1e-9)
        assert frame.spin == pytest.approx(spin, abs=1e-9)


@pytest.mark.parametrize("name", ["g1", "g1_29dof"])
def test_mirrored_joints_give_the_mirror_image(name):
    robot = load_robot(name)
    model, (index, sign) = model_of(robot), robot.state_mirror
    state, joints = np.random.default_rng(1).uniform(-1, 1, len(index)), slice(7, model.nq)
    mirrored = sign * state[index]
    assert np.array_equal(sign * mirrored[index], state)
    image = posed(model, mirrored[joints]).xanchor[1:] * [1, -1, 1]
    assert image == pytest.approx(
        posed(model, state[joints]).xanchor[1:][index[joints] - 7], abs=1e-4
    )


def test_mirror_follows_the_axes_and_not_the_names(tmp_path):
    model = ODD_MJCF.replace("<SHAPE/>", "").replace('axis="0 1 1"', 'axis="0 0 1"')
    robot = load_robot(stilts.write(tmp_path, model, stilts.YAML.replace("_foot", "_sole")))
    index, sign = robot.state_mirror
    assert [robot.joint_names[i - 7] for i in index[7:14]] == ["waist", *"defabc"]
    assert list(sign[7:14]) == [-1] * 7


def test_a_pelvis_and_soles_with_other_axes_are_turned_forward_left_up(tmp_path):
    config = stilts.YAML.replace(
        "left: left_foot", "left: {frame: right_foot, rpy: [3.14159, 0, 0]}"
    )
    biped = load_robot(
        stilts.write(tmp_path, config=config.replace("right: right", "right: left"))
    ).biped
    for link in (biped.base, *biped.soles):  # With the legs exchanged, the robot faces along -x.
        assert link.rest_pose()[:3, :3] == pytest.approx(np.diag([-1, -1, 1]), abs=1e-4)


def test_joints_can_be_listed_or_left_out_but_not_those_of_the_legs(tmp_path):
    legs = ("right_lift", "left_lift", "right_reach", "left_reach")
    robot = load_robot(stilts.write(tmp_path, config=f"{stilts.YAML}joints: [{', '.join(legs)}]"))
    assert robot.joint_names == legs
    assert (robot.state_names[7], robot.state_units[7]) == ("right_lift.position", "m")
    fewer = stilts.robot(tmp_path).restricted_to([*legs, "unknown"])
    assert fewer.joint_names == ("left_reach", "left_lift", "right_reach", "right_lift")
    assert pickle.loads(pickle.dumps(fewer)).state_names == fewer.state_names
    with pytest.raises(HaloError, match="missing: right_lift"):
        robot.restricted_to(legs[1:])


@pytest.mark.parametrize(
    "old, new, message",
    [
        ("left_foot", "left_fot", "Unknown left sole frame 'left_fot'. Choose from: left_foot, "),
        ("imu: imu", "", "`imu` is missing"),
        ("imu: imu", "imus: imu", "Unknown key 'imus'"),
        ("left:", "port:", "soles: {left: FRAME, right: FRAME}"),
        ("right_foot", "left_foot", "not on two legs"),
        ("left_foot", "{frame: left_foot, xyz: [1, 2]}", "`xyz` must be a list of 3 numbers"),
        ("stilts.urdf", "gone.urdf", "Cannot read the model"),
        ("stilts.urdf", "stilts.yaml", "not valid XML"),
        ("model:", "joints: [knee]\nmodel:", "Unknown joint 'knee'"),
        ("model:", "joints: [neck]\nmodel:", "missing: left_reach"),
        ("model:", "foot_size: [170, 55]\nmodel:", "in metres"),
        ("model:", "format: 2\nmodel:", "Upgrade HALO"),
        ("model:", "[model:", "not valid YAML"),
    ],
)
def test_a_bad_yaml_is_refused_with_the_cause(tmp_path, old, new, message):
    with pytest.raises(HaloError, match=r"stilts\.yaml: ") as error:
        load_robot(stilts.write(tmp_path, config=stilts.YAML.replace(old, new)))
    assert message in str(error.value)


@pytest.mark.parametrize(
    "old, new, message",
    [
        ('xyz="0 0 0.5"', 'xyz="0 0 0,5"', "joint 'neck' has xyz='0 0 0,5'"),
        ('<child link="head"/>', "", "joint 'neck' names no child"),
        ('<child link="head"/>', '<child link="imu"/>', "must be a tree"),
        ('<link name="head"/>', '<x:include xmlns:x="http://ros.org/wiki/xacro"/>', "xacro macros"),
    ],
)
def test_a_bad_urdf_is_refused_with_the_cause(tmp_path, old, new, message):
    with pytest.raises(HaloError, match=message):
        load_robot(stilts.write(tmp_path, stilts.URDF.replace(old, new)))


def test_an_unknown_name_lists_the_built_in_robots():
    with pytest.raises(HaloError, match=r"Unknown robot 'h1'\. Choose from: g1, g1_29dof"):
        load_robot("h1")
