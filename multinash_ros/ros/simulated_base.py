"""What a simulation publishes and serves in place of a Create 3. Importing it needs irobot_create_msgs."""

from __future__ import annotations

import math
from typing import Any

from irobot_create_msgs.msg import DockStatus, HazardDetection, HazardDetectionVector, KidnapStatus, WheelStatus
from irobot_create_msgs.srv import EStop
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Header

from multinash_ros.control.base_status import Hazard
from multinash_ros.ros import topics
from multinash_ros.ros.base_topics import BEARINGS, KINDS
from multinash_ros.sim.base import Base

PERIOD = 0.1  # s
TYPES = {kind: number for number, kind in KINDS.items()}


class SimulatedBase:
    def __init__(self, node: Node, base: Base) -> None:
        self._node = node
        self._base = base
        self._publishers: dict[str, Any] = {}
        node.create_service(EStop, "e_stop", self._on_emergency_stop)

    def publish(self) -> None:
        status = self._base.status
        messages = {
            topics.WHEELS: WheelStatus(wheels_enabled=status.wheels_enabled),
            topics.HAZARDS: HazardDetectionVector(detections=[_detection(hazard) for hazard in status.hazards or ()]),
            topics.KIDNAP: KidnapStatus(is_kidnapped=status.lifted),
            topics.DOCK: DockStatus(is_docked=status.docked),
            topics.BATTERY: BatteryState(percentage=status.battery, present=True),
        }
        for topic, message in messages.items():
            if topic not in self._publishers:
                self._publishers[topic] = self._node.create_publisher(type(message), topic, qos_profile_sensor_data)
            message.header.stamp = self._node.get_clock().now().to_msg()
            self._publishers[topic].publish(message)

    def _on_emergency_stop(self, request: Any, response: Any) -> Any:
        self._base.wheels_enabled = not request.e_stop_on
        response.success = True
        return response


def _detection(hazard: Hazard) -> Any:
    """By the nearest sensor of its kind."""
    sensors = [name for name in BEARINGS if name.startswith(hazard.kind.name.lower())]
    sensor = min(sensors, key=lambda name: abs(BEARINGS[name] - math.degrees(hazard.bearing)))
    return HazardDetection(header=Header(frame_id=sensor), type=TYPES[hazard.kind])
