"""Sends the training goals in turn: policy, data, and then the model with its report."""

import time
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from action_msgs.msg import GoalStatus
from halo_msgs.action import Collect, Fit, TrainPolicy
from rclpy.action import ActionClient
from rclpy.node import Node

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.nodes.parameters import SEEDS, declare, parameter
from halo_sim.systems.system import load_system
from halo_train.nodes.job_server import POLL
from halo_train.recipe import load_recipe

_COUNTS = (0, 10**8)


@dataclass(frozen=True)
class Settings:
    """The parameters in config/pipeline.yaml."""

    system: str = parameter("g1", "g1, g1_29dof, hopper or paddle_ball")
    out: str = parameter("", "The folder for policy/, data/ and model/. Empty takes runs/SYSTEM")
    policy: str = parameter("", "An ONNX file or an export folder. Empty trains a policy")
    preset: str = parameter(
        "default", "The budget of the data and the model: default, quick, paper"
    )
    iterations: int = parameter(0, "PPO updates. 0 takes the system's default", _COUNTS)
    rollouts: int = parameter(0, "Rollouts to collect. 0 takes the preset's", _COUNTS)
    steps: int = parameter(0, "Training steps of the model. 0 takes the preset's", _COUNTS)
    calibrate: bool = parameter(
        True, "Check the region in full physics, and train the fall warning"
    )
    seed: int = parameter(0, "Seed of every stage", SEEDS)


class PipelineNode(Node):
    """It ends with the last stage. Started again, each stage resumes where it stopped."""

    def __init__(self) -> None:
        super().__init__("halo_pipeline")
        self._settings = settings = declare(self, Settings)
        load_recipe(load_system(settings.system).robot.name, settings.preset)
        topics = {TrainPolicy: "halo/train_policy", Collect: "halo/collect", Fit: "halo/fit"}
        self._actions = {kind: ActionClient(self, kind, name) for kind, name in topics.items()}
        self._waits, self._stage, self._next_log = self._stages(), "", 0.0

    def work(self) -> bool:
        """Go on to the next wait. Return False once the model is written."""
        time.sleep(POLL)
        return next(self._waits, False)

    def _stages(self) -> Iterator[bool]:
        settings = self._settings
        out = Path(settings.out or f"runs/{settings.system}").expanduser().resolve()
        shared: dict[str, Any] = {"system": settings.system, "seed": settings.seed}
        policy = settings.policy or (
            yield from self._goal(
                TrainPolicy, out / "policy", iterations=settings.iterations, **shared
            )
        )
        shared |= {"policy": policy, "preset": settings.preset}
        data = yield from self._goal(Collect, out / "data", rollouts=settings.rollouts, **shared)
        shared |= {} if settings.calibrate else {"system": "", "policy": ""}
        model = yield from self._goal(
            Fit, out / "model", inputs=[data], steps=settings.steps, **shared
        )
        self.get_logger().info(f"Done. Read {model}/report.html, and monitor with model:={model}")

    def _goal(self, kind: Any, out: Path, **fields: Any) -> Generator[bool, None, str]:
        client = self._actions[kind]
        while not client.server_is_ready():
            yield True
        sent = client.send_goal_async(kind.Goal(out=str(out), **fields), self._log)
        while not sent.done():
            yield True
        if not sent.result().accepted:
            raise HaloError(f"The {kind.__name__} server is busy. Wait for its goal, or cancel it.")
        ended = sent.result().get_result_async()
        while not ended.done():
            yield True
        if ended.result().status != GoalStatus.STATUS_SUCCEEDED:
            raise HaloError(f"{kind.__name__} did not finish. {ended.result().result.message}")
        self.get_logger().info(f"Wrote {ended.result().result.path}")
        return str(ended.result().result.path)

    def _log(self, message: Any) -> None:
        progress, now = message.feedback, time.monotonic()
        if progress.stage != self._stage or now >= self._next_log:
            self._stage, self._next_log = progress.stage, now + 5
            self.get_logger().info(f"{progress.stage}: {progress.done} of {progress.total}")
