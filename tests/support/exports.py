"""Policy exports, made up in the forms that the training frameworks write."""

import numpy as np
import onnx
import yaml
from onnx import helper, numpy_helper

from halo_sim.simulation.simulator import SimOptions, Simulator
from halo_sim.systems.system import Noise


def write_graph(path, nodes, inputs, outputs, weights, metadata=None, external=False):
    """`inputs` and `outputs` map names to shapes, and `weights` names to arrays."""

    def ports(shapes):
        return [
            helper.make_tensor_value_info(n, onnx.TensorProto.FLOAT, s) for n, s in shapes.items()
        ]

    tensors = [numpy_helper.from_array(value, name) for name, value in weights.items()]
    graph = helper.make_graph(nodes, "policy", ports(inputs), ports(outputs), tensors)
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
    helper.set_model_props(model, metadata or {})
    path.parent.mkdir(parents=True, exist_ok=True)
    onnx.save(model, path, save_as_external_data=external, location=f"{path.name}.data")
    return path


def write_linear(path, weight, metadata=None, external=False):
    """actions = obs @ weight, with the batch fixed at 1."""
    nodes = [helper.make_node("MatMul", ["obs", "weight"], ["actions"])]
    ports = {"obs": [1, len(weight)]}, {"actions": [1, weight.shape[1]]}
    return write_graph(path, nodes, *ports, {"weight": np.float32(weight)}, metadata, external)


def deploy_settings(slots, terms=("base_ang_vel", "joint_pos_rel"), history=1):
    """Each motor's stiffness is 100 plus its slot, and the policy's i-th default angle is i/100."""
    pose = [index / 100 for index in range(len(slots))]
    return {
        "joint_ids_map": list(slots),
        "step_dt": 0.02,
        "stiffness": [100.0 + slot for slot in range(29)],
        "damping": [2.0] * 29,
        "default_joint_pos": pose,
        "actions": {"JointPositionAction": {"scale": [0.25] * len(slots), "offset": list(pose)}},
        "observations": {
            name: {"params": {}, "clip": None, "scale": None, "history_length": history}
            for name in terms
        },
    }


def write_export(folder, settings, inputs, outputs, name="deploy", metadata=None):
    """Write a folder with a network that always answers zero."""
    write_linear(folder / "exported/policy.onnx", np.zeros((inputs, outputs)), metadata)
    (folder / "params").mkdir(exist_ok=True)
    (folder / f"params/{name}.yaml").write_text(yaml.dump(settings, sort_keys=False))
    return folder


def mjlab_metadata(joints, **entries):
    def row(value):
        return ",".join([f"{value:.3f}"] * len(joints))

    return {
        "joint_names": ",".join(joints),
        "joint_stiffness": row(40),
        "joint_damping": row(2),
        "default_joint_pos": row(0.1),
        "command_names": "twist",
        "observation_names": "base_lin_vel,command,phase,joint_pos",
        "action_scale": "0.5",
        **entries,
    }


def mjlab_env(actuator=None, **terms):
    """mjlab's env.yaml for the 23-DoF G1. It observes the gyro and `terms`."""
    gyro = mjlab_term("builtin_sensor", params={"sensor_name": "robot/imu_ang_vel"})
    gains = {"target_names_expr": (".*",), "stiffness": 60.0, "damping": 3.0} | (actuator or {})
    knees = {"target_names_expr": (".*_knee_joint",), "stiffness": 90.0, "damping": 6.0}
    robot = {
        "init_state": {"joint_pos": {".*_knee_joint": 0.3}},
        "articulation": {"actuators": (gains, knees)},
    }
    action = {"actuator_names": (".*",), "scale": {".*_knee_joint": 0.35, ".*": 0.5}}
    ranges = {"lin_vel_x": (-0.5, 1.0), "lin_vel_y": (-0.3, 0.3), "ang_vel_z": (-0.7, 0.7)}
    return {
        "decimation": 4,
        "sim": {"mujoco": {"timestep": 0.005, "solver": "newton"}},
        "scene": {"entities": {"robot": robot}},
        "observations": {"actor": {"terms": {"base_ang_vel": gyro, **terms}}},
        "actions": {"joint_pos": action | {"offset": 0.0, "use_default_offset": True}},
        "commands": {"twist": {"ranges": ranges}, "height": {"ranges": {"z": (0.6, 0.8)}}},
    }


def mjlab_term(function, **settings):
    return {"func": f"mjlab.envs.mdp.observations.{function}", **settings}


def rl_gym_settings(**changes):
    """unitree_rl_gym's deployment YAML, for the legs of a G1."""
    return {
        "policy_path": "{ROOT}/deploy/trained/motion.onnx",
        "simulation_dt": 0.002,
        "control_decimation": 10,
        "kps": [80, 80, 80, 120, 30, 30] * 2,
        "kds": [2, 2, 2, 4, 1, 1] * 2,
        "default_angles": [-0.2, 0, 0, 0.4, -0.2, 0] * 2,
        "ang_vel_scale": 0.5,
        "dof_pos_scale": 1.0,
        "dof_vel_scale": 0.1,
        "cmd_scale": [2.0, 2.0, 0.25],
        "action_scale": 0.3,
    } | changes


def write_described(folder, settings, inputs, outputs, name="policy.yaml", metadata=None):
    """Write a network that always answers zero, with settings or their text beside it."""
    write_linear(folder / "motion.onnx", np.zeros((inputs, outputs)), metadata)
    text = settings if isinstance(settings, str) else yaml.dump(settings, sort_keys=False)
    (folder / name).write_text(text, "utf-8")
    return folder


def observed(system, layout, clock=0.0, command=(0.5, 0.0, 0.0)):
    """Return the observations of one robot that stands still in the default pose."""
    sim = Simulator(system, layout, SimOptions(noise=Noise(), threads=1))
    sim.reset(qpos=sim.rest, qvel=np.zeros(sim.model.nv))
    sim.clock[:], sim.command[:] = clock, command
    return sim.observe()[0]
