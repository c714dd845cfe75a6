"""The pilot, through the shell that needs no ROS."""

import numpy as np
from scenes import agent, drive, scene

from multinash_ros import Navigator
from multinash_ros.sim.lab import Lab

ALONE = scene({"robot": agent("turtlebot4", [0, 0], [2, 0])})


def stuck(noise):
    return lambda name, time, pose: np.random.default_rng(round(50 * time)).normal(0, noise, 3).tolist()


def test_by_default_a_navigator_goes_on_commanding_a_robot_that_does_not_move():
    assert drive(ALONE, seconds=3, tamper=stuck(0.0)).commands[-1, 0] > 0.2


def test_a_clock_that_stands_while_the_poses_move_on_stops_the_robot_until_it_runs():
    navigator, lab, reasons = Navigator(ALONE), Lab(ALONE, []), []
    for tick in range(900):
        time = lab.time if lab.time < 2 else max(2.0, lab.time - 6)
        navigator.observe("robot", time, *lab.capture()["robot"])
        if tick % 5 == 0:
            command = navigator.step(time)
            lab.base.command(lab.time, command.linear, command.angular)
            reasons.append(command.reason)
        if tick == 399:
            assert command.reason == "the clock stands still" and lab.base.position[0] < 0.6 + 0.2
        lab.advance()
    assert reasons[-1] == "arrived"


def test_a_coarse_clock_does_not_stop_the_robot():
    navigator, lab = Navigator(ALONE), Lab(ALONE, [])
    for _ in range(150):
        navigator.observe("robot", lab.time // 0.2 * 0.2, *lab.capture()["robot"])
        command = navigator.step(lab.time // 0.2 * 0.2)
        assert command.reason == ""
        lab.base.command(lab.time, command.linear, command.angular)
        lab.advance()


def test_a_goal_that_is_repeated_after_the_arrival_begins_no_trip_unless_the_robot_was_moved():
    navigator, lab = Navigator(ALONE), Lab(ALONE, [])
    navigator.set_goal(0.4, 0.0)
    trip = drive(ALONE, navigator=navigator, lab=lab).frames[-1].trip.number
    for _ in range(5):
        navigator.set_goal(0.4, 0.0)
        assert [frame.trip.number for frame in drive(ALONE, navigator=navigator, lab=lab).frames] == [trip]
    lab.base.position = np.array([0.0, 0.5])
    for _ in range(10):
        navigator.set_goal(0.4, 0.0)
        run = drive(ALONE, navigator=navigator, lab=lab)
    assert run.frames[-1].trip.number == trip + 1 and np.linalg.norm(run.robot[-1] - [0.4, 0]) < 0.1


def test_a_goal_that_is_set_before_any_pose_is_the_one_that_is_driven_to():
    navigator = Navigator(ALONE)
    assert navigator.step(0.0).reason == "no pose of robot yet"
    navigator.set_goal(0.5, 0.2)
    run = drive(ALONE, navigator=navigator)
    assert run.arrived and np.linalg.norm(run.robot[-1] - [0.5, 0.2]) < 0.1
    assert navigator.step(run.frames[-1].world.time + 60).reason == "arrived"


def test_a_navigator_that_begins_outside_the_arena_drives_in():
    scenario = scene({"robot": agent("turtlebot4", [0, 0], [0.5, 0])}, arena=[[-0.3, -1], [2, -1], [2, 1], [-0.3, 1]])
    assert drive(scenario, lab=Lab(scene({"robot": agent("turtlebot4", [-0.7, 0], [0, 0])}), [])).arrived


def test_a_robot_that_is_seen_inside_something_stands_and_says_so():
    scenario = scene({"robot": agent("turtlebot4", [0, 0], [0, 3])}, boxes=[{"center": [0, 1.5], "size": [1, 1]}])
    run = drive(scenario, seconds=1, tamper=lambda name, time, pose: (0.0, 1.2, 0.0))
    assert not run.commands.any() and run.frames[-1].command.reason == "the robot is seen inside box 1"
