"""Shows a running monitor in the terminal: the status, V/c* and the last steps."""

from dataclasses import dataclass

from rclpy.node import Node

from halo_impact_detector.nodes.inbox import Inbox
from halo_impact_detector.nodes.parameters import declare, parameter
from halo_impact_detector.nodes.runtime import TURN
from halo_impact_detector.robots.robot import load_robot
from halo_rom.display.terminal_view import TerminalView
from halo_rom.monitor.status import Status
from halo_rom.nodes.messages import PREDICTIONS, STATUS, StatusFeed, read_prediction


@dataclass(frozen=True)
class Settings:
    """The parameters in config/view.yaml."""

    robot: str = parameter("g1", "A robot's name or YAML, for the names of its feet")


class ViewNode(Node):
    """Give it the monitor's namespace."""

    def __init__(self) -> None:
        super().__init__("halo_view")
        self._inbox, self._feed = Inbox(self, STATUS, PREDICTIONS), StatusFeed()
        self._view = TerminalView(load_robot(declare(self, Settings).robot).feet)
        self._shown: Status | None = None

    def work(self) -> bool:
        """Show each change of status and each step."""
        statuses, predictions = self._inbox.take(TURN)
        status, shown = self._feed.latest(statuses), self._shown
        if shown is None or (status.level, status.reason) != (shown.level, shown.reason):
            self._shown = status
            self._view.update(status)
        for message in predictions:
            self._view.update(read_prediction(message))
        return True

    def destroy_node(self) -> None:
        """Leave the last panel on the screen."""
        self._view.close()
        super().destroy_node()
