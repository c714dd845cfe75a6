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
from rclpy.timer import Timer

from multinash_ros.basics.errors import InputError, NoModeError
from multinash_ros.basics.settings import Declaration
from multinash_ros.ros.parameters import NodeSettings, check_parameters, with_defaults
from multinash_ros.ros.sources import PREFIX, PoseSource, common_source

S = TypeVar("S", bound=NodeSettings)


class StageNode(Node, Generic[S]):
    def __init__(self, name: str, settings: type[S], **options: Any) -> None:
        super().__init__(name, **options)
        given = with_defaults({name: parameter.value for name, parameter in self._parameter_overrides.items()})
        check_parameters(given, settings)
        self.settings = settings.of(
            {name: self._declare(name, given.get(name, d.default), d) for name, d in settings.declarations().items()}
        )
        self.scenario = self.settings.loaded_scenario()
        self.sources, self.common_source = self.settings.sources(self.scenario, given), common_source(given)
        for name in filter(lambda name: name.startswith(PREFIX), given):
            self._declare(name, given[name], PoseSource.declarations()[name.rpartition(".")[2]])
        self._simulated, self._dozing = self.get_parameter("use_sim_time").value, False
        self._periods: list[tuple[Timer, float, float]] = []
        self.pose_readers: list[Callable[[], None]] = []

    def now(self) -> float:
        """Seconds on the steady clock, or simulated ones under `use_sim_time`."""
        return self.get_clock().now().nanoseconds * 1e-9 if self._simulated else time.monotonic()

    def every(self, period: float, callback: Callable[[], None], steady: bool = False, idle: float = 0.0) -> None:
        """A timer on the clock of `now`, which setting the host's time does not disturb. A steady one never pauses.

        Its callback sees the newest poses. While the node dozes, its period is `idle`, if that is longer.
        """

        def run() -> None:
            self.read_poses()
            callback()

        clock = None if self._simulated and not steady else Clock(clock_type=ClockType.STEADY_TIME)
        self._periods.append((self.create_timer(period, run, clock=clock), period, max(period, idle)))

    def read_poses(self) -> None:
        for read in self.pose_readers:
            read()

    def doze(self, idle: bool) -> None:
        """Waking an executor costs more than most callbacks, so a node with no trip wakes seldom."""
        if idle != self._dozing:
            self._dozing = idle
            for timer, *periods in self._periods:
                timer.timer_period_ns = round(1e9 * periods[idle])
                timer.reset()

    def neighbours(self) -> set[str]:
        """The names of the nodes in this one's namespace."""
        return {name for name, namespace in self.get_node_names_and_namespaces() if namespace == self.get_namespace()}

    def finish(self) -> None:
        """Called once on the way out, while messages can still be sent."""

    def _declare(self, name: str, value: Any, declared: Declaration) -> Any:
        descriptor = ParameterDescriptor(
            description=declared.help, additional_constraints=declared.allowed, read_only=True, dynamic_typing=True
        )
        return self.declare_parameter(name, value, descriptor).value


def run_node(make: Callable[[], StageNode]) -> int:
    """Spin until Ctrl-C or SIGTERM. rclpy's own handlers would close the context before a last message is out."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signals.append(received))
    try:
        _init()
        node, executor = make(), SingleThreadedExecutor()
        executor.add_node(node)
        try:
            while not signals:
                executor.spin_once(timeout_sec=0.25)
        finally:
            node.finish()
            node.destroy_node()
    except (InputError, NoModeError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    finally:
        # `ros2 launch` repeats Ctrl-C, and Python drops its handlers as it exits.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)
        rclpy.try_shutdown()
    return 0


def _init() -> None:
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        raise InputError(f"ROS cannot start with these arguments: {error}") from None
