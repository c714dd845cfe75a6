"""The values that pass between stages: who is where, where the robot is going, and what it is told to do."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from multinash_ros.arrays import Array, Point, bearing, direction, dot, length
from multinash_ros.scenario import Agent

WALKING = 0.2  # m/s; anyone slower stands
WAYPOINT_REACH = 0.4  # m


@dataclass(frozen=True, eq=False)
class Estimate:
    position: Array  # (2,)
    velocity: Array  # (2,)
    heading: float
    age: float = 0.0  # s since the last usable pose

    @property
    def speed(self) -> float:
        return float(length(self.velocity))

    def ahead(self, times: Array) -> Array:
        """Positions (times, 2) at constant velocity."""
        return self.position + times[:, None] * self.velocity


@dataclass(frozen=True, eq=False)
class World:
    time: float
    robot: Estimate | None
    people: tuple[Estimate | None, ...]  # in the scenario's order; None for one who is not there
    trouble: str = ""  # why the robot must not move


@dataclass(frozen=True)
class Command:
    linear: float = 0.0  # m/s
    angular: float = 0.0  # rad/s
    reason: str = ""  # why this is a stop or an escape; empty for the MPC's own command


@dataclass(frozen=True)
class Trip:
    origin: Point  # of the current leg
    targets: tuple[Point, ...]  # the waypoints still ahead, then the goal
    number: int = 0

    @staticmethod
    def of(robot: Agent, number: int = 0) -> Trip:
        return Trip(robot.start, robot.route[1:], number)

    @property
    def goal(self) -> Point:
        return self.targets[-1]

    @property
    def course(self) -> Array:
        """The unit vector along the current leg."""
        return direction(bearing(np.subtract(self.targets[0], self.origin)))

    def begun_at(self, position: Array) -> Trip:
        return replace(self, origin=(float(position[0]), float(position[1])))

    def advanced(self, position: Array) -> Trip:
        """Without the next waypoint, if the robot has reached it or is level with it."""
        remaining = self.targets[0] - position
        if len(self.targets) > 1 and (length(remaining) < WAYPOINT_REACH or dot(remaining, self.course) < 0):
            return Trip(self.targets[0], self.targets[1:], self.number)
        return self


def closest_approach(offset: Array, velocity: Array) -> tuple[float, float]:
    """When, from now on, a moving offset is shortest, and its length then."""
    time = max(0.0, float(-dot(offset, velocity) / max(dot(velocity, velocity), 1e-9)))
    return time, float(length(offset + time * velocity))
