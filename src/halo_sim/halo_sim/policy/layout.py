"""What a policy network's inputs and outputs mean."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from halo_impact_detector.common.errors import HaloError

FORMAT_KEY = "halo_policy_format"
_FORMAT_VERSIONS = ("1", "2")
_TERM_FIELDS_OF_2 = ("newest_first", "lag", "shares_frames")
"""A policy that uses none of these is saved as format 1, and so keeps its digest."""


class WrongRobotError(HaloError):
    """The policy drives `joints` that the system lacks, or shows a `sign` of another robot."""

    def __init__(self, system: str, joints: str = "", sign: str = "") -> None:
        super().__init__(system, joints, sign)
        self.system, self.joints, self.sign = system, joints, sign

    def __str__(self) -> str:
        """Name the cause and the remedy."""
        cause = f"is not for {self.system}: {self.sign}"
        if self.joints:
            cause = f"drives joints that {self.system} lacks: {self.joints}"
            cause += f". {self.sign}" if self.sign else ""
        return (
            f"The policy {cause}. Choose the system that it was trained for: a built-in "
            "one, or the path of the robot's YAML."
        )


@dataclass(frozen=True)
class Term:
    """One block of the observation vector."""

    name: str
    """A name that `observations` knows."""
    scale: float | list[float] = 1.0
    """Multiplies the term, as a whole or by element."""
    history: int = 1
    """How many of the latest values the network gets, oldest first."""
    params: dict[str, Any] = field(default_factory=dict)
    """Arguments of the term, such as the gait clock's period."""
    clip: list[float] | None = None
    """Low and high limit, applied before the scale."""
    clip_scaled: bool = False
    """The limits apply after the scale instead."""
    newest_first: bool = False
    """The history comes in the other order."""
    lag: int = 0
    """Control periods by which the newest value is old."""
    shares_frames: bool = False
    """Its history is interleaved with that of the term before it, frame by frame."""


@dataclass(frozen=True)
class Layout:
    """A policy's interface. Lists follow `joint_names`, the network's own order."""

    joint_names: list[str]
    """The joints that the policy observes and has gains for."""
    observations: list[Term]
    default_pose: list[float]
    """The target at zero action, and the zero of the joint observations."""
    action_scale: list[float]
    """Target, or effort, per unit of action."""
    stiffness: list[float] | None = None
    """PD gains. Without them an action is a force or torque."""
    damping: list[float] | None = None
    control_period: float = 0.02
    """Seconds between actions."""
    action_joints: list[int] | None = None
    """The places in `joint_names` that actions drive, if not all. `action_*` lists follow it."""
    action_offset: list[float] | None = None
    """The target at zero action, where that is not the default pose."""
    action_limit: float = 100.0
    """The network's outputs are clipped to this size."""
    target_limits: list[list[float]] | None = None
    """Low and high limit of each action's target."""
    history_by_frame: bool = False
    """History comes as whole frames, oldest first, and not term by term."""
    command_range: list[list[float]] | None = None
    """The lowest and the highest command (forward, left, yaw) of its training, if stated."""
    plugins: tuple[str, ...] = ()
    """Source of the plug-ins that supply terms. It is code, so no policy file ever holds it."""

    @property
    def driven(self) -> list[int]:
        """For each action, the place of its joint in `joint_names`."""
        return self.action_joints or list(range(len(self.joint_names)))

    @property
    def blocks(self) -> list[list[int]]:
        """The places of the terms, in runs whose history comes as whole frames."""
        runs: list[list[int]] = []
        for index, term in enumerate(self.observations):
            if not (runs and (term.shares_frames or self.history_by_frame)):
                runs.append([])
            runs[-1].append(index)
        return runs

    def to_metadata(self) -> dict[str, str]:
        """Return ONNX metadata: one key a field, with JSON values."""
        values: dict[str, Any] = asdict(self) | {FORMAT_KEY: 1}
        for term in values["observations"]:
            for name in _TERM_FIELDS_OF_2:
                if term[name]:
                    values[FORMAT_KEY] = 2
                else:
                    del term[name]
        if self.command_range is None:
            del values["command_range"]
        return {key: json.dumps(value) for key, value in values.items() if key != "plugins"}

    @classmethod
    def from_metadata(cls, metadata: Mapping[str, str]) -> "Layout":
        """Read what `to_metadata` wrote."""
        if metadata[FORMAT_KEY] not in _FORMAT_VERSIONS:
            raise HaloError(
                f"The policy has format {metadata[FORMAT_KEY]}, and this HALO reads "
                f"up to {_FORMAT_VERSIONS[-1]}. Upgrade HALO."
            )
        stored = {f.name for f in fields(cls)} & metadata.keys() - {"plugins"}
        values = {name: json.loads(metadata[name]) for name in stored}
        values["observations"] = [Term(**term) for term in values["observations"]]
        return cls(**values)
