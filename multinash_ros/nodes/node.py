"""What every node has: settings as parameters, the scenario, a clock, and a clean way out."""

from __future__ import annotations

import signal
import sys
import time
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import rclpy
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from multinash_ros.errors import InputError, NoModeError
from multinash_ros.nodes.parameters import NodeSettings, all_parameters
from multinash_ros.scenario import load_scenario
from multinash_ros.settings import suggestion

S = TypeVar("S", bound=NodeSettings)


class StageNode(Node, Generic[S]):
    def __init__(self, name: str, settings: type[S], **options: Any) -> None:
        super().__init__(name, **options)
        self.settings = self._declare(settings)
        if not self.settings.scenario:
            raise InputError("the parameter `scenario` is not set; add `--ros-args -p scenario:=FILE_OR_NAME`")
        self.scenario = load_scenario(self.settings.scenario)
        self._simulated = self.get_parameter("use_sim_time").value

    def now(self) -> float:
        """Seconds on the steady clock, or simulated ones under `use_sim_time`."""
        return self.get_clock().now().nanoseconds * 1e-9 if self._simulated else time.monotonic()

    def every(self, period: float, callback: Callable[[], None]) -> None:
        """A timer on the clock of `now`, which setting the host's time does not disturb."""
        self.create_timer(period, callback, clock=None if self._simulated else Clock(clock_type=ClockType.STEADY_TIME))

    def finish(self) -> None:
        """Called once on the way out, while messages can still be sent."""

    def _declare(self, settings: type[S]) -> S:
        # One file serves all nodes, so another node's parameter is no mistake.
        known = {*all_parameters(), "use_sim_time", "start_type_description_service"}
        for name in self._parameter_overrides:
            if name not in known and not name.startswith("qos_overrides."):
                raise InputError(f"there is no parameter {name!r}; {suggestion(name, sorted(known))}")
        values = {}
        for name, declared in settings.declarations().items():
            descriptor = ParameterDescriptor(
                description=declared.help, additional_constraints=declared.allowed, read_only=True, dynamic_typing=True
            )
            values[name] = self.declare_parameter(name, declared.default, descriptor).value
        return settings.of(values)


def run_node(make: Callable[[], StageNode]) -> int:
    """Spin until Ctrl-C or SIGTERM. rclpy's own handlers would close the context before a last message is out."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signals.append(received))
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node, executor = make(), SingleThreadedExecutor()
        executor.add_node(node)
        try:
            while not signals:
                executor.spin_once(timeout_sec=0.05)
        finally:
            node.finish()
            node.destroy_node()
    except (InputError, NoModeError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    finally:
        rclpy.try_shutdown()
    return 0
