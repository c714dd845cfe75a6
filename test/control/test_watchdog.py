import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rough_trip import RoughTrip

from multinash_ros.basics.placement import Placement
from multinash_ros.control.command import Command
from multinash_ros.control.deviation import Deviation
from multinash_ros.control.reflexes import Backing
from multinash_ros.control.standstill import Standstill
from multinash_ros.navigator import localize
from multinash_ros.scenario.models import TurtleBot4
from multinash_ros.sim.base import Base
from multinash_ros.tracking.robot import RobotMotion

STEP = 0.08
MOCAP = 3e-4  # m of noise


def complaint(twists, delay=0.0, seen=lambda position, heading: (position, heading)):
    """The first one about a base that holds each twist for 0.8 s, and hears of it after a delay."""
    model = TurtleBot4()
    base, robot = Base(model, np.zeros(3)), RobotMotion(0.0, 2.0, 0.07)
    deviation, standstill, backing = Deviation(), Standstill(), Backing()
    for step, twist in enumerate(np.repeat(twists, 10, axis=0)):
        time, command = step * STEP, Command(*model.attainable(*twist))
        position, heading = seen(base.position, base.heading)
        robot.observe(time, *position, heading)
        standstill.watch(robot)
        robot.commanded(time, command.linear, command.angular)
        deviation.record(time, robot.estimate(time), robot.reading, command)
        if backing.since(robot.reading, robot.noise):
            return "a reflex"
        if text := deviation.complaint() or standstill.complaint() or "frozen" * standstill.frozen:
            return text
        base.command(time + delay, command.linear, command.angular)
        for tick in range(4):
            base.advance(time + tick * STEP / 4, STEP / 4)
    return ""


@settings(deadline=None, derandomize=True, max_examples=40)
@given(
    st.lists(st.tuples(st.floats(0, 0.4), st.floats(-2, 2)), min_size=2, max_size=6),
    st.floats(0, 0.2),
    st.tuples(st.floats(-0.06, 0.06), st.floats(-0.06, 0.06)),
)
def test_a_base_that_obeys_late_gives_no_complaint_wherever_its_markers_sit(twists, delay, offset):
    def seen(position, heading):
        return Placement(*position, heading).placed(np.array(offset)), heading

    assert complaint(twists, delay, seen) == ""


@pytest.mark.parametrize("degrees", [40, -90, 180])
def test_a_yaw_offset_is_measured(degrees):
    trip = RoughTrip(goal=3 * Placement(yaw=math.radians(degrees)).placed(np.array([1, 0])), noise=MOCAP)
    trip.report = lambda pose: pose + np.array([0, 0, math.radians(degrees)])
    reason = trip.ends(seconds=20)
    assert not any("bump" in command.reason for command in trip.commands)
    assert degrees == 180 or int(reason.partition("drives ")[2].partition("°")[0]) == pytest.approx(abs(degrees), abs=3)


@pytest.mark.parametrize(("twist", "words"), [((0.3, 0), "stays where it is"), ((0, 1.5), "does not turn")])
def test_a_blocked_base_is_noticed(twist, words):
    assert words in complaint([twist] * 3, seen=lambda *_: (np.zeros(2), 0.0))


def test_a_subject_that_walks_off_is_not_the_robot():
    assert "further than it was told" in complaint([(0.3, 0)] * 2, seen=lambda at, heading: (4 * at, heading))


@pytest.mark.parametrize("noise", [0.0, MOCAP], ids=["odometry", "motion capture"])
@pytest.mark.parametrize("after", [0.0, 2.0])
def test_a_trip_goes_on_after_commands_were_lost(noise, after):
    trip = RoughTrip((1.5, 0), noise)
    trip.run(after)
    trip.connected = False
    trip.run(1.5)
    trip.connected = True
    assert trip.ends() == "arrived"


@pytest.mark.parametrize(("noise", "speed"), [(0.0, 0.3), (MOCAP, 0.3), (0.0, 0.05)])
def test_after_an_emergency_stop_that_nothing_tells_of_a_nudge_starts_nothing_and_a_goal_does(noise, speed):
    trip = RoughTrip(noise=noise, speed=speed)
    trip.run(2)
    trip.base.wheels_enabled = False
    trip.run(4)
    trip.base.wheels_enabled = True
    trip.base.position = trip.base.position + np.array([0.002, 0])
    assert trip.run(3) == 0 and "emergency stop" in trip.reason
    trip.navigator.set_goal(3, 0)
    assert trip.run(2) > speed


def test_a_new_goal_starts_a_base_that_stopped_dead():
    trip = RoughTrip()
    trip.run(2)
    trip.base.wheels_enabled = False
    trip.run(4)
    trip.base.wheels_enabled = True
    trip.navigator.set_goal(1, 1)
    assert trip.ends() == "arrived"


@pytest.mark.parametrize(("noise", "after"), [(MOCAP, 0.2), (MOCAP, 2.0), (0.0, 2.0)])
def test_a_frozen_marker_stops_the_robot_until_it_is_back(noise, after):
    trip = RoughTrip((0, 1.5), noise)
    trip.run(after)
    trip.freeze()
    assert trip.run(5) < 0.2 and trip.reason == "the pose of robot is frozen"
    trip.report = lambda pose: pose
    assert trip.ends() == "arrived"


def test_goal_after_goal_does_not_drive_a_robot_whose_marker_is_frozen():
    trip = RoughTrip(noise=MOCAP)
    trip.run(2)
    trip.freeze()
    assert sum(trip.navigator.set_goal(3 + n / 10, 0) or trip.run(0.5) for n in range(20)) < 0.4


def test_a_robot_that_is_seen_to_stand_crawls_before_its_trip_ends():
    trip = RoughTrip()
    trip.report = lambda pose: np.zeros(3)
    assert trip.run(5) < 0.4 and "stays where it is" in trip.reason
    assert (trip.commands[15].linear, trip.commands[15].reason) == (pytest.approx(0.1), "the base does not respond")


@pytest.mark.parametrize(("odometry", "stops"), [(True, False), (False, True)])
def test_gaps_in_odometry_are_ridden_out_but_not_those_of_motion_capture(odometry, stops):
    trip = RoughTrip((2, 1.5))
    trip.report = lambda pose: pose if trip.time % 1.5 < 0.9 else None
    if odometry:
        localize(trip.navigator, Placement())
    assert trip.ends() == "arrived" and math.dist(trip.base.position, (2, 1.5)) < 0.1
    assert any(command.reason for command in trip.commands[1:-1]) == stops
