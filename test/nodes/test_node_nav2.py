"""Nav2's actions and services, as plain clients meet them."""

import math
import os
import signal
import time

import numpy as np
import pytest

pytest.importorskip("nav2_msgs")

import rclpy
from geometry_msgs.msg import TwistStamped
from lab_rig import PATIENCE
from lifecycle_msgs.srv import GetState
from nav2_clients import Clients, pose
from nav2_msgs.action import FollowWaypoints, NavigateThroughPoses
from nav2_msgs.srv import ClearEntireCostmap, ManageLifecycleNodes
from nav_msgs.msg import Path
from rclpy.duration import Duration
from std_srvs.srv import Trigger

HALL = """
version: 1
duration: 6.0
dt: 0.1
clearance: 0.8
agents:
  robot: {model: turtlebot4, start: [0, 0], goal: [1, 0]}
  human: {model: person, start: [0, 12]}
obstacles: [{center: [-2, 5], radius: 0.5}]
boxes: [{center: [-6, 0], size: [0.2, 40]}]
arena: [[-9, -15], [60, -15], [60, 15], [-9, 15]]
"""
FAR, IN_THE_OBSTACLE, BEHIND_THE_WALL = (50.0, 0.0), (-2.0, 5.0), (-8.0, 0.0)
DRIVING = "navigate_to_pose", "navigate_through_poses", "follow_path", "follow_waypoints"
OTHERS = "compute_path_to_pose", "compute_path_through_poses", "smooth_path", "spin", "backup"
MANAGER = "lifecycle_manager_navigation"


def ahead(lab, x, y=0.0):
    return float(lab.base.position[0] + x), float(lab.base.position[1] + y)


@pytest.fixture(scope="module")
def lab(open_rig):
    with open_rig(HALL) as rig:
        rig.teleop = rig.node.create_publisher(TwistStamped, "cmd_vel", 1)
        rig.nav2 = Clients(rig, *DRIVING, *OTHERS)
        rig.launch(frame="map", goal_patience=5)
        rig.until(lambda: rig.ask(GetState, "bt_navigator/get_state").current_state.label == "active")
        yield rig


@pytest.fixture
def nav2(lab):
    lab.stop()
    return lab.nav2


@pytest.fixture
def driving(lab, nav2):
    """A goal to which the robot is on its way."""
    goal = nav2.go_to(*FAR)
    lab.until(lambda: lab.status.running and lab.status.trip.goal == FAR and lab.commands[-1:])
    lab.drives_on(0.02)
    return goal


def test_a_goal_is_reached_and_faced_with_feedback_on_the_way(lab, nav2):
    x, y = ahead(lab, 1.0)
    goal = nav2.go_to(x, y, 0.7)
    goal.succeeds()
    assert math.dist(lab.base.position, (x, y)) < 0.1 and lab.base.heading == pytest.approx(0.7, abs=0.15)
    first, last = goal.feedback[0], goal.feedback[-1]
    assert first.distance_remaining > 0.5 > 0.1 > last.distance_remaining
    assert 1.5 < Duration.from_msg(first.estimated_time_remaining).nanoseconds / 1e9 < 5
    assert Duration.from_msg(last.navigation_time) > Duration(seconds=3)
    assert last.current_pose.header.frame_id == "map"
    assert last.current_pose.pose.position.x == pytest.approx(x, abs=0.1)
    lab.until(lab.fallen_silent)


def test_poses_are_driven_through_in_turn(lab, nav2):
    corners = [ahead(lab, 0.6, 0.6), ahead(lab, 1.3)]
    poses = NavigateThroughPoses.Goal().poses
    getattr(poses, "goals", poses).extend(pose(*corner) for corner in corners)  # Kilted wraps them
    goal = nav2.send("navigate_through_poses", poses=poses)
    goal.succeeds()
    assert math.dist(lab.base.position, corners[1]) < 0.1
    assert list(dict.fromkeys(one.number_of_poses_remaining for one in goal.feedback)) == [2, 1]
    places = [(one.current_pose.pose.position.x, one.current_pose.pose.position.y) for one in goal.feedback]
    assert min(math.dist(place, corners[0]) for place in places) < 0.45


def test_a_path_is_found_smoothed_and_followed(lab, nav2):
    x, y = ahead(lab, 0.9)
    path = nav2.send("compute_path_to_pose", goal=pose(x, y)).succeeds().path
    goal = nav2.send("follow_path", path=nav2.send("smooth_path", path=path).succeeds().path)
    goal.succeeds()
    assert math.dist(lab.base.position, (x, y)) < 0.1
    assert goal.feedback[0].distance_to_goal > 0.5 and max(one.speed for one in goal.feedback) > 0.2


def places(path: Path):
    return np.array([(one.pose.position.x, one.pose.position.y) for one in path.poses])


def test_a_path_from_a_given_start_leads_round_an_obstacle_and_through_its_poses(nav2):
    start, poses = pose(-2, 3), [pose(-2, 7), pose(0, 7, 1.0)]
    path = nav2.send("compute_path_through_poses", start=start, goals=poses, use_start=True).succeeds().path
    points = places(path)
    assert points[[0, -1]] == pytest.approx(np.array([(-2, 3), (0, 7)])) and path.poses[-1].pose == poses[-1].pose
    assert np.linalg.norm(points - (-2, 7), axis=1).min() < 0.05
    assert np.linalg.norm(points - IN_THE_OBSTACLE, axis=1).min() > 0.5 + 0.17


@pytest.mark.parametrize(
    ("action", "fields", "reason", "code"),
    [
        ("compute_path_to_pose", {"goal": pose(*IN_THE_OBSTACLE)}, "inside obstacle 1", 206),
        ("compute_path_to_pose", {"goal": pose(*BEHIND_THE_WALL)}, "no way", 208),
        ("compute_path_to_pose", {"goal": pose(1, 1, frame="nowhere")}, "nowhere", 200),
        ("spin", {"target_yaw": 1.0}, "rotate_angle", 700),
        ("backup", {}, "drive_distance", 710),
    ],
)
def test_what_cannot_be_done_is_refused_and_not_left_waiting(lab, action, fields, reason, code):
    lab.nav2.send(action, **fields).is_aborted(reason, code)


def test_waypoints_are_visited_and_the_missed_one_is_named(lab, nav2):
    x, y = lab.base.position
    goal = nav2.send("follow_waypoints", poses=[pose(x + 0.3, y), pose(*IN_THE_OBSTACLE), pose(x + 0.6, y)])
    assert [getattr(one, "index", one) for one in goal.succeeds().missed_waypoints] == [1]
    assert lab.base.position[0] == pytest.approx(x + 0.6, abs=0.1)
    assert (goal.feedback[0].current_waypoint, goal.feedback[-1].current_waypoint) == (0, 2)


@pytest.mark.skipif(not hasattr(FollowWaypoints.Goal(), "goal_index"), reason="not on Humble")
def test_a_tour_may_begin_in_the_middle_and_loop(lab, nav2):
    stops = [pose(*IN_THE_OBSTACLE), pose(*ahead(lab, 0.0), lab.base.heading)]
    nav2.send("follow_waypoints", poses=stops, goal_index=2).is_aborted("goal_index is 2")
    result = nav2.send("follow_waypoints", poses=stops, goal_index=1, number_of_loops=1).succeeds()
    assert [(one.index, one.error_code) for one in result.missed_waypoints] == [(0, 206)]


def test_a_cancelled_goal_stops_the_robot(lab, driving):
    driving.cancel()
    driving.is_canceled()
    lab.until(lab.fallen_silent)


def test_a_new_goal_preempts_and_the_old_client_cannot_cancel_it(lab, nav2, driving):
    trip = lab.status.trip.number
    new = nav2.go_to(*ahead(lab, 0.8, 0.1))
    driving.is_aborted("preempted")
    driving.cancel()
    new.succeeds()
    assert lab.status.trip.number == trip


def test_a_goal_pose_preempts_and_its_orientation_is_not_used(lab, driving):
    lab.until(lambda: lab.send_goal(50.0, 1.0, "map") or lab.status.trip.goal == (50, 1))
    driving.is_aborted("preempted")
    assert lab.status.running and lab.status.trip.heading is None


def test_a_goal_that_cannot_be_taken_is_aborted_and_the_old_one_goes_on(lab, nav2, driving):
    nav2.send("follow_path", path=Path(poses=[pose(1, 1)])).is_aborted("cancel that first")
    nav2.go_to(1, 1, frame="nowhere").is_aborted("nowhere")
    nav2.go_to(math.nan, 1).is_aborted("is no place")
    nav2.send("follow_waypoints").is_aborted("has 0 poses")
    lab.drives_on(0.05)
    assert not driving.done


@pytest.mark.parametrize(
    ("place", "reason", "code"), [(IN_THE_OBSTACLE, "inside", 206), (BEHIND_THE_WALL, "no way", 208)]
)
def test_a_goal_that_cannot_be_reached_fails(lab, nav2, driving, place, reason, code):
    nav2.go_to(*place).is_aborted(reason, code)
    lab.until(lab.fallen_silent)


@pytest.mark.parametrize(
    ("cause", "reason", "begun"),
    [
        (lambda lab: lab.call("stop"), "stopped on request", False),
        (lambda lab: [lab.call("emergency_stop", data=data) for data in (True, False)], "emergency stop", False),
        (lambda lab: lab.teleop.publish(TwistStamped()), "taken over", False),
        (lambda lab: lab.teleop.publish(TwistStamped()), "taken over", True),
    ],
)
def test_whatever_stops_the_robot_aborts_the_goal_even_before_it_has_begun(lab, nav2, cause, reason, begun):
    if not begun:
        lab.hide_the_robot()
    goal = nav2.go_to(*FAR)
    lab.until(lambda: lab.status.running if begun else "stale" in lab.status.reason)
    cause(lab)
    goal.is_aborted(reason)
    lab.tamper.clear()
    lab.sees_everyone(after=0.3)
    assert not lab.status.running


def test_the_buttons_of_the_rviz_panel_pause_and_resume(lab, driving):
    def press(command):
        assert lab.ask(ManageLifecycleNodes, f"{MANAGER}/manage_nodes", command=command).success
        return lab.ask(Trigger, f"{MANAGER}/is_active").success, lab.call("start").message

    assert press(ManageLifecycleNodes.Request.PAUSE)[0] is False
    driving.is_aborted("paused")
    lab.until(lambda: "paused" in lab.status.reason and not lab.status.running)
    assert lab.ask(GetState, "bt_navigator/get_state").current_state.label == "inactive"
    active, answer = press(ManageLifecycleNodes.Request.RESUME)
    assert active and "paused" not in answer


def test_a_shutdown_warns_that_it_ends_amcl_too(lab):
    def warned():
        lab.ask(ManageLifecycleNodes, f"{MANAGER}/manage_nodes", command=ManageLifecycleNodes.Request.SHUTDOWN)
        return "also ends AMCL" in lab.log.read_text()

    assert not warned()
    manager = rclpy.create_node("lifecycle_manager_localization", namespace=lab.namespace, context=lab.node.context)
    lab.until(warned)
    manager.destroy_node()


def test_each_server_is_left_to_nav2s_for_as_long_as_that_runs(lab, nav2, driving):
    assert lab.ask(ClearEntireCostmap, "global_costmap/clear_entirely_global_costmap")
    names = "bt_navigator", "planner_server"
    rivals = [rclpy.create_node(name, namespace=lab.namespace, context=lab.node.context) for name in names]
    driving.is_aborted("Nav2 is running")
    lab.until(lambda: not (nav2.is_served("navigate_to_pose") or nav2.is_served("compute_path_to_pose")))
    lab.until(lambda: "Nav2 is running" in lab.diagnostics["Nav2's actions"])
    assert nav2.is_served("spin")
    for rival in rivals:
        rival.destroy_node()
    lab.until(lambda: nav2.is_served("navigate_to_pose") and nav2.is_served("compute_path_to_pose"))
    lab.sees_everyone()
    nav2.go_to(*lab.base.position, lab.base.heading).succeeds()


def test_ctrl_c_aborts_the_goal(lab, driving):
    """The last here, since the planner stays down."""
    os.killpg(lab.processes["mpc_planner"].pid, signal.SIGINT)
    driving.is_aborted("shut down")
    assert lab.processes["mpc_planner"].wait(PATIENCE) == 0
    lab.until(lambda: not lab.commands[-1].moves and time.time() > lab.commands[-1].time + 0.5)
