"""An action server for one long job at a time, with feedback and cancellation."""

import time
import traceback
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future as Outcome
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.task import Future

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.common.progress import Progress

POLL = 0.2
"""Seconds between looks at a job. More would take the processor from it."""
_PARTING = 3.0
"""Seconds that a job gets to stop when the node ends."""


class _Cancelled(BaseException):
    """Not an Exception, so that no handler within the job takes it for a failure."""


class JobServer(Node):
    """Runs `job(goal, progress)` in a thread. Only the node's own thread touches ROS."""

    def __init__(self, name: str, action: Any, topic: str, job: Callable[[Any, Progress], Path]):
        super().__init__(name)
        self._action, self._job, self._worker = action, job, ThreadPoolExecutor(1)
        self._busy = self._cancelled = False
        self._running: tuple[Any, Outcome[Path], Future] | None = None
        self._progress: deque[tuple[str, int, int]] = deque()
        self._server = ActionServer(
            self,
            action,
            topic,
            self._execute,
            callback_group=ReentrantCallbackGroup(),
            goal_callback=self._admit,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )

    def work(self) -> bool:
        """Pass each stage's latest progress out, and a cancellation in."""
        time.sleep(POLL)
        if self._running is not None:
            goal, outcome, finished = self._running
            self._cancelled, done = goal.is_cancel_requested, outcome.done()
            reports = [self._progress.popleft() for _ in range(len(self._progress))]
            for stage, count, total in {report[0]: report for report in reports}.values():
                goal.publish_feedback(self._action.Feedback(stage=stage, done=count, total=total))
            if done:
                self._running = None
                finished.set_result(None)
        return True

    def destroy_node(self) -> None:
        """Stop the job. Its checkpoints are atomic, so it is safe not to wait for a slow one."""
        self._cancelled = True
        if self._running is not None:
            wait([self._running[1]], _PARTING)
        self._server.destroy()
        super().destroy_node()

    def _admit(self, request: Any) -> GoalResponse:
        if self._busy:
            self.get_logger().warning("Rejecting a goal, since another is running")
            return GoalResponse.REJECT
        self._busy = True
        return GoalResponse.ACCEPT

    async def _execute(self, goal: Any) -> Any:
        self._cancelled = False
        self._report("Starting", 0, 1)
        outcome, finished = self._worker.submit(self._job, goal.request, self._report), Future()
        self._running = goal, outcome, finished
        await finished
        self._busy, error = False, outcome.exception()
        if error is None:
            goal.succeed()
            return self._action.Result(path=str(outcome.result().resolve()))
        if isinstance(error, _Cancelled):
            goal.canceled()
            return self._action.Result(message="Cancelled. The same goal resumes.")
        expected = isinstance(error, HaloError | OSError)
        self.get_logger().error(
            str(error) if expected else "".join(traceback.format_exception(error))
        )
        goal.abort()
        return self._action.Result(message=str(error) if expected else repr(error))

    def _report(self, stage: str, done: int, total: int) -> None:
        self._progress.append((stage, int(done), int(total)))
        if self._cancelled:
            raise _Cancelled
