"""Goals, on a host without the messages of Nav2 and the Create 3."""

import math
import os
import sys

import pytest


@pytest.fixture(scope="module")
def rig(open_rig):
    with open_rig() as rig:
        from geometry_msgs.msg import PoseStamped

        publisher = rig.node.create_publisher(PoseStamped, "goal_pose", 1)

        def click(yaw):
            """Where the robot is."""
            goal = PoseStamped()
            goal.pose.position.x, goal.pose.position.y = rig.base.position.tolist()
            goal.pose.orientation.z, goal.pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
            publisher.publish(goal)
            rig.sees_everyone()

        rig.click = click
        for package in ("nav2_msgs", "irobot_create_msgs"):  # an empty module hides each
            rig.log.with_name(f"{package}.py").touch()
        rig.environment["PYTHONPATH"] = os.pathsep.join([str(rig.log.parent), *sys.path])
        rig.launch(goal_pose_heading=True)
        yield rig


def test_the_robot_turns_to_the_orientation_where_that_is_asked_for(rig):
    rig.until(lambda: rig.click(1.0) or rig.status.trip.heading is not None)
    rig.until(lambda: rig.status.reason == "arrived")
    assert rig.base.heading == pytest.approx(1.0, abs=0.15)


def test_diagnostics_say_that_the_actions_are_not_served(rig):
    rig.until(lambda: rig.diagnostics["Nav2's actions"].startswith("not served: No module named 'nav2_msgs"))


def test_diagnostics_also_go_to_the_root_namespace(rig):
    from diagnostic_msgs.msg import DiagnosticArray

    heard = []
    rig.node.create_subscription(DiagnosticArray, "/diagnostics", heard.append, 1)
    assert rig.until(lambda: heard)[0].status[0].hardware_id == rig.namespace


def test_a_goal_that_nav2_hears_too_is_left_to_it(rig):
    import rclpy
    from geometry_msgs.msg import PoseStamped

    rival = rclpy.create_node("bt_navigator", namespace=rig.namespace, context=rig.node.context)
    rival.create_subscription(PoseStamped, "goal_pose", lambda _: None, 1)
    rig.until(lambda: rig.click(rig.base.heading) or "Nav2 is running" in rig.diagnostics["refused goal"])
    rival.destroy_node()
    rig.until(lambda: rig.click(rig.base.heading) or not rig.diagnostics["refused goal"])
