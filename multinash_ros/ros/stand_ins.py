"""What a simulation publishes in place of motion capture, a people tracker, and a stock robot with AMCL.

Each takes the stamp of what it is shown, so it pauses and rewinds with the simulation.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, Pose, PoseArray, TransformStamped
from nav_msgs.msg import OccupancyGrid
from rclpy.time import Time
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header

from multinash_ros.basics.arrays import Array
from multinash_ros.basics.errors import InputError
from multinash_ros.basics.placement import Placement
from multinash_ros.ros import topics
from multinash_ros.ros.markers import map_message
from multinash_ros.ros.node import StageNode
from multinash_ros.ros.polling import message_class
from multinash_ros.ros.poses import pose_topic
from multinash_ros.ros.sources import TYPES
from multinash_ros.sim import lidar
from multinash_ros.sim.gazebo.names import LIDAR_FRAME, LIDAR_HEIGHT, PEOPLE, SCAN
from multinash_ros.sim.lab import REPORTS
from multinash_ros.sim.odometry import Odometry, in_gap
from multinash_ros.sim.sensed import Sweep
from multinash_ros.sim.survey import surveyed

ODOMETRY_PERIOD, AHEAD = 0.05, 1.0  # s; AMCL dates its transform so far ahead
SHELL_HEIGHT, RANGE_MIN = 0.094, 0.15  # m


class Beat:
    """Due once in each period."""

    def __init__(self, period: float) -> None:
        self._period, self._count = period, -1

    def is_due(self, stamp: float) -> bool:
        before, self._count = self._count, int(stamp / self._period)
        return self._count != before


class MotionCapture:
    """The agents on their own topics, and any crowd as a list without names."""

    def __init__(self, node: StageNode, crowd: bool) -> None:
        self._frame, self._beat = node.settings.frame, Beat(REPORTS)
        self._poses = {
            name: node.create_publisher(TransformStamped, pose_topic(name), 10) for name in node.scenario.names
        }
        self._people = node.create_publisher(PoseArray, PEOPLE, 10) if crowd else None

    def see(self, stamp: float, name: str, pose: Placement) -> None:
        self._poses[name].publish(_transform(stamp, self._frame, f"vicon/{name}/{name}", pose))

    def see_crowd(self, stamp: float, strangers: Mapping[str, Array]) -> None:
        if self._people and self._beat.is_due(stamp):
            poses = [Pose(position=Point(x=float(x), y=float(y))) for x, y in strangers.values()]
            self._people.publish(PoseArray(header=_header(stamp, self._frame), poses=poses))


class StockLocalization:
    """The base's odometry, robot_state_publisher, map_server and AMCL."""

    def __init__(self, node: StageNode) -> None:
        try:
            self._kind = message_class(TYPES["TFMessage"])
        except ImportError:
            raise InputError("`localization: tf` needs the package tf2_msgs; install it") from None
        self._frame, self._wheels, self._amcl = node.settings.frame, Beat(ODOMETRY_PERIOD), Beat(lidar.PERIOD)
        self._tf = node.create_publisher(self._kind, topics.TF, 100)
        mounts = [
            _transform(0.0, "base_link", "shell_link", Placement(), SHELL_HEIGHT),
            _transform(0.0, "shell_link", LIDAR_FRAME, lidar.MOUNT, LIDAR_HEIGHT - SHELL_HEIGHT),
        ]
        node.create_publisher(self._kind, topics.TF_STATIC, topics.LATCHED).publish(self._kind(transforms=mounts))
        grid = map_message(node, surveyed(node.scenario))
        node.create_publisher(OccupancyGrid, topics.GRID, topics.LATCHED).publish(grid)

    def follow(self, stamp: float, odometry: Odometry) -> None:
        if self._wheels.is_due(stamp) and not in_gap(stamp):
            self._send(*(_transform(stamp, "odom", child, odometry.pose) for child in ("base_link", "base_footprint")))
        if self._amcl.is_due(stamp):
            self._send(_transform(stamp + AHEAD, self._frame, "odom", odometry.correction))

    def _send(self, *transforms: Any) -> None:
        self._tf.publish(self._kind(transforms=list(transforms)))


class Scanner:
    """The lidar's driver."""

    def __init__(self, node: StageNode) -> None:
        self.beat, self._scans = Beat(lidar.PERIOD), node.create_publisher(LaserScan, SCAN, 10)

    def publish(self, stamp: float, sweep: Sweep) -> None:
        scan = LaserScan(header=_header(stamp, LIDAR_FRAME), range_min=RANGE_MIN, range_max=lidar.RANGE)
        scan.angle_min, scan.angle_increment, scan.scan_time = sweep.angle_min, sweep.angle_increment, lidar.PERIOD
        scan.angle_max = sweep.angle_min + (len(sweep.ranges) - 1) * sweep.angle_increment
        scan.ranges.frombytes(sweep.ranges.astype(np.float32).tobytes())
        self._scans.publish(scan)


def _header(stamp: float, frame: str) -> Header:
    return Header(stamp=Time(nanoseconds=round(1e9 * max(stamp, 0))).to_msg(), frame_id=frame)


def _transform(stamp: float, parent: str, child: str, pose: Placement, height: float = 0.0) -> TransformStamped:
    message = TransformStamped(header=_header(stamp, parent), child_frame_id=child)
    place, turn = message.transform.translation, message.transform.rotation
    place.x, place.y, place.z = float(pose.x), float(pose.y), height
    turn.z, turn.w = math.sin(pose.yaw / 2), math.cos(pose.yaw / 2)
    return message
