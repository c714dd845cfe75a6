"""Simulated time, with the other pose sources and the other command type on the way."""

import math

import numpy as np
import pytest


@pytest.fixture(scope="module")
def rig(open_rig):
    with open_rig(stamped=False, simulated=True) as rig:
        from geometry_msgs.msg import PoseStamped
        from lab_rig import transform
        from nav_msgs.msg import Odometry

        def odometry(reading):
            """Begun at (1, 1) in the scenario, facing along y."""
            message, pose = Odometry(), transform(reading._replace(yaw=reading.yaw - math.pi / 2))
            message.header, message.pose.pose.orientation = pose.header, pose.transform.rotation
            message.pose.pose.position.x, message.pose.pose.position.y = reading.y - 1, 1 - reading.x
            return message

        def motive(reading):
            message = PoseStamped(header=transform(reading).header)
            place = message.pose.position
            place.x, place.y, place.z = 1000 * reading.x, 1750.0, -1000 * reading.y
            return message

        rig.publish_as("robot", Odometry, "odom", odometry)
        rig.publish_as("human", PoseStamped, "cap/pose", motive)
        sources = {
            "robot": {"topic": "odom", "type": "Odometry", "origin_x": 1, "origin_y": 1, "origin_yaw": math.pi / 2},
            "human": {"topic": "cap/pose", "driver": "vrpn_mocap", "scale": 0.001, "axes": "y_up"},
        }
        poses = {f"poses.{agent}.{key}": value for agent, keys in sources.items() for key, value in keys.items()}
        rig.launch(use_sim_time=True, autostart=True, cmd_vel_type="Twist", **poses)
        rig.until(lambda: rig.status.running)
        yield rig


def test_a_robot_on_odometry_drives_by_twists_and_heeds_a_person_in_y_up_millimetres(rig):
    rig.drives_on(0.3)
    assert next(status for status in rig.statuses if status.running).trip.origin == pytest.approx((1, 1), abs=0.01)
    rig.people["human"] = rig.base.position + np.array([1.0, 1.5]), np.zeros(2)
    rig.sees_everyone(after=0.6)
    rig.stops(lambda: rig.tamper.update(human=lambda true: None), "the pose of human is stale", slow=True)  # if near
    rig.tamper.clear()


@pytest.mark.parametrize("paused", [True, False], ids=["with the world", "while the poses go on"])
def test_a_clock_that_stops_stops_the_robot_and_the_trip_goes_on_at_another_rate(rig, paused):
    rig.drives_on()
    trip = rig.status.trip.number
    rig.pace, rig.clock_runs = float(not paused), False
    rig.until(lambda: "the clock stands still" in rig.status.reason and not rig.commands[-1].moves)
    rig.until(lambda: rig.send_goal(200.0, 1.0) or "/clock" in rig.diagnostics["refused goal"])
    rig.pace, rig.clock_runs = 0.5, True
    rig.drives_on(0.1)
    rig.pace = 1.0
    assert rig.status.trip.number == trip


def test_after_a_jump_back_the_trip_starts_afresh(rig):
    rig.drives_on()
    trip = rig.status.trip.number
    with rig.between_ticks:
        rig.base, rig.time = type(rig.base)(rig.scenario.robot.model, np.array([1.0, 1.0, 0.0])), 5.0
        rig.blocked = True  # against the old trip's last commands
    rig.until(lambda: rig.status.running and rig.status.trip.number != trip)
    rig.blocked = False
    assert rig.status.trip.origin == pytest.approx((1, 1), abs=0.01)
    rig.drives_on(0.3)
