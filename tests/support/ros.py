"""Runs the installed executables in a DDS domain, and talks to them through a probe node."""

import itertools
import os
import signal
import subprocess
import time
from contextlib import suppress

import rclpy
from halo_msgs.msg import GaitStatus
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile

from halo_rom.monitor.status import Level
from halo_rom.nodes.graph import Process
from halo_sim.nodes.starter import command_line

PATIENCE = 300.0
"""Seconds until a wait fails. It is no measure of speed."""
_DOMAINS = itertools.count(os.getpid())


class Child:
    def __init__(self, command, log, domain, environment):
        self._log = log
        with log.open("w") as file:
            self.process = subprocess.Popen(
                command,
                stdout=file,
                stderr=subprocess.STDOUT,
                env=environment | {"ROS_DOMAIN_ID": str(domain), "ROS_LOG_DIR": str(log.parent)},
                cwd=log.parent,
                start_new_session=True,
            )

    @property
    def output(self):
        return self._log.read_text()

    @property
    def running(self):
        return self.process.poll() is None

    def send(self, number):
        """Signal the whole process group, as a terminal does."""
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, number)

    def end(self, code=0):
        """Wait for the exit, check it, and return the output."""
        assert self.process.wait(PATIENCE) == code, self.output
        assert "Traceback" not in self.output, self.output
        return self.output

    def interrupt(self):
        self.send(signal.SIGINT)
        return self.end()


class Domain:
    def __init__(self, folder):
        self.id, self._folder, self.children = 30 + next(_DOMAINS) % 70, folder, []
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, domain_id=self.id)
        self.node = rclpy.create_node("probe", context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)

    def run(self, *command, environment=None):
        log = self._folder / f"process{len(self.children)}.log"
        words = [str(word) for word in command]
        self.children.append(Child(words, log, self.id, environment or dict(os.environ)))
        return self.children[-1]

    def start(self, package, executable, namespace=None, **parameters):
        values = {"namespace": namespace, "params_file": None}
        return self.run(*command_line(Process(package, executable, parameters), values))

    def start_graph(self, graph, **arguments):
        """Start a launch file's nodes with its arguments, and return them by executable."""
        values = graph.parse({name: str(value) for name, value in arguments.items()})
        return {p.executable: self.run(*command_line(p, values)) for p in graph.processes(values)}

    def listen(self, kind, topic, qos=1000):
        """Return a list that fills while the test waits."""
        messages = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def statuses(self, topic="halo/status"):
        qos = QoSProfile(depth=1000, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        return self.listen(GaitStatus, topic, qos)

    def publisher(self, kind, topic, qos=1000):
        """Return a publisher once someone subscribes to it."""
        publisher = self.node.create_publisher(kind, topic, qos)
        self.until(publisher.get_subscription_count)
        return publisher

    def until(self, condition):
        """Return the first true value of `condition`."""
        deadline = time.monotonic() + PATIENCE
        while not (value := condition()):
            crashed = any(not c.running and "Traceback" in c.output for c in self.children)
            if crashed or time.monotonic() > deadline:
                raise AssertionError(
                    "\n".join(["Waited in vain.", *(c.output[-1500:] for c in self.children)])
                )
            self._executor.spin_once(timeout_sec=0.05)
        return value

    def until_status(self, statuses, level, reason=""):
        """Return the first status of this level and reason, and forget it and those before it."""

        def find():
            while statuses:
                status = statuses.pop(0)
                if Level(status.level).name == level and reason in status.reason:
                    return status
            return None

        return self.until(find)

    def result(self, future):
        self.until(future.done)
        return future.result()

    def call(self, kind, service, **fields):
        client = self.node.create_client(kind, service)
        self.until(client.service_is_ready)
        return self.result(client.call_async(kind.Request(**fields)))

    def interrupt_all(self):
        running = [child for child in self.children if child.running]
        for child in running:
            child.send(signal.SIGINT)
        for child in running:
            child.end()

    def close(self):
        for child in self.children:
            child.send(signal.SIGKILL)
            child.process.wait()
        self._executor.shutdown()
        self.node.destroy_node()
        rclpy.shutdown(context=self._context)
