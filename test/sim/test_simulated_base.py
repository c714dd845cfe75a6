import numpy as np
import pytest
from scenes import agent, scene

from multinash_ros.control.base_status import Hazard, HazardKind
from multinash_ros.scenario.models import TurtleBot4
from multinash_ros.sim.base import Base
from multinash_ros.sim.stock import StockLab
from multinash_ros.space.room import Room


def test_the_base_lags_accelerates_saturates_and_times_out_like_the_real_one():
    base, speeds = Base(TurtleBot4(), np.zeros(5)), []
    base.command(0.0, 1.0, 0.0)
    for tick in range(50):
        base.advance(0.02 * tick, 0.02)
        speeds.append(base.velocity[0])
    assert speeds[:4] == pytest.approx([0, 0, 0, 0.9 * 0.02])
    assert speeds[24] == max(speeds) == pytest.approx(0.306)
    assert speeds[25] < speeds[24] and speeds[-1] == pytest.approx(0)


def driven(base, seconds, began=0.0):
    for tick in range(round(seconds / 0.02)):
        base.command(began + 0.02 * tick, 0.3, 0.0)
        base.advance(began + 0.02 * tick, 0.02)
        yield base.position[0], base.status.hazards


def test_the_emergency_stop_makes_it_deaf():
    base = Base(TurtleBot4(), np.zeros(5))
    *_, (there, _) = driven(base, 1)
    base.wheels_enabled = False
    assert {x for x, _ in driven(base, 1, began=1)} == {there} and base.status.interlock


def test_it_backs_away_from_a_cliff_whatever_it_is_told():
    base = Base(TurtleBot4(), np.zeros(5))
    base.surroundings[HazardKind.CLIFF] = Room(walls=(((0.5, -1), (0.5, 1)),))
    places, hazards = zip(*driven(base, 4))
    met = next(n for n, felt in enumerate(hazards) if felt)
    assert hazards[met] == {Hazard(HazardKind.CLIFF, 0.0)}
    assert max(places) == pytest.approx(0.5 - 0.17, abs=0.01)
    assert min(places[met:]) == pytest.approx(0.5 - 0.17 - 0.08, abs=0.01)


def test_odometry_repeats_exactly_at_rest_and_has_gaps():
    lab, poses = StockLab(scene({"robot": agent("turtlebot4", [1.3, 0.7], [5, 2])}), []), []
    lab.base.command(0.0, 0.2, 0.7)
    while lab.time < 8:
        lab.advance()
        poses.append(lab.sense(lab.watch()).poses.get("robot"))
    assert len(set(poses[100:]) - {None}) == 1 and poses[-1] != poses[0]
    assert poses.count(None) * 0.02 == pytest.approx(0.6, abs=0.03)
