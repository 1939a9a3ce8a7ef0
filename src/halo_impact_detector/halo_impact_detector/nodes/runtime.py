"""Starts a node, runs it, and ends it quietly on Ctrl-C.

An rclpy executor costs about a millisecond a message, which 500 Hz streams cannot afford. So each
node reads its streams itself, in `work`, and the executor serves the rest between those calls.
Everything runs in one thread.
"""

import os
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any, NoReturn

from halo_impact_detector.common.errors import HaloError

TURN = 0.04
"""Seconds between the executor's turns. `work` should return about this often."""
_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def run(module: str, node_class: str) -> NoReturn:
    """Run a node until its `work` returns False or a signal comes, and then end the process.

    The node is named and not passed, so that Ctrl-C is handled during the slow imports too.
    """
    _on_signal(lambda *_: os._exit(0))
    # One robot's matrices are tiny, and idle BLAS threads spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _import_glfw()
    import rclpy

    make_node = getattr(import_module(module), node_class)
    code = 0
    try:
        _init()
        _spin(make_node())
    except HaloError as error:
        print(f"error: {error}", file=sys.stderr)
        code = 1
    finally:
        # A launcher repeats the terminal's Ctrl-C, which must not kill a node that is leaving.
        _on_signal(signal.SIG_IGN)
        rclpy.try_shutdown()
    # Python takes longer to unload these libraries than a launcher waits on a busy machine.
    sys.stdout.flush()
    os._exit(code)


def _import_glfw() -> None:
    """Import it ahead of MuJoCo, which every node that reads a robot loads, with signals held back.

    It probes its library in child processes. They print a traceback if a signal ends them or us.
    """
    signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS)
    with suppress(ImportError):
        import_module("glfw")
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _SIGNALS)


def _init() -> None:
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        cause = str(error).partition(", at ")[0]
        raise HaloError(f"ROS did not start: {cause}. Check the ROS arguments.") from error


def _spin(node: Any) -> None:
    from rclpy.executors import SingleThreadedExecutor, TimeoutException

    signals: list[int] = []
    _on_signal(lambda number, _: signals.append(number))
    executor, due = SingleThreadedExecutor(), 0.0
    executor.add_node(node)
    try:
        while not signals and node.work():
            if time.monotonic() < due:
                continue
            with suppress(TimeoutException):
                while True:
                    handler, _, _ = executor.wait_for_ready_callbacks(timeout_sec=0)
                    handler()
                    handler.result()
            due = time.monotonic() + TURN
    finally:
        executor.shutdown()
        node.destroy_node()


def _on_signal(handler: Callable[[int, Any], None] | signal.Handlers) -> None:
    for number in _SIGNALS:
        signal.signal(number, handler)
