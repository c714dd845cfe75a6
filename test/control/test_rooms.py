"""Whole trips in ordinary rooms, among people who stand, follow or are in the way."""

from itertools import pairwise

import numpy as np
import pytest
from scenes import CONTACT, agent, drive, scene

from multinash_ros import InputError, Navigator, NoModeError, find_modes
from multinash_ros.sim.lab import Lab

SPEED, RADIUS = 0.3, 0.17
AISLE = [{"from": [-12, y], "to": [12, y]} for y in (-0.45, 0.45)]


class Scripted:
    def __init__(self, place):
        self._place = place

    def advance(self, time, dt, robot):
        return np.array(self._place(time, robot.position), float)


def stands(x, y, until=np.inf):
    """And then walks off along x."""
    return lambda time, robot: (x + max(time - until, 0), y)


def line(*corners):
    return [{"from": list(start), "to": list(end)} for start, end in pairwise(corners)]


def trip(start, goal, *people, seconds=40, robot=None, settings=None, tamper=lambda name, time, pose: pose, **room):
    """The game is short and solved once, since these trips go by their routes."""
    agents = {"robot": agent("turtlebot4", start, goal, **robot or {})}
    agents |= {f"p{n}": agent("person", place(0, np.array(start))) for n, place in enumerate(people)}
    scenario = scene(agents, duration=2.0, dt=0.2, **room)
    navigator = Navigator(scenario, check_motion=True, **settings or {})
    run = drive(scenario, None, seconds, tamper, navigator, Lab(scenario, list(map(Scripted, people))))
    assert scenario.room.free_space(run.robot).min() > RADIUS - 0.005
    assert not people or run.least_distance > CONTACT
    return run


def turning(run):
    return 0.1 * np.abs(run.commands[:, 1]).sum()


def arrives(run, way, wait=0.0):
    return run.arrived and len(run.frames) / 10 < 1.2 * way / SPEED + 2 + wait


@pytest.mark.parametrize(
    ("goal", "way", "room"),
    [
        pytest.param((0.7, 0), 3.0, {"walls": line((-0.4, 0.3), (0.3, 0.3), (0.3, -0.3), (-0.4, -0.3))}, id="dead end"),
        pytest.param((2.2, 0), 2.9, {"boxes": [{"center": [1.1, 0], "size": [1, 0.8]}]}, id="table"),
        pytest.param((2, 0), 2.3, {"walls": line((1, 0.7), (1, 5)) + line((1, 0.3), (1, -5))}, id="door of 40 cm"),
        pytest.param((1.2, 1.2), 2.2, {"arena": [[-1, -1], [2, -1], [2, 2], [0.8, 2], [0.8, 0.4], [-1, 0.4]]}, id="L"),
    ],
)
def test_the_robot_finds_its_way(goal, way, room):
    assert arrives(trip((0, 0), goal, **room), way)


def test_a_goal_in_a_corner_is_reached_and_its_heading_turned_to():
    walls = line((-3, 0.19), (0.19, 0.19), (0.19, -3))
    run = trip((-0.8, -0.6), (0, 0), walls=walls, robot={"goal_heading": -2.5}, settings={"goal_tolerance": 0.03})
    assert run.arrived and np.linalg.norm(run.robot[-1]) < 0.04
    assert run.frames[-1].world.robot.heading == pytest.approx(-2.5, abs=0.06)


def test_a_goal_that_the_robot_has_missed_by_a_little_is_turned_back_to():
    assert trip((0, 0), (1.5, 0), tamper=lambda name, time, pose: (*pose[:2], pose[2] + 0.3), seconds=12).arrived


def test_a_goal_just_behind_a_wall_is_not_reached_through_it():
    run = trip((0, 0), (0.5, 0), walls=line((0.25, -0.6), (0.25, 0.6)), settings={"goal_tolerance": 0.6})
    assert run.arrived and run.robot[-1, 0] > 0.25


def test_with_no_way_the_robot_stands_and_says_so_until_it_gets_another_goal():
    scenario = scene(
        {"robot": agent("turtlebot4", [0, 0], [3, 0])}, walls=line((2, 1), (4, 1), (4, -1), (2, -1), (2, 1))
    )
    navigator, lab = Navigator(scenario), Lab(scenario, [])
    run = drive(scenario, seconds=2, navigator=navigator, lab=lab)
    assert not run.commands.any() and run.frames[-1].command.reason == "there is no way to the goal"
    navigator.set_goal(0.5, 0, heading=1.0)
    assert drive(scenario, navigator=navigator, lab=lab).arrived and lab.base.heading == pytest.approx(1.0, abs=0.08)


def test_a_goal_inside_something_is_refused_with_the_nearest_free_point():
    scenario = scene({"robot": agent("turtlebot4", [0, 0], [0, 1])}, boxes=[{"center": [2, 0], "size": [1, 2]}])
    with pytest.raises(
        InputError, match=r"\(1.6, 0\) is inside box 1; the nearest free point is \(1.3[12], -?0(\.0\d)?\)"
    ):
        Navigator(scenario).set_goal(1.6, 0)


def test_the_robot_waits_for_someone_in_the_aisle_and_goes_on_when_they_leave():
    run = trip((0, 0), (2, 0), stands(1.5, 0, until=4), walls=AISLE)
    assert {frame.command.reason for frame in run.frames[25:39]} == {"waiting for p0 to make way"}
    assert not run.commands[25:39].any() and arrives(run, 2, wait=3) and turning(run) < 1


def test_the_robot_takes_the_other_aisle_if_someone_stands_in_one():
    table = {"center": [1.5, 0], "size": [1, 0.6]}
    walls = [{"from": [-9, y], "to": [9, y]} for y in (-1.1, 1.1)]
    run = trip((0, 0.3), (3, 0.3), stands(1.5, 0.7), boxes=[table], walls=walls)
    assert arrives(run, 3.9) and run.robot[:, 1].min() < -0.45


def test_the_clearance_shrinks_where_there_is_no_more_room():
    walls = [{"from": [-12, y], "to": [12, y]} for y in (-0.55, 0.55)]
    run = trip((0, 0), (2.4, 0), stands(1.2, 0.28), walls=walls)
    assert arrives(run, 2.6) and 0.5 < run.least_distance < 0.7


def test_someone_beside_the_goal_does_not_strand_the_robot():
    assert arrives(trip((0, 0), (1.5, 0), stands(1.6, 0.55)), 1.6)


def test_someone_on_a_waypoint_does_not_strand_the_robot():
    assert arrives(trip((0, 0), (1.5, 1.5), stands(1.5, 0), robot={"waypoints": [[1.5, 0]]}), 3.0)


def test_a_route_back_to_its_start_is_driven_whole():
    corners = [[0.9, 0], [0.9, 0.9], [0, 0.9]]
    run = trip((0, 0), (0, 0), robot={"waypoints": corners})
    assert arrives(run, 3.6) and all(np.linalg.norm(run.robot - corner, axis=1).min() < 0.3 for corner in corners)


@pytest.mark.parametrize("offset", [(-0.7, 0), (0, 0.6)], ids=["follows", "walks alongside"])
def test_the_robot_does_not_flee_from_company(offset):
    run = trip((0, 0), (2, 0), lambda time, robot: np.add((robot[0], 0), offset))
    assert arrives(run, 2) and np.abs(run.robot[30:, 1] - run.robot[30, 1]).max() < 0.3 and turning(run) < 3


def test_the_robot_does_not_dither_before_a_noisy_bystander():
    noise = np.random.default_rng(0)

    def noisy(name, time, pose):
        return pose if name == "robot" else (pose[:2] + noise.normal(0, 0.04, 2)).tolist()

    run = trip((0, 0), (3, 0), stands(1.5, 0), tamper=noisy)
    assert arrives(run, 3.6) and turning(run) < 5


def test_the_robot_does_not_dither_before_someone_who_sways():
    run = trip((0, 0), (3.5, 0), lambda time, robot: (2, 0.12 * np.sin(2 * time)))
    assert arrives(run, 4.1) and turning(run) < 5


def test_a_creeping_robot_gets_to_a_wide_goal():
    run = trip((0, 0), (1, 0), robot={"speed": 0.05}, settings={"goal_tolerance": 0.8}, seconds=6)
    assert run.arrived


def test_a_goal_that_is_repeated_changes_nothing():
    scenario = scene({"robot": agent("turtlebot4", [0, 0], [3, 0]), "human": agent("person", [5, 0], [-3, 0])})
    navigator = Navigator(scenario)

    def repeating(name, time, pose):
        navigator.set_goal(3, 0)
        return pose

    plain, repeated = drive(scenario, "left", 4), drive(scenario, "left", 4, repeating, navigator)
    assert np.array_equal(plain.commands, repeated.commands)


def test_a_scenario_without_a_feasible_mode_is_driven_all_the_same():
    agents = {"robot": agent("turtlebot4", [0, 0], [1, 0])}
    agents |= {"a": agent("unicycle", [0, 5], [20, 5], max_speed=0.5, speed=0.5, heading=0)}
    agents |= {"b": agent("unicycle", [0, 9], [0, 20], speed=6.0)}
    walls = line((-3, 13), (3, 13), (3, 8), (-3, 8), (-3, 13))  # b cannot brake before it
    scenario = scene(agents, walls=walls, duration=3.0)
    lab = Lab(scenario, [Scripted(stands(0, 5)), Scripted(stands(0, 9))])
    with pytest.raises(NoModeError):
        find_modes(scenario)
    assert arrives(drive(scenario, navigator=Navigator(scenario, rule="frechet"), lab=lab), 1)


def test_a_walker_is_forecast_round_the_furniture_and_not_through_it():
    table = {"center": [2.2, 0], "size": [1.4, 1.2]}
    agents = {"robot": agent("turtlebot4", [0, -0.2], [4, -1]), "human": agent("person", [6, 0.1], [-2, 0.6])}
    run = drive(scene(agents, boxes=[table]), "straight", seconds=7)
    assert run.least_distance > 0.8 and turning(run) < 2.5
