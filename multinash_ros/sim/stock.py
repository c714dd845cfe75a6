"""A lab in which the robot senses as a stock TurtleBot 4 does: by its lidar, its odometry and its place on a map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from multinash_ros.basics.arrays import Array, bearing, length
from multinash_ros.control.base_status import HazardKind
from multinash_ros.scenario.scenario import Scenario
from multinash_ros.sim import lidar
from multinash_ros.sim.crowd import Crowd
from multinash_ros.sim.lab import TICK, Lab
from multinash_ros.sim.odometry import Odometry, in_gap
from multinash_ros.sim.people import Behaviour
from multinash_ros.sim.sensed import Sensed, Sweep

STANDING = 0.05  # m/s, below which legs neither swing nor turn


class Gait(NamedTuple):
    position: Array
    heading: float = 0.0
    walked: float = 0.0  # m

    def to(self, position: Array) -> Gait:
        step = position - self.position
        if length(step) < STANDING * TICK:
            return self._replace(position=position)
        return Gait(position, bearing(step), self.walked + length(step))


def robot_alone(scenario: Scenario) -> Scenario:
    """A lidar reads no names, so to it the scenario's people are strangers too."""
    return replace(scenario, agents=(scenario.robot,))


class StockLab(Lab):
    """Motion capture still watches, for the record."""

    def __init__(
        self, scenario: Scenario, people: Sequence[Behaviour], seed: int = 0, crowd: Crowd | None = None
    ) -> None:
        super().__init__(scenario, people, seed, crowd)
        self.scenario, self._noise = robot_alone(scenario), np.random.default_rng([seed, 2])
        self.odometry = Odometry(self.pose, self._noise)
        self._gaits: dict[int | str, Gait] = {}
        self._swing_legs()

    def advance(self) -> None:
        self.base.surroundings[HazardKind.BUMP] = self.scenario.room.for_people
        super().advance()
        self.odometry.follow(self.pose)
        self._swing_legs()

    def scan(self) -> Sweep:
        legs = [lidar.legs(*gait) for gait in self._gaits.values()]
        ranges = lidar.scan(self.scenario.room, self.pose, legs, self._noise)
        first, increment = (float(np.float32(one)) for one in (lidar.ANGLE_MIN, lidar.INCREMENT))  # as in a LaserScan
        return Sweep(ranges.astype(np.float32), first, increment, lidar.MOUNT)

    def sense(self, watched: Sensed) -> Sensed:
        sweep = self.scan() if self.is_due(lidar.PERIOD) else None
        if in_gap(self.time):
            return Sensed(self.time, sweep=sweep)
        return Sensed(self.time, {self.scenario.robot.name: self.odometry.pose}, None, sweep, self.odometry.correction)

    def _swing_legs(self) -> None:
        everyone: list[tuple[int | str, Array | None]] = [*enumerate(self.positions), *self.strangers.items()]
        self._gaits = {who: self._gaits.get(who, Gait(at)).to(at) for who, at in everyone if at is not None}
