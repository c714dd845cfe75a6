from dataclasses import replace

import numpy as np
import pytest

from multinash_ros import load_scenario
from multinash_ros.control.base_status import BaseStatus
from multinash_ros.control.trials import Trials, TrialSettings
from multinash_ros.space.room import Room
from multinash_ros.tracking.world import Estimate, World

HEAD_ON = load_scenario("head_on")
SCENARIO = replace(
    HEAD_ON,
    agents=(replace(HEAD_ON.robot, start=(0, 0), waypoints=((1, 1), (2, 1)), goal=(3, 0)),),
    room=Room(arena=((-1, -1), (4, -1), (4, 4), (-1, 4))),
)


def world(time=0.0, x=0.0):
    return World(time, SCENARIO, Estimate(np.array([x, 0.0]), np.zeros(2), 0.0))


def trials_with(**settings):
    return Trials(SCENARIO, TrialSettings(**settings))


def test_only_an_arrival_along_the_route_swaps_its_ends():
    trials, routes = trials_with(swap_ends=True), []
    for goal, ending in [(None, "stopped"), ((1, 0), "arrived"), (None, "arrived"), (None, "arrived"), (None, "")]:
        trials.start(world(), "", goal)
        routes.append(trials.status.trip.targets)
        trials.go_on(trials.status.trip, ending)
        trials.end(ending)
    there, back = ((1, 1), (2, 1), (3, 0)), ((2, 1), (1, 1), (0, 0))
    assert routes == [there, ((1, 0),), there, back, there]


def test_a_robot_outside_the_arena_does_not_start():
    assert trials_with().start(world(x=-2), "") == "robot is outside the arena"


def test_autostart_waits_out_a_hindrance_and_starts_once():
    trials = trials_with(autostart=True)
    trials.start_if_due(world(), "waiting")
    assert (trials.status.running, trials.status.reason) == (False, "waiting")
    trials.start_if_due(world(), "")
    assert trials.status.running
    trials.go_on(trials.status.trip, "arrived")
    trials.start_if_due(world(), "")
    assert not trials.status.running


def test_releasing_the_emergency_stop_starts_nothing():
    trials = trials_with(autostart=True)
    trials.set_emergency(True)
    trials.set_emergency(False)
    trials.start_if_due(world(), "")
    assert not trials.status.running


@pytest.mark.parametrize(("ending", "again"), [(None, True), ("arrived", True), ("stopped on request", False)])
def test_a_jump_back_starts_afresh_unless_someone_stopped_the_trip(ending, again):
    trials = trials_with(autostart=True)
    trials.start_if_due(world(50), "")
    if ending:
        trials.end(ending)
    trials.rewind(0)
    trials.start_if_due(world(0.1), "")
    assert not trials.status.running
    trials.start_if_due(world(1), "")
    assert trials.status.running == again


def test_without_a_route_only_a_goal_starts_a_trip():
    trials = Trials(SCENARIO, TrialSettings(autostart=True), routed=False)
    trials.start_if_due(world(), "")
    assert not trials.status.running and "send a goal" in trials.status.reason
    assert trials.start(world(), "", (1, 0)) == ""


@pytest.mark.parametrize(("first", "second"), [((), ((1, 1),)), (((1, 1),), ((2, 2),)), (((1, 1),), ())])
def test_other_waypoints_to_the_same_goal_are_not_taken_for_the_old_trip(first, second):
    trials = trials_with()
    trials.start(world(), "", (3, 0), via=first)
    old = trials.status.trip
    trials.start(world(), "", (3, 0), via=second)
    assert trials.status.trip.targets == (*second, (3, 0))
    assert not old.continues(trials.status.trip)


@pytest.mark.parametrize("status", [BaseStatus(wheels_enabled=False), BaseStatus(lifted=True)])
def test_the_bases_own_stop_ends_the_trip_and_only_a_start_after_it_begins_another(status):
    trials = trials_with(autostart=True)
    trials.start_if_due(world(), "")
    trials.set_base(status)
    assert not trials.status.running and trials.start(world(), "") == trials.status.reason == status.interlock
    trials.set_base(BaseStatus(wheels_enabled=True, lifted=False))
    trials.start_if_due(world(1.0), "")
    assert not trials.status.running
    assert trials.start(world(), "") == ""


@pytest.mark.parametrize(("status", "words"), [(BaseStatus(docked=True), "undock"), (BaseStatus(battery=0.1), "10%")])
def test_the_dock_and_an_empty_battery_refuse_a_new_trip_but_let_a_running_one_be_sent_home(status, words):
    trials = trials_with()
    trials.start(world(), "")
    trials.set_base(status)
    assert trials.start(world(), "", (0, 0)) == ""
    trials.end("stopped")
    assert words in trials.start(world(), "", (1, 0))


def test_a_goal_that_keeps_being_sent_does_not_undo_a_stop_but_another_one_or_a_pause_does():
    def ignored(time, goal=(3, 0)):
        trials.start_if_due(world(time), "")
        return trials.ignores(goal, None)

    trials = trials_with()
    assert not ignored(0) and not ignored(1)
    trials.set_emergency(True)
    trials.set_emergency(False)
    assert all("repeated" in ignored(time) for time in range(2, 30))
    assert not ignored(33)
    trials.halt("taken over")
    assert not ignored(33.5)  # it had been sent only once
    trials.halt("taken over")
    assert ignored(34) and not ignored(35, (3, 1))
