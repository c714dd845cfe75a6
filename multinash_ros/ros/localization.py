"""Keeps a `Tracker` told where the scenario's agents are, and in which room: from motion capture, or tf and a map."""

from __future__ import annotations

from dataclasses import replace
from importlib.util import find_spec
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile

from multinash_ros.basics.placement import Placement
from multinash_ros.ros import topics
from multinash_ros.ros.frames import Frames
from multinash_ros.ros.maps import MapTopics
from multinash_ros.ros.node import StageNode
from multinash_ros.ros.polling import SHARED, Stamps, polled
from multinash_ros.ros.poses import PoseCallback, track
from multinash_ros.ros.sources import TYPES
from multinash_ros.tracking.tracker import Tracker

STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)  # each publisher has its own part


class Localization:
    def __init__(
        self, node: StageNode, tracker: Tracker, on_pose: PoseCallback | None = None, needs_tf: bool = False
    ) -> None:
        """Under motion capture tf is read only if a sensor `needs_tf`, and then only where tf2_msgs is installed."""
        self.frames, self.problem = Frames(tracker, node.settings), ""
        self._node, self._tracker, self._on_pose, self._stamps = node, tracker, on_pose, Stamps(node)
        if node.settings.by_tf or (needs_tf and find_spec("tf2_msgs")):
            node.pose_readers.append(polled(node, TYPES["TFMessage"], topics.TF_STATIC, self._on_static, STATIC))
            node.pose_readers.append(polled(node, TYPES["TFMessage"], topics.TF, self._on_transforms, SHARED))
        keepout, tracker.speed_mask = node.settings.masks()
        tracker.room = replace(tracker.room, keepout=keepout) if keepout else tracker.room
        self.map = MapTopics(node, tracker) if node.settings.by_tf else None
        if node.settings.by_tf:
            node.pose_readers.append(self._localize)
        track(node, tracker, on_pose)

    @property
    def problems(self) -> list[str]:
        """Its own, and the map's."""
        return [one.problem for one in (self, self.map) if one and one.problem]

    def located(self, frame: str, x: float, y: float, yaw: float) -> tuple[float, float, float]:
        """A pose in some frame, in the scenario's. Raises `LookupError`, with the reason, where that is not known."""
        self._node.read_poses()
        try:
            return self.frames.located(frame, Placement(x, y, yaw), self._node.now())
        except LookupError as error:
            raise LookupError(f"the goal is in the frame {frame!r}, and {error}") from None

    def _on_static(self, message: Any) -> None:
        for transform in message.transforms:
            self.frames.tree.add(transform, self._node.now(), static=True)

    def _on_transforms(self, message: Any) -> None:
        now, tracker, robot = self._node.now(), self._tracker, self._node.scenario.robot.name
        for transform in message.transforms:
            self.frames.tree.add(transform, now)
        if self._node.settings.by_tf and (odometry := self.frames.odometry(now)):
            (time, arrival), pose = self._stamps(odometry[0]), odometry[1]
            tracker.observe(robot, time, *pose, arrival=arrival)
            if self._on_pose and not self.problem:
                self._on_pose(robot, time, *tracker.frame.then(pose))

    def _localize(self) -> None:
        self.problem = self.frames.localize(self._node.now())
