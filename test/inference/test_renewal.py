import numpy as np
import pytest

from multinash_ros import load_scenario
from multinash_ros.inference.renewal import Renewal
from multinash_ros.modes import find
from multinash_ros.tracking.trip import Trip
from multinash_ros.tracking.world import Estimate, World

SCENARIO = load_scenario("head_on")
TRIP = Trip.of(SCENARIO.robot, 1)


def world(time, aside=0.0, robot_aside=0.0):
    robot = Estimate(np.array([-1.5 + 0.28 * time, robot_aside]), np.array([0.28 * (time > 0), 0]), 0.0)
    return World(
        time,
        SCENARIO,
        robot,
        {"human": Estimate(np.array([5.5 - 1.2 * time, aside]), np.array([-1.2 * (time > 0), 0]), np.pi)},
    )


@pytest.fixture
def filtered(monkeypatch):
    run, runs = find.run_filter, []
    monkeypatch.setattr(find, "run_filter", lambda *arguments: runs.append(arguments[1]) or run(*arguments))
    return runs


@pytest.fixture
def renewal(filtered):
    renewal = Renewal(SCENARIO, find.ModeSettings())
    renewal.first()
    filtered.clear()
    renewal.solve(world(0.0), TRIP)
    return renewal


def test_modes_go_on_from_the_live_state_without_the_filter(renewal, filtered):
    now = world(2.0, aside=0.1)
    assert not renewal.due(world(0.5), TRIP) and renewal.due(now, TRIP)
    modes = renewal.solve(now, TRIP)
    assert [mode.label for mode in modes] == ["right", "left"] and not filtered
    for mode in modes:
        assert mode.states[0, 1, :2] == pytest.approx(now.people["human"].position)
        assert np.linalg.norm(mode.states[:, 0, :2] - mode.states[:, 1, :2], axis=1).min() > 0.8 - 1e-4
    assert renewal.fits(now)


def test_a_mode_that_can_no_longer_be_played_is_dropped(renewal):
    for now in (world(2.0), world(4.0, aside=0.5, robot_aside=-0.4)):
        renewal.due(now, TRIP)
        modes = renewal.solve(now, TRIP)
    assert [mode.label for mode in modes] == ["right"]


def test_a_new_goal_runs_the_filter(renewal, filtered):
    modes = renewal.solve(world(1.0), Trip((-1.2, 0.0), ((-1.2, 4.0),), 1))
    assert filtered and modes[0].states[-1, 0, 1] > 2


def test_the_papers_modes_are_computed_once_for_each_goal_by_its_filter(filtered):
    renewal = Renewal(SCENARIO, find.ModeSettings(search="published"), once=True)
    written = renewal.first()
    assert renewal.due(world(0.0), TRIP) and list(renewal.solve(world(0.0, aside=0.2), TRIP)) == list(written)
    assert not renewal.due(world(3.0, aside=2.0), TRIP)
    elsewhere = Trip((-1.2, 0.0), ((-1.2, 4.0),), 1)
    assert renewal.due(world(3.0), elsewhere) and renewal.solve(world(3.0), elsewhere).goal == (-1.2, 4.0)
    assert [len(run) for run in filtered] == [50, 50]
