"""Who is where."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from multinash_ros.basics.arrays import Array, dot, length, wrap
from multinash_ros.basics.placement import Placement
from multinash_ros.scenario.scenario import Agent, Scenario

WALKING = 0.2  # m/s; anyone slower stands


@dataclass(frozen=True, eq=False)
class Estimate:
    position: Array  # (2,)
    velocity: Array  # (2,)
    heading: float
    age: float = 0.0  # s since the last usable pose
    stood: float = 0.0  # s since they last walked

    @cached_property
    def speed(self) -> float:
        return float(length(self.velocity))

    def ahead(self, times: Array) -> Array:
        """Positions (times, 2) at constant velocity."""
        return self.position + times[:, None] * self.velocity

    def placed(self, frame: Placement) -> Estimate:
        if not any(frame):
            return self
        position, velocity = frame.placed(self.position), frame.turned(self.velocity)
        return replace(self, position=position, velocity=velocity, heading=wrap(self.heading + frame.yaw))


@dataclass(frozen=True, eq=False)
class Sight:
    """What the lidar shows at this moment, whatever it is."""

    points: Array = field(default_factory=lambda: np.zeros((0, 2)))  # those within a few steps of the robot
    corners: Array = field(default_factory=lambda: np.zeros((0, 2)))  # behind which someone could be hidden


@dataclass(frozen=True, eq=False)
class World:
    time: float
    scenario: Scenario  # as it stands now: its people are the cast, and its room holds what the lidar has found
    robot: Estimate | None
    people: Mapping[str, Estimate] = field(default_factory=dict)  # all who are there, in the cast or not
    trouble: str = ""  # why the robot must not move
    twist: tuple[float, float] | None = None  # the robot's last command, while that holds
    sight: Sight = field(default_factory=Sight)
    speed_limit: float = math.inf  # m/s

    @cached_property
    def positions(self) -> Array:
        """(people, 2)"""
        return np.array([person.position for person in self.people.values()]).reshape(-1, 2)

    @cached_property
    def velocities(self) -> Array:
        """(people, 2)"""
        return np.array([person.velocity for person in self.people.values()]).reshape(-1, 2)

    @property
    def cast(self) -> list[Estimate]:
        """Those of the game's players who are there."""
        return [person for person in self.among(self.scenario) if person]

    def among(self, scenario: Scenario) -> tuple[Estimate | None, ...]:
        """A scenario's people, in its order. Modes may be of an earlier cast, so some may have gone."""
        return tuple(self.people.get(agent.name) for agent in scenario.people)

    def some(self, chosen: Array) -> Iterator[tuple[Agent, Estimate]]:
        """Those who are marked in (people,)."""
        names = list(self.people)
        return ((self.scenario.person(names[n]), self.people[names[n]]) for n in np.flatnonzero(chosen))


def closest_approach(offset: Array, velocity: Array) -> tuple[float, float]:
    """When, from now on, a moving offset is shortest, and its length then."""
    time = max(0.0, float(-dot(offset, velocity) / max(dot(velocity, velocity), 1e-9)))
    return time, float(length(offset + time * velocity))
