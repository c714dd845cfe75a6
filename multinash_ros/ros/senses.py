"""All that the nodes' trackers hear. Only the planner reads the scan and tracks strangers; it tells the others."""

from __future__ import annotations

from typing import Any

from std_msgs.msg import String

from multinash_ros.basics.errors import InputError
from multinash_ros.ros import topics
from multinash_ros.ros.fields import seconds
from multinash_ros.ros.inputs import Latest
from multinash_ros.ros.localization import Localization
from multinash_ros.ros.node import StageNode
from multinash_ros.ros.people import PeopleTopic, Subjects
from multinash_ros.ros.polling import RECENT, Stamps, polled
from multinash_ros.ros.poses import PoseCallback
from multinash_ros.ros.scans import observe_scan
from multinash_ros.ros.sightings import SIGHTINGS, Sightings
from multinash_ros.tracking.tracker import Tracker, TrackingSettings
from multinash_ros.tracking.world import World

OUTDATED = 1.0  # s after which what the planner saw is forgotten


class Senses:
    """The planner's. An input that cannot be used stops the robot, with its `problem` as the reason."""

    def __init__(self, node: StageNode, tracker: Tracker) -> None:
        settings, self._node, self._tracker = node.settings, node, tracker
        self.localization = Localization(node, tracker, needs_tf=settings.reads_tf)
        self.scan = ScanTopic(node, tracker, self.localization) if settings.scan_topic else None
        self.people: PeopleTopic | Subjects | None = None
        if settings.people_topic:
            self.people = PeopleTopic(node, tracker, self.localization.frames)
        elif settings.people_subjects:
            self.people = Subjects(node, tracker)
        self._sightings = node.create_publisher(String, SIGHTINGS, 1)
        node.pose_readers.append(self._check)

    def share(self, world: World) -> None:
        """Tell the other nodes what only this one sees."""
        if self.scan or self.people or self._tracker.hazards:
            stamp = seconds(topics.header(self._node))
            sightings = Sightings.of(world, self._node.scenario, self._tracker.frame, stamp)
            self._sightings.publish(String(data=sightings.encoded()))

    def _check(self) -> None:
        problems = [one.problem for one in (self.scan, self.people) if one and one.problem]
        self._tracker.lost = "; ".join(self.localization.problems or problems)


class ScanTopic:
    def __init__(self, node: StageNode, tracker: Tracker, localization: Localization) -> None:
        self.problem, self._topic = "", node.settings.scan_topic
        self._tracker, self._localization, self._stamps = tracker, localization, Stamps(node)
        tracker.scan_feed.in_use = True
        node.pose_readers.append(polled(node, "sensor_msgs/msg/LaserScan", self._topic, self._receive, RECENT))

    def _receive(self, scan: Any) -> None:
        (time, arrival), self.problem = self._stamps(seconds(scan.header)), ""
        if self._localization.problems:  # every wall would be remembered as a thing that the map lacks
            self._tracker.scan_feed.accepts(time, arrival)
            return
        try:
            observe_scan(self._tracker, self._localization.frames, scan, time, arrival)
        except (LookupError, InputError) as error:
            self.problem = f"the scan on {self._topic} cannot be used: {error}"


class Onlooker:
    """Any other node's: its own tracker's world, with what the planner shares."""

    def __init__(self, node: StageNode, settings: TrackingSettings, on_pose: PoseCallback | None = None) -> None:
        self.tracker, self._node, self._stamps = Tracker(node.scenario, settings), node, Stamps(node)
        self._shared = Latest(node, String, SIGHTINGS, self._read, 1)
        self.localization = Localization(node, self.tracker, on_pose)

    def world(self) -> World:
        self.tracker.lost = "; ".join(self.localization.problems)
        world = self.tracker.world(self._node.now())
        if self._shared.value is None or self._shared.age > OUTDATED:
            return world
        sightings, time = self._shared.value
        return sightings.joined(world, self.tracker.frame, max(world.time - time, 0.0))

    def _read(self, message: String) -> tuple[Sightings, float]:
        sightings = Sightings.decoded(message.data)
        return sightings, self._stamps(sightings.stamp)[0]
