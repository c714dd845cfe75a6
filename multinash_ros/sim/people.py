"""Simulated people: scripted ways of meeting a robot."""

from __future__ import annotations

from dataclasses import replace
from typing import Protocol

import numpy as np

from multinash_ros.basics.arrays import (
    HEADING,
    POSITION,
    Array,
    arc_lengths,
    cross,
    direction,
    dot,
    length,
    point_at,
    resampled,
)
from multinash_ros.encounter.references import AFTER, Way, best_way, follow, ways
from multinash_ros.encounter.turns import turns
from multinash_ros.scenario.scenario import Agent, Scenario
from multinash_ros.sim.base import Base

STYLES = {
    "right": "yields to their right",
    "left": "yields to their left",
    "straight": "never yields",
    "switch": "yields to their right, and then to their left after all",
    "stop": "stops in the robot's way for 10 s",
    "mirror": "copies the robot's sideways moves for a while",
    "waits": "stands aside at a bottleneck until the robot is through",
    "other_way": "takes their second-best way through the room",
}
NOTICE, SECOND_THOUGHTS, LAST_MOMENT = 4.5, 2.8, 1.5  # s before the meeting
ASIDE, STANDING = 0.5, 10.0  # m, s
SIDESTEP, ACCELERATION = 0.5, 2.0  # m/s, m/s²
PERSONAL_SPACE = 0.6  # m between centres, within which a courteous person does not walk on


class Behaviour(Protocol):
    def advance(self, time: float, dt: float, robot: Base) -> Array | None:
        """Where the person is at `time + dt`; None while they cannot be seen."""


class Walker:
    """Walks a way through the room, with a sideways offset that depends on the style."""

    def __init__(self, scenario: Scenario, agent: Agent, style: str) -> None:
        self._agent, self._room = agent, scenario.room.for_people
        self._style = style if agent.goal else "straight"  # one with nowhere to go just stands
        self._robots_way = resampled(best_way(scenario, scenario.robot).corners, 0.05)
        way = _way(scenario, agent, style)
        self._route, self._waits_at = way.corners, way.pauses[-1][0] if way.first == AFTER else np.inf
        self._route_length = arc_lengths(self._route)[-1]
        self._travelled, self._speed, self._offset = 0.0, agent.speed, 0.0  # the offset is to the left
        self._nearest = np.inf  # the least time to the meeting so far
        self._mirrored, self._stood = 0.0, 0.0
        self._detour = 0.0  # the side on which they go around a robot that blocks them

    def advance(self, time: float, dt: float, robot: Base) -> Array:
        on_route, ahead, left = self._frame()
        to_robot = robot.position - on_route
        along, across = dot(to_robot, ahead), cross(ahead, to_robot)
        if along > 0:
            self._nearest = min(self._nearest, along / max(self._agent.speed - dot(robot.velocity, ahead), 0.05))

        stands = self._style == "stop" and self._nearest < LAST_MOMENT and self._stood < STANDING
        self._stood += dt * stands
        stands = stands or self._is_waiting(robot)
        in_the_way = along > 0 and abs(across - self._offset) < PERSONAL_SPACE and self._style != "straight"
        brakes = in_the_way and along < PERSONAL_SPACE + 0.3 + self._speed**2 / ACCELERATION
        if brakes and not stands:
            self._detour = np.copysign(1.0, self._offset - across)
        wanted = across + self._detour * (PERSONAL_SPACE + 0.05) if self._detour else self._wanted_offset(across)
        wanted, halts = wanted if along > -0.5 else 0.0, stands or brakes
        self._speed += np.clip((0 if halts else self._agent.speed) - self._speed, -ACCELERATION * dt, ACCELERATION * dt)
        self._travelled = min(self._travelled + self._speed * dt, self._route_length)

        # A sidestep ends where the room does, now or just ahead.
        on_route, ahead, left = self._frame()
        offsets = np.linspace(wanted, 0, 11)
        lanes = on_route + offsets[:, None, None] * left + np.linspace(0, 1.2, 7)[:, None] * ahead
        fits = self._room.free_space(lanes).min(axis=1) > self._agent.model.radius
        wanted = offsets[fits.argmax()] if fits.any() else 0.0
        self._offset += dt * np.clip(2.5 * (wanted - self._offset), -SIDESTEP, SIDESTEP)
        return on_route + self._offset * left

    def _is_waiting(self, robot: Base) -> bool:
        if self._travelled < self._waits_at - self._speed**2 / (2 * ACCELERATION):
            return False
        places = robot.position, point_at(self._route, np.array(self._waits_at))
        progress, abreast = (length(self._robots_way - place).argmin() for place in places)
        return bool(progress < abreast - 2)

    def _frame(self) -> tuple[Array, Array, Array]:
        """The point on the route, and unit vectors ahead and to the left that turn smoothly at its corners."""
        states = follow(self._route, 1.0, np.maximum(self._travelled + np.linspace(-0.5, 0.5, 11), 0))
        heading = states[:, HEADING].mean()
        return states[5, POSITION], direction(heading), direction(heading + np.pi / 2)

    def _wanted_offset(self, robot_across: float) -> float:
        if self._nearest > NOTICE or self._style in ("straight", "stop", "waits", "other_way"):
            return 0.0
        if self._style == "mirror":
            self._mirrored = float(np.clip(robot_across, -1, 1)) if self._nearest > LAST_MOMENT else self._mirrored
            return self._mirrored
        switched = self._style == "switch" and self._nearest < SECOND_THOUGHTS
        return ASIDE if self._style == "left" or switched else -ASIDE


def _way(scenario: Scenario, agent: Agent, style: str) -> Way:
    best = best_way(scenario, agent)
    if style == "waits":
        pair = replace(scenario, agents=(scenario.robot, agent))
        return next((own for _, own in turns(pair, (best_way(pair, pair.robot), best)) if own.first == AFTER), best)
    return ways(scenario, agent)[:2][-1] if style == "other_way" else best


def walkers(scenario: Scenario, style: str) -> list[Behaviour]:
    return [Walker(scenario, agent, style) for agent in scenario.people]
