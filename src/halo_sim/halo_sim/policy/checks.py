"""Checks that a layout fits its robot and its network, before anything is simulated."""

import numpy as np

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.samples import Samples
from halo_sim.policy import fields
from halo_sim.policy.export import Export
from halo_sim.policy.inputs import Inputs
from halo_sim.policy.layout import Layout
from halo_sim.policy.network import sequence_lengths
from halo_sim.policy.observations import Observer
from halo_sim.policy.robot_checks import require_joints
from halo_sim.systems.system import System

_CONTROL_PERIODS = (0.0005, 0.5)


def check_joints(layout: Layout, export: Export) -> None:
    """Raise ValueError for a layout that cannot be right, and HaloError for the wrong robot."""
    require_joints(layout.joint_names, export.system)
    joints, actions = len(layout.joint_names), len(layout.driven)
    if len(set(layout.joint_names)) < joints or len(set(layout.driven)) < actions:
        raise ValueError("it lists a joint twice")
    if actions != export.network.action_size:
        raise ValueError(
            f"it drives {actions} joints, and the network gives {export.network.action_size}"
        )
    fields.numbers(layout.default_pose, joints, "the default pose")
    fields.numbers(layout.action_scale, actions, "the action scale")
    for gains in (layout.stiffness, layout.damping):
        if gains is not None and min(fields.numbers(gains, joints, "the gains")) < 0:
            raise ValueError("a gain is negative")
    if not _CONTROL_PERIODS[0] <= layout.control_period <= _CONTROL_PERIODS[1]:
        raise ValueError(f"{layout.control_period} is no control period in seconds")


def check_observations(layout: Layout, export: Export) -> None:
    """Add a doubt if the terms are unknown, fail, or do not fill the network's input."""
    terms = layout.observations
    if any(len({terms[index].history for index in run}) > 1 for run in layout.blocks):
        raise ValueError("history by frame needs the same history_length for every term")
    try:
        sizes = term_sizes(layout, export.system)
    except HaloError as error:
        export.doubts.append(str(error))
        return
    total = sum(size * term.history for size, term in zip(sizes, terms, strict=True))
    if total != export.network.observation_size:
        parts = ", ".join(
            f"{term.name} {size}" + f" x {term.history}" * (term.history > 1)
            for size, term in zip(sizes, terms, strict=True)
        )
        export.doubts.append(
            f"Its terms make {total} observations ({parts}), and the network takes "
            f"{export.network.observation_size}."
        )


def check_memory(export: Export) -> None:
    """Refuse a recurrent network that forgets everything between two steps."""
    lengths = [] if export.network.memory_size else sequence_lengths(export.network.model)
    if 1 in lengths:
        raise HaloError(
            f"{export.file} has a recurrent layer but no input for its state, so it would forget "
            "each step. torch.onnx.export drops state that is kept in buffers. Give the "
            "TorchScript file instead, or export the state as inputs and outputs."
        )
    if None in lengths:
        export.assumed.append("that its recurrent layer needs no state from step to step")


def term_sizes(layout: Layout, system: System) -> list[int]:
    """Return how many values each term gives, by asking it about two robots at rest."""
    robot_joints, joints = len(system.robot.joint_names), len(layout.joint_names)

    def rows(*values: float) -> np.ndarray:
        return np.tile(np.array(values, float), (2, 1))

    still = rows(*[0] * robot_joints)
    inputs = Inputs(
        sample=Samples(
            np.zeros(2), still, still, rows(1, 0, 0, 0), rows(0, 0, 0), rows(0, 0, 9.81)
        ),
        joint_names=system.robot.joint_names,
        q=rows(*[0] * joints),
        dq=rows(*[0] * joints),
        command=rows(*system.command),
        clock=np.zeros(2),
        last_action=rows(*[0] * len(layout.driven)),
        default_pose=np.asarray(layout.default_pose),
        qpos=np.hstack([rows(0, 0, system.start.height, 1, 0, 0, 0), still]),
        qvel=np.hstack([rows(*[0] * 6), still]),
    )
    observer, sizes = Observer(layout), []
    for term in layout.observations:
        try:
            with np.errstate(all="ignore"):
                value = observer.value(term, inputs)
            if not np.isfinite(value).all():
                raise ValueError("it gives NaN")
        except Exception as error:  # The term may be a plug-in's, and may raise anything.
            raise HaloError(
                f"The observation term '{term.name}' failed: {error}. Check its params and scale. "
                "A term is a function of (inputs, **params) that gives one row a robot."
            ) from error
        sizes.append(value.shape[1])
    return sizes
