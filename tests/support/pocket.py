"""Pocket: a made-up biped with half-metre legs, written as a vendor would ship it, and its policy.

It is the G1's skeleton at another size and under other names. Lengths, masses and times scale so
that its dynamics are similar, and so the G1's trained network, given Pocket's units, walks it.
"""

from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
import onnx
import yaml

from halo_sim.policy.loading import load_policy
from halo_sim.systems.system import load_system

SIZE, TIME = 0.64, 0.8
MASS, TORQUE = SIZE**3, SIZE**4
ROBOT = """\
model: pocket.xml
imu: {frame: hips, xyz: [0.02, 0, -0.03]}
soles:
  left: {frame: l_ankle_roll, xyz: [0.0224, 0, -0.0224]}
  right: {frame: r_ankle_roll, xyz: [0.0224, 0, -0.0224]}
foot_size: [0.11, 0.036]
"""


def _name(name):
    name = name.replace("left_", "l_").replace("right_", "r_").replace("pelvis", "hips")
    return name.removesuffix("_link").replace("_joint", "_motor")


def _add(parent, tag, **values):
    text = {key: " ".join(map(str, np.ravel(value))) for key, value in values.items()}
    return SubElement(parent, tag, text)


def write_robot(folder, more=""):
    """Write an MJCF with torque motors, Euler, lost meshes and no floor. Return the YAML's path."""
    g1, root = load_system("g1").spec().compile(), Element("mujoco")
    _add(root, "compiler", angle="radian")
    _add(_add(root, "asset"), "mesh", name="shell", file="meshes/shell.STL")
    bodies, motors = [_add(root, "worldbody")], _add(root, "actuator")
    for link in map(g1.body, range(1, g1.nbody)):
        body = _add(
            bodies[link.parentid[0]],
            "body",
            name=_name(link.name),
            pos=link.pos * SIZE,
            quat=link.quat,
        )
        bodies.append(body)
        inertia = {"mass": link.mass * MASS, "diaginertia": link.inertia * MASS * SIZE**2}
        _add(body, "inertial", pos=link.ipos * SIZE, quat=link.iquat, **inertia)
        _add(body, "geom", type="mesh", mesh="shell")
        if link.id == 1:
            _add(body, "freejoint")
            continue
        joint = g1.joint(link.jntadr[0])
        name, rotor = _name(joint.name), joint.armature * MASS * SIZE**2
        _add(body, "joint", name=name, axis=joint.axis, range=joint.range, armature=rotor)
        _add(motors, "motor", joint=name, ctrlrange=g1.actuator(joint.name).forcerange * TORQUE)
    (folder / "pocket.xml").write_bytes(tostring(root))
    (folder / "pocket.yaml").write_text(ROBOT + more)
    return folder / "pocket.yaml"


def write_policy(folder):
    """Write a bare network and the policy.yaml that describes it. Return the folder."""
    policy = load_policy(load_system("g1"))
    layout, network = policy.layout, onnx.load(policy.path)
    onnx.helper.set_model_props(network, {})
    folder.mkdir()
    onnx.save(network, folder / "walk.onnx")
    speeds = {"base_ang_vel": TIME, "joint_vel_rel": TIME}
    speeds["velocity_commands"] = np.array([1 / TIME, 1 / TIME, TIME])
    terms = [
        {term.name: {"scale": np.multiply(term.scale, speeds.get(term.name, 1)).tolist()}}
        for term in layout.observations
    ]
    terms[3] = {"gait_phase": {"period": 0.6 * TIME}}
    described = {
        "version": 1,
        "control_period": 0.016,
        "joints": [_name(name) for name in layout.joint_names],
        "default_pose": layout.default_pose,
        "stiffness": [gain * TORQUE for gain in layout.stiffness],
        "damping": [gain * TORQUE * TIME for gain in layout.damping],
        "action_scale": layout.action_scale,
        "observations": terms,
    }
    (folder / "policy.yaml").write_text(yaml.safe_dump(described))
    return folder
