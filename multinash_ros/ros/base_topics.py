"""The Create 3's topics about itself, as far as their messages are installed and they are relayed."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from multinash_ros.basics.errors import InputError
from multinash_ros.control.base_status import BaseStatus, Hazard, HazardKind
from multinash_ros.ros import topics
from multinash_ros.ros.node import StageNode
from multinash_ros.ros.polling import NEWEST, RECENT, polled

CREATE = "irobot_create_msgs/msg"
KINDS = {1: HazardKind.BUMP, 2: HazardKind.CLIFF, 3: HazardKind.STALL}  # by `type`; 0 and 5 start no reflex
WHEEL_DROP = 4
BEARINGS = {  # degrees from straight ahead, by `frame_id`
    "bump_left": 72,
    "bump_front_left": 36,
    "bump_front_center": 0,
    "bump_front_right": -36,
    "bump_right": -72,
    "cliff_side_left": 68,
    "cliff_front_left": 16,
    "cliff_front_right": -16,
    "cliff_side_right": -68,
}


class BaseTopics:
    def __init__(self, node: StageNode) -> None:
        self._node = node
        self._status = BaseStatus()
        self._detections: list[Any] | None = None  # of hazards, since the last reading
        self._kidnapped: bool | None = None
        self._wheel_dropped = False
        self._readers: list[Callable[[], None]] = []
        self._listen(f"{CREATE}/WheelStatus", topics.WHEELS, lambda m: self._note(wheels_enabled=m.wheels_enabled))
        self._listen(f"{CREATE}/DockStatus", topics.DOCK, lambda m: self._note(docked=m.is_docked))
        self._listen(f"{CREATE}/KidnapStatus", topics.KIDNAP, self._on_kidnap)
        self._listen(f"{CREATE}/HazardDetectionVector", topics.HAZARDS, self._on_hazards, RECENT)
        self._listen("sensor_msgs/msg/BatteryState", topics.BATTERY, self._on_battery)

    def read(self) -> BaseStatus:
        """The last word on each topic holds. A bump counts even if it is over by now."""
        self._detections = None
        for read in self._readers:
            read()
        if self._detections is not None:
            self._wheel_dropped = any(one.type == WHEEL_DROP for one in self._detections)
            self._note(hazards=frozenset(_hazard(one) for one in self._detections if one.type in KINDS))
        return replace(self._status, lifted=self._wheel_dropped or self._kidnapped)

    def _listen(self, kind: str, topic: str, receive: Callable[[Any], None], qos: Any = NEWEST) -> None:
        with contextlib.suppress(InputError):  # the motion tells the most of it, and the doctor says what is missing
            self._readers.append(polled(self._node, kind, topic, receive, qos))

    def _note(self, **facts: Any) -> None:
        self._status = replace(self._status, **facts)

    def _on_kidnap(self, message: Any) -> None:
        self._kidnapped = message.is_kidnapped

    def _on_hazards(self, message: Any) -> None:
        self._detections = [*(self._detections or ()), *message.detections]

    def _on_battery(self, message: Any) -> None:
        self._note(battery=message.percentage if message.percentage > 0 else None)  # NaN or 0 where it is not measured


def _hazard(detection: Any) -> Hazard:
    return Hazard(KINDS[detection.type], math.radians(BEARINGS.get(detection.header.frame_id.rpartition("/")[2], 0)))
