"""Where a person is really heading, how sure that is, and how much of the avoidance they are seen to take."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from multinash_ros.basics.arrays import (
    POSITION,
    Array,
    arc_lengths,
    bearing,
    cross,
    direction,
    length,
    point_at,
    sample,
    wrap,
)
from multinash_ros.encounter.modes import ScenarioMode
from multinash_ros.encounter.references import AFTER
from multinash_ros.encounter.turns import snug
from multinash_ros.scenario.scenario import Agent, Scenario
from multinash_ros.tracking.world import WALKING, Estimate

SETTLING = 0.6  # s in which a walker who is off course turns back toward their goal
STRIDE = 0.25  # s over which the heading is averaged, since a walker sways
TRUST = 0.5  # the share of the margin that is waived for one who has made half the room
OFF_COURSE = 1.0  # rad; a walker further off than this is going somewhere else
ON_PATH, JOINING = 0.6, 2.0  # m from a mode's path within which a walker is on it, and along it in which they join it
MOMENTUM = 0.8  # s for which a walker's own motion says more than a mode
SEEN, UNSEEN = 2000.0, 100_000.0  # the reluctance of one who has made half the room, and none


@dataclass(frozen=True, eq=False)
class Forecast:
    path: Array  # (times, 2)
    margin: Array  # (times,) m, for the error of the path
    reluctance: float  # a factor on their weights in the game: the higher, the less they are counted on to give way


class Forecaster:
    """Follows one person through one approach."""

    def __init__(self, agent: Agent, clearance: float, spread: float) -> None:
        self._goal, self._clearance, self._spread = agent.goal, clearance, spread
        self._velocity, self._time = np.zeros(2), 0.0  # averaged over a stride
        self._line: tuple[Array, Array] | None = None  # where, and in which direction, they were first walking

    def follow(self, time: float, person: Estimate) -> None:
        """At every step, also while no forecast is wanted."""
        if person.speed < WALKING:
            self._line = None
            return
        share = 1.0 if self._line is None else 1 - math.exp(-abs(time - self._time) / STRIDE)
        self._velocity, self._time = self._velocity + share * (person.velocity - self._velocity), time
        if self._line is None or abs(wrap(bearing(self._velocity) - bearing(self._line[1]))) > OFF_COURSE:
            self._line = person.position, direction(bearing(self._velocity))

    def forecast(self, person: Estimate, side: int, times: Array) -> Forecast:
        if self._line is None:
            return Forecast(person.ahead(np.minimum(times, 1.0)), np.zeros(len(times)), UNSEEN)
        given_way = -side * cross(self._line[1], person.position - self._line[0])
        willing = min(max(2 * given_way / self._clearance, SEEN / UNSEEN), 1)
        margin = self._spread * (1 - TRUST * willing) * min(person.speed, 1.0) * times
        return Forecast(self._path(person, times), margin, SEEN / willing)

    def _path(self, person: Estimate, times: Array) -> Array:
        heading = bearing(self._velocity)
        if self._goal is None or length(self._goal - person.position) < self._clearance:
            return person.position + person.speed * times[:, None] * direction(heading)
        turn = wrap(bearing(self._goal - person.position) - heading)
        turn *= min(max(2 - abs(turn) / (OFF_COURSE / 2), 0), 1)
        headings = heading + turn * (1 - np.exp(-times[1:] / SETTLING))
        steps = person.speed * (times[1:] - times[:-1])[:, None] * direction(headings)
        return person.position + np.cumsum(np.vstack([np.zeros(2), steps]), axis=0)


def through_the_room(forecast: Forecast, mode: ScenarioMode, agent: int, scenario: Scenario, times: Array) -> Forecast:
    """Where the room shapes a person's way, at a bottleneck or where the forecast meets a wall, their path in a mode
    takes over from their motion. One who leads keeps their pace on it, and one who gives way halts where it does."""
    room, first, expected = scenario.room.for_people, mode.first[agent - 1], mode.states[:, agent, POSITION]
    if not (first or (len(room.features) and room.cut_by(forecast.path))):
        return forecast
    here, way = forecast.path[0], arc_lengths(forecast.path)
    ahead = expected[length(expected - here).argmin() :]
    if length(ahead[0] - here) > ON_PATH or not (first or arc_lengths(ahead)[-1] > ON_PATH):
        return forecast
    path = sample(ahead, times / scenario.dt) if first == AFTER else point_at(ahead, way)
    path += (here - path[0]) * np.exp(-arc_lengths(path) / JOINING)[:, None]
    margin = np.full(len(times), snug(scenario) - scenario.clearance) if first else forecast.margin
    own = np.exp(-((times / MOMENTUM) ** 2))[:, None]
    return replace(forecast, path=path + own * (forecast.path - path), margin=margin)
