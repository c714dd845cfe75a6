"""Listens to the live graph for `multinash doctor`. It publishes nothing."""

from __future__ import annotations

import contextlib
import math
import os
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from rclpy.qos import DurabilityPolicy

from multinash_ros.basics.arrays import as_point
from multinash_ros.doctor.sensing import SCAN
from multinash_ros.doctor.survey import Endpoint, Input, Located, Sample, Survey
from multinash_ros.doctor.visitor import Visitor
from multinash_ros.ros import topics
from multinash_ros.ros.base_topics import BaseTopics
from multinash_ros.ros.frames import ODOM
from multinash_ros.ros.localization import Localization
from multinash_ros.ros.polling import SHARED, message_class
from multinash_ros.ros.poses import listen
from multinash_ros.ros.senses import Senses
from multinash_ros.ros.sources import TYPES
from multinash_ros.tracking.feed import Feed
from multinash_ros.tracking.tracker import Tracker
from multinash_ros.tracking.world import World

LISTENING = 4.0  # s; discovery can take 2 s, and a Create 3 tells its dock status once a second


def survey(node: Visitor) -> Survey:
    samples: dict[str, list[Sample]] = defaultdict(list)
    frames: set[str] = set()
    clocks: dict[str, float] = {}

    def note_clock(name: str, header: Any) -> None:
        """The quickest message shows it best."""
        clocks[name] = max(clocks.get(name, -math.inf), topics.seconds(header) - time.time())

    def note_odometry(message: Any) -> None:
        for transform in message.transforms:
            if transform.header.frame_id.lstrip("/") == ODOM:
                note_clock("base_clock", transform.header)

    def watch(topic: str, kind: str, receive: Callable[[Any], None]) -> None:
        with contextlib.suppress(ImportError):
            node.create_subscription(message_class(kind), topic, receive, SHARED)

    def note_frames(message: Any) -> None:
        frames.update(transform.child_frame_id for transform in message.transforms)

    listen(node, lambda agent, stamp, pose: samples[agent].append(Sample(time.time(), stamp, pose)))
    for topic in {source.topic for source in node.sources.values() if source.type == "TFMessage"}:
        node.create_subscription(message_class(TYPES["TFMessage"]), topic, note_frames, SHARED)
    watch("odom", TYPES["Odometry"], lambda message: note_clock("base_clock", message.header))
    watch(topics.TF, TYPES["TFMessage"], note_odometry)
    watch(node.settings.scan_topic or "scan", SCAN, lambda message: note_clock("lidar_clock", message.header))
    base = BaseTopics(node)
    senses = Senses(node, tracker := Tracker(node.scenario, node.settings))
    node.spin(LISTENING)
    node.read_poses()

    settings, graph = node.settings, node.get_topic_names_and_types()
    spare = node.common_source.subjects(graph, node.get_namespace()).keys() - {s.subject for s in node.sources.values()}
    tracker.lost = ""  # so that one fault does not hide what else is seen
    world, people = tracker.world(node.now()), settings.people_topic or node.common_source.topic_of("SUBJECT")
    return Survey(
        cmd_vel=node.resolve_topic_name(topics.CMD_VEL),
        cmd_vel_type=f"geometry_msgs/msg/{topics.command_type(node.settings.cmd_vel_type).__name__}",
        sources={agent: replace(s, topic=node.resolve_topic_name(s.topic)) for agent, s in node.sources.items()},
        publishers=_endpoints(node, node.get_publishers_info_by_topic),
        subscribers=_endpoints(node, node.get_subscriptions_info_by_topic),
        samples=samples,
        frames=frozenset(frames),
        environment=os.environ,
        located=_located(node, senses.localization, world, tracker),
        scan=_input(node, settings.scan_topic, senses.scan.problem, tracker.scan_feed) if senses.scan else None,
        people=_input(node, people, senses.people.problem, tracker.people_feed) if senses.people else None,
        strangers=len(world.people.keys() - set(node.scenario.names)),
        spare_subjects=frozenset(spare),
        base_clock=clocks.get("base_clock"),
        lidar_clock=clocks.get("lidar_clock"),
        base=base.read(),
        min_battery=settings.min_battery,
        simulated_time=node.get_parameter("use_sim_time").value,
    )


def _located(node: Visitor, localization: Localization, world: World, tracker: Tracker) -> Located | None:
    if localization.map is None:
        return None
    room = tracker.room
    masks = tuple(kind for kind, mask in (("keep-out", room.keepout), ("speed", tracker.speed_mask)) if mask)
    tf, grid = map(node.resolve_topic_name, (topics.TF, topics.GRID))
    area = float(room.map.free.sum()) * room.map.resolution**2 if room.map else 0.0
    place = as_point(world.robot.position.round(2)) if world.robot else None
    conflict = room.conflict(place, 0.0) if place else None
    return Located(tf, Input(grid, localization.map.problem), localization.problem, area, place, conflict or "", masks)


def _input(node: Visitor, topic: str, problem: str, feed: Feed) -> Input:
    trouble = feed.trouble(node.now(), node.settings.pose_timeout)
    silent = not problem and trouble.startswith("no word")
    return Input(node.resolve_topic_name(topic), problem or trouble, silent, 1 / feed.period if feed.period else 0.0)


def _endpoints(node: Visitor, on_topic: Callable[[str], list]) -> list[Endpoint]:
    return [
        Endpoint(topic, end.topic_type, end.node_name, end.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL)
        for topic, _ in node.get_topic_names_and_types()
        for end in on_topic(topic)
        if end.node_name != node.get_name()
    ]
