"""A base that backs away from what the lidar misses."""

import numpy as np
import pytest
from rough_trip import RoughTrip

from multinash_ros.control.base_status import HazardKind
from multinash_ros.navigator import last_frame
from multinash_ros.space.room import Box, Room

TOLD = pytest.mark.parametrize("relays", [False, True], ids=["by the motion", "by hazard_detection"])


def before_stairs(relays, half_width=0.6):
    walls = [{"from": [x, y], "to": [x + 6, y]} for x, y in [(-1, -half_width), (-1, half_width)]]
    trip = RoughTrip(walls=walls, arena=[[-1, -2], [5, -2], [5, 2], [-1, 2]])
    trip.base.surroundings[HazardKind.CLIFF] = Room(walls=(((1, -2), (1, 2)),))
    trip.relays = relays
    return trip


@TOLD
def test_the_robot_goes_round_a_low_box(relays):
    trip = RoughTrip((2.5, 0), noise=3e-4)
    trip.base.surroundings[HazardKind.BUMP] = Room(boxes=(Box((1.2, 0.05), (0.3, 0.3)),))
    trip.relays = relays
    assert trip.ends() == "arrived" and 1 <= trip.reflexes <= 3
    assert any("backs away from a bump" in command.reason for command in trip.commands)


def test_the_place_is_on_the_side_of_the_sensor():
    trip = RoughTrip()
    trip.base.surroundings[HazardKind.BUMP] = Room(boxes=(Box((1.0, 0.22), (0.2, 0.2)),))
    trip.relays = True
    trip.run(4)
    (place,) = last_frame(trip.navigator).world.scenario.room.hazards
    assert np.linalg.norm(np.subtract(place.center, (0.9, 0.12))) == pytest.approx(place.radius, abs=0.03)


@TOLD
@pytest.mark.parametrize("half_width", [0.6, 1.9])
def test_the_robot_gives_up_at_stairs_and_says_so(relays, half_width):
    trip = before_stairs(relays, half_width)
    reason = trip.ends(seconds=60)
    assert reason.startswith("gave up after a cliff" if relays else "gave up after a bump or a cliff")
    assert trip.reflexes <= 5
    trip.run(1)
    assert trip.run(3) == 0


def test_a_new_goal_tries_a_bump_again_but_not_a_cliff():
    reflexes = {}
    for relays in (False, True):
        trip = before_stairs(relays, half_width=0.4)
        trip.ends()
        before = trip.reflexes
        trip.run(4)
        trip.navigator.set_goal(3, 0)
        trip.ends()
        reflexes[relays] = trip.reflexes - before
    assert reflexes[False] > 0 == reflexes[True]


@pytest.mark.parametrize("noise", [0.0, 0.01])
def test_neither_noise_nor_a_jump_of_the_pose_is_a_reflex(noise):
    trip = RoughTrip((1.5, 0), noise, speed=0.1)
    trip.report = lambda pose: pose - np.array([0.08 * (trip.time // 4), 0, 0])
    assert trip.ends() == "arrived" and not last_frame(trip.navigator).world.scenario.room.hazards


def test_a_bump_of_an_earlier_trip_does_not_shut_the_way():
    trip = before_stairs(relays=False, half_width=0.4)
    while not trip.reflexes:
        trip.run(0.1)
    trip.run(0.4)
    trip.base.surroundings.clear()
    trip.navigator.set_goal(0.2, 0)
    assert trip.ends() == "arrived" and last_frame(trip.navigator).world.scenario.room.hazards
    trip.navigator.set_goal(2, 0)
    assert trip.ends() == "arrived"
