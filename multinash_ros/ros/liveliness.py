"""Whether `mode_finder` is still there. It may be silent for long, and busy, so DDS itself vouches for it."""

from __future__ import annotations

import contextlib
from typing import Any

from rclpy.duration import Duration
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node, SubscriptionEventCallbacks
from rclpy.qos import LivelinessPolicy, QoSProfile
from std_msgs.msg import Empty

TOPIC = "multinash/finder_alive"  # private; nothing is sent on it
LEASED = QoSProfile(depth=1, liveliness=LivelinessPolicy.AUTOMATIC, liveliness_lease_duration=Duration(seconds=1))


def show_liveliness(node: Node) -> None:
    node.create_publisher(Empty, TOPIC, LEASED)


class Liveliness:
    def __init__(self, node: Node) -> None:
        self.lost = False  # only what was there can be: modes may also come from elsewhere
        events = SubscriptionEventCallbacks(liveliness=self._on_change)
        with contextlib.suppress(rclpy_implementation.UnsupportedEventTypeError):  # as by Zenoh
            node.create_subscription(Empty, TOPIC, lambda _: None, LEASED, event_callbacks=events)

    def _on_change(self, event: Any) -> None:
        self.lost = event.alive_count == 0
