"""What train.launch.py starts."""

from halo_rom.nodes.graph import COMMON_ARGUMENTS, Argument, Graph, Process, Values

_PIPELINE_ARGUMENTS = {
    "system": Argument("g1, g1_29dof, hopper or paddle_ball"),
    "out": Argument("The folder for policy/, data/ and model/. Empty takes runs/SYSTEM"),
    "policy": Argument("An ONNX file or an export folder. Empty trains a policy"),
    "preset": Argument("The budget of the data and the model: default, quick or paper"),
    "iterations": Argument("PPO updates", int),
    "rollouts": Argument("Rollouts to collect", int),
    "steps": Argument("Training steps of the model", int),
    "calibrate": Argument("Check the region in full physics, and train the fall warning", bool),
    "seed": Argument("Seed of every stage", int),
}


def _processes(values: Values) -> list[Process]:
    servers = [Process("halo_train", f"{job}_server") for job in ("policy", "collect", "fit")]
    parameters = {name: values[name] for name in _PIPELINE_ARGUMENTS}
    return [*servers, Process("halo_train", "pipeline", parameters)]


TRAINING = Graph(_PIPELINE_ARGUMENTS | COMMON_ARGUMENTS, _processes)
