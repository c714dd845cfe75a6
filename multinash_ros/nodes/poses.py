"""From motion capture's messages to a `Tracker`."""

from __future__ import annotations

import math
from functools import partial

from geometry_msgs.msg import TransformStamped
from rclpy.qos import qos_profile_sensor_data

from multinash_ros.inference.tracker import Tracker, TrackingSettings
from multinash_ros.nodes.node import StageNode

MAX_LAG = 0.15  # s; a stamp that falls further behind its arrival is from a clock that jumped or stands still
DRIFT = 1e-3  # s per s that two clocks may run apart


def pose_topic(agent: str) -> str:
    return f"/vicon/{agent}/{agent}"


class Restamper:
    """Puts a sender's stamps on our clock, however far off theirs is.

    Arrival alone would do for staleness, but poses that queued up during a solve would seem simultaneous.
    """

    def __init__(self) -> None:
        self._offset, self._stamp = math.inf, -math.inf

    def __call__(self, stamp: float, arrival: float) -> float:
        offset = arrival - stamp
        steady = stamp > self._stamp and offset - self._offset < MAX_LAG
        self._offset = min(offset, self._offset + DRIFT * (stamp - self._stamp)) if steady else offset
        self._stamp = stamp
        return stamp + self._offset


def track_poses(node: StageNode, settings: TrackingSettings) -> Tracker:
    """A tracker that the node's subscriptions keep up to date."""
    tracker = Tracker(node.scenario, settings)

    def receive(agent: str, restamp: Restamper, message: TransformStamped) -> None:
        stamp, place, turn = message.header.stamp, message.transform.translation, message.transform.rotation
        time = restamp(stamp.sec + 1e-9 * stamp.nanosec, node.now())
        if not turn.x**2 + turn.y**2 + turn.z**2 + turn.w**2 > 0.5:  # some drivers send zeros while occluded
            tracker.observe(agent, time, math.nan, math.nan)
            return
        yaw = math.atan2(2 * (turn.w * turn.z + turn.x * turn.y), turn.w**2 + turn.x**2 - turn.y**2 - turn.z**2)
        tracker.observe(agent, time, place.x, place.y, yaw)

    for agent in node.scenario.names:
        callback = partial(receive, agent, Restamper())
        node.create_subscription(TransformStamped, pose_topic(agent), callback, qos_profile_sensor_data)
    return tracker
