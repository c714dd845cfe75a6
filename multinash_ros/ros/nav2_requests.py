"""Nav2's actions and services that do not drive. Each is answered or refused at once, since `BasicNavigator` waits
without limit for one that is missing. `mode_finder` has them, because finding a route would hold up a control step."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np
from nav_msgs.msg import Path
from rclpy.action import ActionServer
from rclpy.action.server import ServerGoalHandle

from multinash_ros.basics.arrays import Array, arc_lengths, bearing, point_at
from multinash_ros.basics.errors import InputError
from multinash_ros.control.goal_fit import eased, unfit
from multinash_ros.control.route import find_route
from multinash_ros.ros import topics
from multinash_ros.ros.goals import MAX_PATH, read_pose, through
from multinash_ros.ros.node import StageNode
from multinash_ros.ros.senses import Onlooker
from multinash_ros.space.floor import Floor

SPACING = 0.05  # m between the poses of a path
UNKNOWN, GOAL_OCCUPIED, NO_VALID_PATH = 0, 6, 8  # what a planner's codes add to its first
USE_THE_BASE = "the Create 3 has the action"
# Each action's type, the node of Nav2 that serves it, its first error code, and what to do instead.
REFUSED = {
    "spin": ("Spin", "behavior_server", 700, f"{USE_THE_BASE} rotate_angle"),
    "backup": ("BackUp", "behavior_server", 710, f"{USE_THE_BASE} drive_distance"),
    "drive_on_heading": ("DriveOnHeading", "behavior_server", 720, f"{USE_THE_BASE} drive_distance"),
    "assisted_teleop": ("AssistedTeleop", "behavior_server", 730, "plain teleoperation works between trips"),
    "follow_gps_waypoints": ("FollowGPSWaypoints", "waypoint_follower", 600, "use follow_waypoints"),
    "dock_robot": ("DockRobot", "docking_server", 999, f"{USE_THE_BASE} dock"),
    "undock_robot": ("UndockRobot", "docking_server", 999, f"{USE_THE_BASE} undock"),
}
# There is no costmap: what the lidar sees gone is forgotten. Each service's type, and the node of Nav2 that serves it.
EMPTY = {
    "local_costmap/clear_entirely_local_costmap": ("ClearEntireCostmap", "controller_server"),
    "local_costmap/clear_costmap_except_region": ("ClearCostmapExceptRegion", "controller_server"),
    "local_costmap/clear_costmap_around_robot": ("ClearCostmapAroundRobot", "controller_server"),
    "local_costmap/clear_costmap_around_pose": ("ClearCostmapAroundPose", "controller_server"),
    "local_costmap/get_costmap": ("GetCostmap", "controller_server"),
    "global_costmap/clear_entirely_global_costmap": ("ClearEntireCostmap", "planner_server"),
    "global_costmap/get_costmap": ("GetCostmap", "planner_server"),
}

Answering = Callable[[Any, Any], None]  # fills in the result of a goal, or raises `RefusalError`


class RefusalError(Exception):
    def __init__(self, reason: str, code: int = UNKNOWN) -> None:
        super().__init__(reason)
        self.code = code


class Nav2Requests:
    """Only those whose definitions are installed."""

    def __init__(self, node: StageNode, onlooker: Onlooker) -> None:
        self._node = node
        self._onlooker = onlooker
        self._offers: dict[str, tuple[str, Callable[[], Callable[[], Any]]]] = {}  # the rival, and what opens it
        self._closers: dict[str, Callable[[], Any]] = {}
        self._offer_action("compute_path_to_pose", "ComputePathToPose", "planner_server", 200, self._find_path)
        self._offer_action(
            "compute_path_through_poses", "ComputePathThroughPoses", "planner_server", 300, self._find_path
        )
        self._offer_action("smooth_path", "SmoothPath", "smoother_server", 500, _hand_back)
        for name, (kind, rival, code, advice) in REFUSED.items():
            self._offer_action(name, kind, rival, code, partial(_refuse, advice))
        for name, (kind, rival) in EMPTY.items():
            if service := _definition("srv", kind):
                self._offers[name] = rival, partial(self._open_service, name, service)

    def make_way(self) -> None:
        """Call this now and then. Each is left to Nav2's own server for as long as that runs."""
        running = self._node.neighbours()
        for name, (rival, open_) in self._offers.items():
            if rival in running and name in self._closers:
                self._closers.pop(name)()
            elif rival not in running and name not in self._closers:
                self._closers[name] = open_()

    def _offer_action(self, name: str, kind: str, rival: str, first_code: int, answer: Answering) -> None:
        if action := _definition("action", kind):
            execute = partial(self._execute, name, action, first_code, answer)
            self._offers[name] = rival, lambda: ActionServer(self._node, action, name, execute).destroy

    def _open_service(self, name: str, service: Any) -> Callable[[], Any]:
        return partial(self._node.destroy_service, self._node.create_service(service, name, lambda _, empty: empty))

    def _execute(self, name: str, action: Any, first_code: int, answer: Answering, handle: ServerGoalHandle) -> Any:
        """A goal is aborted and not rejected, since `BasicNavigator` would then report the last goal's result."""
        result = action.Result()
        try:
            answer(handle.request, result)
            handle.succeed()
        except (RefusalError, InputError, LookupError) as error:
            handle.abort()
            self._node.get_logger().warning(f"{name} is aborted: {error}")
            if hasattr(result, "error_code"):  # not on Humble
                result.error_code = first_code + getattr(error, "code", UNKNOWN)
            if hasattr(result, "error_msg"):
                result.error_msg = str(error)
        return result

    def _find_path(self, goal: Any, result: Any) -> None:
        """The route that a trip would begin with, if nobody stood in the way."""
        self._node.read_poses()
        world, located = self._onlooker.world(), self._onlooker.localization.located
        if goal.use_start:
            start = np.array(read_pose(goal.start, located)[0])
        elif world.robot:
            start = world.robot.position
        else:
            raise RefusalError(world.trouble)
        poses = getattr(goal.goals, "goals", goal.goals) if hasattr(goal, "goals") else [goal.goal]  # Kilted wraps them
        leg = through(poses, located)
        floor = Floor(self._onlooker.tracker.room, world.scenario.robot.model.radius)
        targets = *leg.targets[:-1], eased(floor, leg.targets[-1])
        for target in targets:
            if problem := unfit(floor, target):
                raise RefusalError(problem, GOAL_OCCUPIED)
        route = find_route(Floor(world.scenario.room if world.robot else floor.room, floor.radius), start, targets, 0.0)
        if route.obstruction:
            raise RefusalError(route.obstruction, NO_VALID_PATH)
        result.path = self._path(route.corners, leg.heading)

    def _path(self, corners: Array, last_heading: float | None) -> Path:
        metres = arc_lengths(corners)[-1]
        points = point_at(corners, np.linspace(0, metres, min(round(metres / SPACING) + 2, MAX_PATH)))
        headings = bearing(np.gradient(points, axis=0))
        headings[-1] = headings[-1] if last_heading is None else last_heading
        header = topics.header(self._node)
        return Path(header=header, poses=[topics.pose_message(header, *pose) for pose in zip(points, headings)])


def _hand_back(goal: Any, result: Any) -> None:
    """`follow_path` takes only a few of a path's points, and the MPC smooths its own course through them."""
    result.path = goal.path
    result.was_completed = True


def _refuse(advice: str, *_: Any) -> None:
    raise RefusalError(f"multinash_ros does not serve this action; {advice}")


def _definition(folder: str, name: str) -> Any:
    with contextlib.suppress(ImportError):
        return getattr(import_module(f"nav2_msgs.{folder}"), name, None)
    return None
