"""Each expected value is worked out on paper, in the test's comment."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from multinash_ros import load_scenario
from multinash_ros.control.command import Command
from multinash_ros.control.frame import Frame
from multinash_ros.encounter.search import ScenarioModes
from multinash_ros.inference.belief import Belief
from multinash_ros.recordings import Track
from multinash_ros.replay.course import part
from multinash_ros.replay.run import Run
from multinash_ros.report.trials import trial_rows
from multinash_ros.space.room import Room
from multinash_ros.tracking.trip import Trip
from multinash_ros.tracking.world import World

HEAD_ON = load_scenario("head_on")  # from (-1.5, 0) to (1.5, 0); bodies touch at 0.17 + 0.25 = 0.42 m
TIME = np.arange(1401) / 100


def track(*timetable, heading=None):
    moments, x, y = np.transpose(timetable)
    return Track(TIME, np.c_[np.interp(TIME, moments, x), np.interp(TIME, moments, y), 0 * TIME], heading)


def row(robot, person=None, scenario=HEAD_ON, has_goal=True, strangers=()):
    stages = ScenarioModes.none(scenario), Belief(), None, Command(), Trip.of(scenario.robot)
    frames = [Frame(World(time, scenario, None), *stages) for time in robot.time[[0, -1]]]
    tracks = {"robot": robot} | ({"human": person} if person else {})
    crowd = {str(n): one for n, one in enumerate(strangers, 1)}
    run = Run(scenario, {}, frames, closed_loop=False, tracks=tracks, has_goal=has_goal, strangers=crowd)
    return trial_rows(run)[-1]


def values(found, columns):
    return [found[column] for column in columns.split()]


def without(one, start, end):
    return part(one, (one.time < start) | (one.time > end))


STRAIGHT = track((2, -1.5, 0), (12, 1.5, 0))
WALK = track((0, 7, 0.6), (14, -7, 0.6))  # abreast of the robot at 7 s, at 1.3 m/s relative to it
TRIP = "success arrived_at_s time_to_goal_s travel_time_s path_length_m spl stalled_s"
PASS = "passes side least_distance_m closest_at_s contact"


def test_a_straight_trip_is_timed_from_setting_off_to_coming_to_rest():
    assert values(row(STRAIGHT), TRIP) == approx([True, 12, 10, 10, 3, 1, 0], abs=0.011)


def test_a_detour_and_a_stall():
    # Two legs of a 1.5, 2, 2.5 triangle: 5 m for 3, with 2 s of standing at the corner.
    found = row(track((1, -1.5, 0), (6, 0, 2), (8, 0, 2), (13, 1.5, 0)))
    assert values(found, TRIP) == approx([True, 13, 12, 12, 5, 0.6, 2], rel=0.025)


def test_the_shortest_way_goes_round_a_wall():
    # Round the wall's end with 0.17 + 0.12 m to spare is about 2 × hypot(1.5, 1.29) = 4 m; 5 m were driven.
    walled = replace(HEAD_ON, room=Room(walls=(((0, -9), (0, 1)),)))
    assert row(track((1, -1.5, 0), (7, 0, 2), (13, 1.5, 0)), scenario=walled)["spl"] == approx(0.8, abs=0.03)


def test_the_noise_of_tracking_adds_no_length_and_no_turning():
    noise = np.random.default_rng(0).normal(0, 0.002, (len(TIME), 4))
    found = row(Track(TIME, STRAIGHT.position + noise[:, :3], noise[:, 3]))
    assert values(found, "path_length_m heading_change_rad") == approx([3, 0], abs=0.02)
    assert values(found, "time_to_goal_s stalled_s") == approx([10, 0], abs=0.1)


@pytest.mark.parametrize(
    ("robot", "has_goal", "success", "spl"),
    [
        pytest.param(track((2, -1.5, 0), (11, 1.3, 0)), True, True, 1, id="0.2 m short"),
        pytest.param(track((2, -1.5, 0), (11, 1.2, 0)), True, False, 0, id="0.3 m short"),
        pytest.param(part(STRAIGHT, slice(900)), True, None, None, id="the record ends on the way"),
        pytest.param(STRAIGHT, False, None, None, id="nobody gave a goal"),
    ],
)
def test_success_needs_a_goal_and_an_end(robot, has_goal, success, spl):
    found = row(robot, has_goal=has_goal)
    assert values(found, "success spl") == [success, spl]
    assert (found["arrived_at_s"] is not None) == (found["time_to_goal_s"] is not None) == bool(success)


def test_a_path_that_was_partly_unseen_has_a_time_but_no_length():
    assert values(row(without(STRAIGHT, 5, 7)), TRIP) == [True, approx(12), approx(10), None, None, None, None]


def test_jerk_is_the_third_derivative_and_needs_dense_samples():
    # x = t + 0.06 t³ / 6, y = 0.08 t³ / 6: the jerk is hypot(0.06, 0.08).
    cubic = Track(TIME[:501], np.c_[TIME + 0.01 * TIME**3, 0.08 / 6 * TIME**3, 0 * TIME][:501])
    assert row(cubic)["jerk_m_s3"] == approx(0.1)
    assert row(part(cubic, slice(None, None, 40)))["jerk_m_s3"] is None


def test_heading_change_adds_up_turns_both_ways_across_pi():
    # 3 to 3.5, back to 2.5, and to 3: 0.5 + 1 + 0.5.
    heading = (np.interp(TIME, [3, 5, 8, 10], [3, 3.5, 2.5, 3]) + np.pi) % (2 * np.pi) - np.pi
    assert row(replace(STRAIGHT, heading=heading))["heading_change_rad"] == approx(2)
    assert row(STRAIGHT)["heading_change_rad"] is None


@pytest.mark.parametrize(
    ("y", "side", "contact"), [(0.6, "right", False), (-0.41, "left", True), (2.5, "right", False)]
)
def test_a_pass_has_a_side_and_a_least_distance_even_between_samples(y, side, contact):
    sparse = part(track((0, 7, y), (14, -7, y)), slice(None, None, 40))  # at 6.8 and 7.2 s
    assert values(row(STRAIGHT, sparse), PASS) == [1, side, abs(y), 7, contact]


def test_intrusions_are_shares_of_the_trip_by_the_gap_between_the_bodies():
    # The centres are nearer than d = 0.87, 1.62 and 4.02 m for 2 √(d² - 0.6²) / 1.3 = 0.969, 2.315 and 6.115 of 10 s.
    found = values(row(STRAIGHT, WALK), "intimate_percent personal_percent social_percent")
    assert found == approx([9.69, 23.15 - 9.69, 61.15 - 23.15], abs=0.3)


def test_time_to_collision_is_least_just_before_the_person_turns_away():
    # Head-on at 1.3 m/s, and 2.6 m apart at 5 s, when she turns. That shows from 0.24 s before, and she is clear of
    # the robot 0.09 s later: (2.6 + 1.3 × 0.15 - 0.42) / 1.3 = 1.83 s, and up to 0.15 s more as the course only grazes.
    found = row(STRAIGHT, track((0, 7, 0), (5, 2, 0), (6, 1, 1), (14, -7, 1)))
    assert values(found, "collision_course time_to_collision_s") == [True, approx(1.9, abs=0.08)]
    assert values(row(STRAIGHT, WALK), "collision_course time_to_collision_s") == [False, None]


@pytest.mark.parametrize(
    ("person", "lost"),
    [
        pytest.param(WALK, 0, id="walks on"),
        pytest.param(track((0, 7, 0.6), (5, 2, 0.6), (7, 2, 0.6), (14, -5, 0.6)), 2, id="stands for 2 s"),
        pytest.param(track((0, 7, 0), (5, 2, 0), (7.5, 0, 1.5), (10, -2, 0), (14, -6, 0)), 1, id="5 m for 4"),
        pytest.param(track((0, 7, 0), (4, 3, 0), (7, 0, 0.9), (10, -3, 0), (14, -7, 0)), 0, id="hurries round"),
    ],
)
def test_the_time_that_a_person_lost_at_one_metre_a_second(person, lost):
    assert row(STRAIGHT, person)["person_lost_s"] == approx(lost, abs=0.03)


@pytest.mark.parametrize(
    ("robot", "person"),
    [
        pytest.param(STRAIGHT, without(WALK, 6.6, 7.4), id="hidden at the pass"),
        pytest.param(without(STRAIGHT, 6.6, 7.4), WALK, id="the robot is"),
        pytest.param(STRAIGHT, without(WALK, 4, 99), id="lost on the way there"),
        pytest.param(STRAIGHT, without(WALK, -1, 9), id="found on the way from there"),
        pytest.param(part(STRAIGHT, slice(600)), part(WALK, slice(600)), id="the record ends just before"),
    ],
)
def test_a_pass_that_was_not_seen_is_unknown(robot, person):
    unknown = f"{PASS} side_changes collision_course time_to_collision_s person_lost_s"
    assert set(values(row(robot, person), unknown)) == {None}


def test_someone_out_of_sight_only_far_away_leaves_only_the_outer_zone_unknown():
    found = row(STRAIGHT, without(without(WALK, -1, 4.5), 9.5, 99))
    assert values(found, PASS) == [1, "right", 0.6, 7, False]
    assert values(found, "intimate_percent social_percent") == [approx(9.69, abs=0.3), None]


def test_a_glitch_is_no_contact():
    person = track((0, 7, 1.4), (14, -7, 1.4))
    person.position[600:610] = [-0.3, 0, 0]
    assert values(row(STRAIGHT, person), PASS) == [1, "right", 1.4, 7, False]


@pytest.mark.parametrize(
    ("person", "least"),
    [
        pytest.param(track((0, -6, 3), (14, -20, 3)), None, id="walks away"),
        pytest.param(track((0, 7, 4), (14, -7, 4)), 4, id="far to the side"),
        pytest.param(track((2, -2.5, 0), (12, 0.5, 0)), 1, id="follows"),
    ],
)
def test_without_a_pass_there_is_no_side(person, least):
    assert values(row(STRAIGHT, person), "passes side least_distance_m contact") == [0, None, least, False]


def test_of_two_passes_the_nearer_is_described():
    found = row(STRAIGHT, track((0, 3, 1), (6, -4, 1), (7, -4, -0.7), (14, 5, -0.7)))
    assert values(found, "passes side least_distance_m person_lost_s") == [2, "right", 0.7, None]


def test_an_arrival_that_was_not_seen_has_no_time():
    assert values(row(without(STRAIGHT, 11, 13)), "success arrived_at_s time_to_goal_s") == [True, None, None]


def test_a_heading_that_never_changes_along_a_curve_was_not_measured():
    assert row(track((1, -1.5, 0), (7, 0, 2), (13, 1.5, 0), heading=0 * TIME))["heading_change_rad"] is None


def visitor(aside, start=0, end=14):
    """Like `WALK`, so far to the robot's left, and there only for a while."""
    return part(track((0, 7, aside), (14, -7, aside)), (start <= TIME) & (end >= TIME))


CROWD = "person strangers nearest_stranger least_distance_m contact strangers_touched passes"


def test_a_crowd_has_one_row_with_its_nearest_and_its_contacts():
    found = row(STRAIGHT, WALK, strangers=[visitor(2, 4, 10), visitor(-0.3), visitor(0.4), visitor(9)])
    assert values(found, CROWD + " side") == ["strangers", 4, "2", 0.3, True, 2, 3, "left"]


def test_strangers_intrude_as_a_named_person_does():
    zones = "intimate_percent personal_percent social_percent"
    assert values(row(STRAIGHT, strangers=[WALK, visitor(9)]), zones) == values(row(STRAIGHT, WALK), zones) != [0, 0, 0]


def test_a_stranger_who_left_long_before_is_not_taken_to_walk_on_into_the_robot():
    found = row(STRAIGHT, strangers=[visitor(0, end=1), visitor(2)])
    assert values(found, CROWD + " intimate_percent") == ["strangers", 2, "2", 2, False, 0, 1, 0]


@pytest.mark.parametrize(("aside", "contact"), [(0, None), (1.5, False)])
def test_a_stranger_who_is_lost_just_before_the_pass_leaves_the_least_distance_unknown(aside, contact):
    found = row(STRAIGHT, strangers=[visitor(aside, end=6.4), visitor(2)])
    assert values(found, CROWD) == ["strangers", 2, None, None, contact, 0, 1]
