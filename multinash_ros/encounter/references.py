"""What each agent would do alone: follow a route through the room, at a steady speed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import casadi as ca
import numpy as np

from multinash_ros.basics.arrays import (
    HEADING,
    POSITION,
    SPEED,
    STATE_SIZE,
    Array,
    Point,
    X,
    Y,
    arc_lengths,
    bearing,
    length,
    sample,
    wrap,
)
from multinash_ros.basics.kernel import Kernel, stocked, symbols
from multinash_ros.scenario.scenario import Agent, Scenario
from multinash_ros.space.floor import Floor
from multinash_ros.space.room import Room
from multinash_ros.space.routes import other_ways, route, windings

OTHER_WAYS = 2  # for one agent, at most
BEFORE, AFTER = 1, -1
DISTINCT = 0.3  # m by which two references must differ before the game ends


@dataclass(frozen=True, eq=False)
class Way:
    corners: Array  # (n, 2)
    detour: float = 0.0  # m beyond the agent's best way, or their worth in waiting
    label: str = ""  # what tells it from the agent's other ways
    goal: tuple[str, float] = ("", 0.0)  # which of a person's possible goals it leads to, and its log-odds
    pauses: tuple[tuple[float, float], ...] = ()  # m along it, and s
    first: int = 0  # of a person: BEFORE or AFTER the robot through a bottleneck
    turn: str = ""  # that in words, for the one who goes first
    halted: bool = False  # whether the agent stands at its start

    def states(self, speed: float, times: Array, heading: float) -> Array:
        """(times, 5)."""
        walked, resting = times, np.zeros(len(times), bool)
        for metres, seconds in self.pauses:
            since = walked - metres / speed - 1e-6
            walked, resting = walked - np.clip(since, 0, seconds), resting | ((since > 0) & (since < seconds))
        states = follow(self.corners, speed, walked, heading)
        states[resting, SPEED] = 0.0
        return states


def floor_of(scenario: Scenario, agent: Agent) -> Floor:
    """A point, which is the paper's agent, leaves round obstacles to the game."""
    room = scenario.room if agent is scenario.robot else scenario.room.for_people
    if agent.model.radius:
        return Floor(room, agent.model.radius)
    return Floor(replace(room, obstacles=()) if room.obstacles else room, scenario.clearance / 4)


def best_way(scenario: Scenario, agent: Agent) -> Way:
    return Way(_joined(_legs(floor_of(scenario, agent), agent)))


def ways(scenario: Scenario, agent: Agent) -> list[Way]:
    """The best way, and those that part from it while the game lasts."""
    floor = floor_of(scenario, agent)
    legs, reach = _legs(floor, agent), agent.speed * scenario.duration
    best, others, travelled = _joined(legs), [], 0.0
    for n, leg in enumerate(legs):
        if travelled < reach:
            parting = other_ways(floor, leg, OTHER_WAYS, reach - travelled)
            others += [_joined([*legs[:n], other, *legs[n + 1 :]]) for other in parting]
        travelled += arc_lengths(leg)[-1]

    found, times = [best], np.linspace(0, scenario.duration, 50)
    for other in sorted(others, key=lambda way: arc_lengths(way)[-1]):
        first, *rest = (follow(way, agent.speed, times)[:, POSITION] for way in (other, *found))
        if len(found) <= OTHER_WAYS and all(length(first - path).max() > DISTINCT for path in rest):
            found.append(other)
    labels = _labels(floor.room, agent.name, found)
    return [Way(way, max(arc_lengths(way)[-1] - travelled, 0.0), label) for way, label in zip(found, labels)]


def follow(route: Sequence[Point] | Array, speed: float, times: Array, heading: float = 0.0) -> Array:
    """States (times, 5) that run along a route and wait at its end. Their headings turn on from `heading`."""
    points = np.array(route, float)
    points = points[np.concatenate([[True], length(points[1:] - points[:-1]) > 1e-9])]
    states = np.zeros((len(times), STATE_SIZE))
    states[:, POSITION], states[:, HEADING] = points[0], heading
    if len(points) > 1:
        marks, travelled = arc_lengths(points), speed * times
        index = np.interp(travelled, marks, np.arange(len(points)))
        headings = np.concatenate([[heading], bearing(points[1:] - points[:-1])])
        headings = heading + wrap(headings[1:] - headings[:-1]).cumsum()
        states[:, POSITION] = sample(points, index)
        states[:, HEADING] = headings[np.minimum(index.astype(int), len(headings) - 1)]
        states[:, SPEED] = speed * (travelled <= marks[-1] * (1 + 1e-9))
    return states


def states_along(paths: Array, dt: float, heading: Array) -> Array:
    """States (..., time, agents, 5) that follow (..., time, agents, 2) positions, turning on from `heading`."""
    steps = np.empty(paths.shape)
    steps[..., :-1, :, :] = paths[..., 1:, :, :] - paths[..., :-1, :, :]
    steps[..., -1, :, :] = steps[..., -2, :, :]
    return _stride()(heading[..., None], paths.swapaxes(-2, -3), steps.swapaxes(-2, -3), dt)[1].swapaxes(-2, -3)


@stocked()
def _stride() -> Kernel:
    """Carries the heading, which stays as it is while the agent hardly moves."""
    before, position, step, dt = arguments = symbols(1, 2, 2, 1)
    speed, turn = ca.norm_2(step) / dt, ca.atan2(step[Y], step[X]) - before
    heading = before + (speed > 0.02) * (turn - 2 * np.pi * ca.floor(turn / (2 * np.pi) + 0.5))
    return Kernel(arguments, [heading, ca.vertcat(position, heading, speed, 0)], carries=True)


def _legs(floor: Floor, agent: Agent) -> list[Array]:
    """A leg that has no way stays straight, and the game then says what blocks it."""
    routes = [(ends, route(floor, *ends)) for ends in pairwise(np.array(agent.route, float))]
    return [np.array(ends) if corners is None else corners for ends, corners in routes]


def _joined(legs: list[Array]) -> Array:
    return np.vstack([legs[0][:1], *(leg[1:] for leg in legs)])


def _labels(room: Room, agent: str, ways: list[Array]) -> list[str]:
    """Of landmarks that all ways pass alike, such as a table's legs, only the first is named."""
    turns = np.array([windings(room, way, ways[0]) for way in ways])
    telling = np.flatnonzero(turns.any(axis=0))
    named = {tuple(turns[:, mark]): room.landmarks[0][mark] for mark in telling[::-1]}
    return [
        ", ".join(f"{agent} {'right' if sides[n] == max(sides) else 'left'} of {name}" for sides, name in named.items())
        for n in range(len(ways))
    ]
