"""Policy exports, made up in the forms that the training frameworks write."""

import numpy as np
import onnx
import yaml
from onnx import helper, numpy_helper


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
