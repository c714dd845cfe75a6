"""The latest value on each of the topics between the nodes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from rclpy.qos import QoSProfile
from std_msgs.msg import String

from multinash_ros.control.trials import Status
from multinash_ros.encounter.saved import decode_modes
from multinash_ros.encounter.search import ScenarioModes
from multinash_ros.inference.belief import Belief
from multinash_ros.ros import topics
from multinash_ros.ros.node import StageNode

T = TypeVar("T")


class Latest(Generic[T]):
    """A message that cannot be read is logged, and leaves the last good value in place."""

    def __init__(self, node: StageNode, kind: Any, topic: str, read: Callable[[Any], T], qos: QoSProfile | int) -> None:
        self.value: T | None = None
        self.problem = ""
        self._node, self._topic, self._read, self._time = node, topic, read, -float("inf")
        node.create_subscription(kind, topic, self._receive, qos)

    @property
    def age(self) -> float:
        return abs(self._node.now() - self._time)

    def _receive(self, message: Any) -> None:
        try:
            self.value, self._time, self.problem = self._read(message), self._node.now(), ""
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            self.problem = str(error)
            self._node.get_logger().error(f"ignoring a message on {self._topic}: {error}", throttle_duration_sec=5.0)


def latest_modes(node: StageNode) -> Latest[ScenarioModes]:
    return Latest(
        node, String, topics.MODES, lambda m: decode_modes(m.data, node.scenario, "mode_finder"), topics.LATCHED
    )


def latest_belief(node: StageNode) -> Latest[tuple[Belief, int]]:
    return Latest(node, String, topics.BELIEF, topics.read_belief, 1)


def latest_status(node: StageNode) -> Latest[Status]:
    """The start of a trip wakes the node."""

    def read(message: String) -> Status:
        if (status := topics.read_status(message)).running:
            node.doze(False)
        return status

    return Latest(node, String, topics.STATUS, read, topics.LATCHED)
