"""For a rig, what a stock TurtleBot 4 publishes under AMCL: tf, a map, scans and its base's state. Each may fail."""

import math
from array import array

import numpy as np
from lab_rig import Reading, transform
from nav_msgs.msg import OccupancyGrid
from rclpy.time import Time
from sensor_msgs.msg import LaserScan

from multinash_ros.basics.placement import Placement
from multinash_ros.ros.topics import LATCHED
from multinash_ros.sim import lidar
from multinash_ros.sim.odometry import in_gap
from multinash_ros.space.floor_map import FloorMap
from multinash_ros.space.room import Room

SHELL = Placement(0.0, 0.01, 0.0)
TRUTH = """
version: 1
duration: 6.0
dt: 0.1
clearance: 0.8
agents:
  robot: {model: turtlebot4, start: [1, 2], goal: [5, 2]}
  human: {model: person, start: [9, 2]}
"""
RESOLUTION, ORIGIN = 0.05, (-2.0, 0.0)
FREE = np.pad(np.ones((76, 236), bool), 2)  # 12 m by 4 m
FREE[:16, 100:110] = False  # a cupboard
HALL = Room(map=FloorMap.of(FREE, RESOLUTION, ORIGIN, "hall"))


def scan_message(rig, stamp, room, frame, discs=(), turn=0.0):
    robot = Placement(*rig.base.position, rig.base.heading)
    ranges = lidar.scan(room, robot, discs, np.random.default_rng(int(1e3 * stamp)))
    scan = LaserScan(angle_min=lidar.ANGLE_MIN + turn, angle_increment=lidar.INCREMENT, range_max=lidar.RANGE)
    scan.header.stamp, scan.header.frame_id, scan.ranges = Time(seconds=stamp).to_msg(), frame, array("f", ranges)
    return scan


def edge(parent, child, stamp, placement):
    message = transform(Reading(stamp, *placement))
    message.header.frame_id, message.child_frame_id = parent, child
    return message


class StockRobot:
    """Takes the place of motion capture. Its people are seen by their legs alone."""

    def __init__(self, rig, room):
        from tf2_msgs.msg import TFMessage

        from multinash_ros.ros.simulated_base import SimulatedBase

        self.odom = Placement(3.0, -7.0, 2.0)  # where it truly lies in the map
        self.error = Placement()  # of the localization; None while there is none
        self.scanning, self.room, self.furniture = True, room, np.zeros((0, 3))
        self._rig, self._scanned, self._message = rig, -math.inf, TFMessage
        self._tf = rig.node.create_publisher(TFMessage, "tf", 100)
        self._scans = rig.node.create_publisher(LaserScan, "scan", 10)
        self._grids, self._base = {}, SimulatedBase(rig.node, rig.base)
        self.lidar_clock = 0.0  # s by which it is ahead of the base's
        mounts = ("base_link", "shell_link", SHELL), ("shell_link", "rplidar_link", SHELL.inverse.then(lidar.MOUNT))
        for parent, child, mount in mounts:  # from a publisher each
            static = rig.node.create_publisher(TFMessage, "tf_static", LATCHED)
            static.publish(TFMessage(transforms=[edge(parent, child, 0.0, mount)]))
        rig.drivers = dict.fromkeys(rig.drivers, lambda reading: None) | {"robot": self._send}

    def send_map(self, free, resolution, origin):
        self.send_grid("map", np.where(free, 0, -1), resolution, origin)

    def send_grid(self, topic, cells, resolution, origin):
        grid = OccupancyGrid(data=array("b", cells.astype(np.int8).tobytes()))
        grid.header.frame_id, grid.info.resolution, (grid.info.height, grid.info.width) = "map", resolution, cells.shape
        grid.info.origin.position.x, grid.info.origin.position.y = origin
        if topic not in self._grids:
            self._grids[topic] = self._rig.node.create_publisher(OccupancyGrid, topic, LATCHED)
        self._grids[topic].publish(grid)

    def _send(self, reading):
        """Odometry has none of the reading's noise."""
        stamp, pose = reading.stamp, self.odom.inverse.then(Placement(*self._rig.base.position, self._rig.base.heading))
        if not in_gap(stamp):
            self._tf.publish(self._message(transforms=[edge("odom", "base_link", stamp, pose)]))
        if abs(stamp - self._scanned) >= lidar.PERIOD - 0.01:  # a test may set its clock back
            self._scanned = stamp
            self._base.publish()
            if self.scanning:
                legs = [lidar.legs(at, math.atan2(*way[::-1]), at[0]) for at, way in self._rig.people.values()]
                self._scans.publish(
                    scan_message(
                        self._rig, stamp + self.lidar_clock, self.room, "rplidar_link", [*legs, self.furniture]
                    )
                )
            if self.error:
                correction = edge("map", "odom", stamp + 1.0, self.error.then(self.odom))
                self._tf.publish(self._message(transforms=[correction]))
