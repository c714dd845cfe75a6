"""What a few seconds of listening to the live graph have shown."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from multinash_ros.basics.arrays import Point
from multinash_ros.control.base_status import BaseStatus
from multinash_ros.ros.sources import Pose, PoseSource


@dataclass(frozen=True)
class Endpoint:
    """Another node's publisher or subscriber."""

    topic: str
    type: str  # such as geometry_msgs/msg/Twist
    node: str
    latched: bool = False


@dataclass(frozen=True)
class Sample:
    arrival: float  # s since the epoch, on this host
    stamp: float  # s since the epoch, on the sender's
    pose: Pose


@dataclass(frozen=True)
class Input:
    """What the planner would make of a topic."""

    topic: str
    problem: str = ""  # why it would stop
    silent: bool = False  # for want of any message
    rate: float = 0.0  # Hz


@dataclass(frozen=True)
class Located:
    """What it would make of `localization: tf`."""

    tf: str  # the topic
    map: Input
    problem: str = ""
    free_area: float = 0.0  # m²
    place: Point | None = None  # the robot's
    conflict: str = ""  # why it cannot be there
    masks: tuple[str, ...] = ()  # the kinds that are in force


@dataclass(frozen=True)
class Survey:
    cmd_vel: str  # with the namespace
    cmd_vel_type: str
    sources: Mapping[str, PoseSource]  # by agent, with absolute topics
    publishers: list[Endpoint] = field(default_factory=list)
    subscribers: list[Endpoint] = field(default_factory=list)
    samples: Mapping[str, list[Sample]] = field(default_factory=dict)  # by agent
    frames: frozenset[str] = frozenset()  # the child frames on /tf, where an agent is read from it
    environment: Mapping[str, str] = field(default_factory=dict)
    base_clock: float | None = None  # s by which the stamps of the base's odometry are ahead of this host
    lidar_clock: float | None = None  # the same for the scans, which the Raspberry Pi stamps
    base: BaseStatus = field(default_factory=BaseStatus)
    min_battery: float = 0.0
    simulated_time: bool = False  # whether the parameters ask for it
    located: Located | None = None  # None, as for the next two, where the parameters do not ask for it
    scan: Input | None = None
    people: Input | None = None
    strangers: int = 0  # in view
    spare_subjects: frozenset[str] = frozenset()  # of motion capture, which no agent is read from
