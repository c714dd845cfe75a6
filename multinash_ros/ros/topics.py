"""The topics between the nodes, and how values travel on them."""

from __future__ import annotations

import json
import math
import os
from dataclasses import asdict
from typing import Any

from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from nav_msgs.msg import Path
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Header, String

from multinash_ros.basics.arrays import Array
from multinash_ros.control.command import Command
from multinash_ros.control.trials import Status
from multinash_ros.inference.belief import Belief
from multinash_ros.ros.fields import seconds as seconds
from multinash_ros.ros.node import StageNode
from multinash_ros.tracking.trip import Trip

MODES, BELIEF, STATUS = "multinash/modes", "multinash/belief", "multinash/status"
MODE_PATH, SELECTED_PATH, PLAN_PATH = "multinash/paths/mode_{}/{}", "multinash/paths/selected", "multinash/paths/plan"
MARKERS, MAP = "multinash/markers", "multinash/map"
DIAGNOSTICS, GLOBAL_DIAGNOSTICS = "diagnostics", "/diagnostics"
START, STOP, EMERGENCY_STOP = "multinash/start", "multinash/stop", "multinash/emergency_stop"
CMD_VEL, CMD_VEL_UNSTAMPED, GOAL, JOY = "cmd_vel", "cmd_vel_unstamped", "goal_pose", "joy"
TF, TF_STATIC, GRID = "tf", "tf_static", "map"
KEEPOUT_MASK, SPEED_MASK = "keepout_filter_mask", "speed_filter_mask"
SPEED_INFO, FILTER_INFO = "speed_costmap_filter_info", "costmap_filter_info"
WHEELS, HAZARDS, KIDNAP = "wheel_status", "hazard_detection", "kidnap_status"
DOCK, BATTERY = "dock_status", "battery_state"
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def status_message(status: Status) -> String:
    return String(data=json.dumps(asdict(status)))


def read_status(message: String) -> Status:
    status = json.loads(message.data)
    trip = status["trip"]
    points = {key: tuple(map(tuple, trip[key])) for key in ("targets", "route")} | {"origin": tuple(trip["origin"])}
    return Status(status["running"], status["reason"], Trip(**trip | points))


def belief_message(belief: Belief, trip: Trip) -> String:
    return String(data=json.dumps(asdict(belief) | {"trip": trip.number}))


def read_belief(message: String) -> tuple[Belief, int]:
    """The belief, and the number of the trip that it is about."""
    fields = json.loads(message.data)
    trip = fields.pop("trip")
    return Belief(**fields), trip


def header(node: StageNode) -> Header:
    return Header(stamp=node.get_clock().now().to_msg(), frame_id=node.settings.frame)


def pose_message(header: Header, position: Array, heading: float) -> PoseStamped:
    stamped = PoseStamped(header=header)
    stamped.pose.position.x, stamped.pose.position.y = position.tolist()
    stamped.pose.orientation.z, stamped.pose.orientation.w = math.sin(heading / 2), math.cos(heading / 2)
    return stamped


def path_message(node: StageNode, positions: Array | None) -> Path:
    """Every other one of (points, 2) positions, which is enough to draw."""
    path = Path(header=header(node))
    for x, y in [] if positions is None else positions[::2].tolist():
        pose = PoseStamped(header=path.header)
        pose.pose.position.x, pose.pose.position.y = x, y
        path.poses.append(pose)
    return path


def command_type(name: str) -> Any:
    return Twist if name == "Twist" or (name == "auto" and os.environ.get("ROS_DISTRO") == "humble") else TwistStamped


def command_message(node: StageNode, kind: Any, command: Command) -> Any:
    twist = Twist()
    twist.linear.x, twist.angular.z = float(command.linear), float(command.angular)
    stamp = Header(stamp=node.get_clock().now().to_msg(), frame_id="base_link")
    return twist if kind is Twist else TwistStamped(header=stamp, twist=twist)


def read_command(message: Any) -> Command:
    twist = getattr(message, "twist", message)
    return Command(twist.linear.x, twist.angular.z)
