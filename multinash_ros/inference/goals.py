"""Where a person may be going: to the scenario's goal, through a door on the robot's way, or just onward."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from multinash_ros.basics.arrays import (
    Array,
    Point,
    arc_lengths,
    as_point,
    bearing,
    direction,
    length,
    nearest_on_segment,
)
from multinash_ros.encounter.references import floor_of
from multinash_ros.scenario.scenario import Agent, Scenario
from multinash_ros.space.floor import Floor
from multinash_ros.space.routes import route
from multinash_ros.tracking.world import WALKING, Estimate

SCRIPTED, DOOR = 2.5, 1.0  # log-odds against walking on
REGRET = 0.3  # m walked in vain for a goal, which make it e times less likely
UNLIKELY = 1.5  # log-odds against the likeliest goal, from which one is dropped
MEMORY, CRUMB = 3.0, 0.25  # m of the path so far, and between its points
SLOWING = 4.0  # s in which a slower walk becomes a person's pace
PATIENCE = 20.0  # s for which one who stands is still on their way
FAN = np.radians(np.arange(-60, 61, 5))  # from a walker's heading, in which a way on is looked for


@dataclass(frozen=True)
class Goal:
    targets: tuple[Point, ...]  # the waypoints still ahead, then the goal
    log_odds: float
    words: str


class Goals:
    """Follows one person. A goal is as likely as their last steps were useful for getting there."""

    def __init__(self, agent: Agent) -> None:
        self._agent = agent
        self._path: deque[Array] = deque(maxlen=round(MEMORY / CRUMB))
        self.pace, self._time = 0.0, 0.0  # m/s, at which they walk when nothing holds them up

    def watch(self, time: float, person: Estimate | None) -> None:
        elapsed, self._time = abs(time - self._time), time
        if person is None or person.stood > PATIENCE or (self._path and length(person.position - self._path[-1]) > 2):
            self._path.clear()
            self.pace = 0.0
        if person and (not self._path or length(person.position - self._path[-1]) > CRUMB):
            self._path.append(person.position)
        if person and person.speed >= WALKING:
            time_constant = 0.3 if person.speed > self.pace else SLOWING
            share = 1 - math.exp(-elapsed / time_constant) if len(self._path) > 2 else 1.0
            self.pace += share * (min(person.speed, 0.9 * self._agent.model.max_speed) - self.pace)

    def likely(self, scenario: Scenario, person: Estimate, doors: Sequence[Array]) -> list[Goal]:
        """The likeliest first, with the odds against that. `doors` are ways (2, 2) through the robot's bottlenecks."""
        goals = sorted(self._all(scenario, person, doors), key=lambda goal: -goal.log_odds)
        kept = [replace(goal, log_odds=goal.log_odds - goals[0].log_odds) for goal in goals]
        return [goal for goal in kept if goal.log_odds > -UNLIKELY][: 2 if doors else 1]

    def _all(self, scenario: Scenario, person: Estimate, doors: Sequence[Array]) -> Iterator[Goal]:
        floor = floor_of(scenario, self._agent)
        name, targets = self._agent.name, self._agent.route[1:] if self._agent.goal else ()
        regrets = [self._regret(floor, person, np.array(target)) for target in targets]
        scripted = SCRIPTED - min(regrets, default=np.inf) / REGRET
        if scripted > -np.inf:
            next_ = next(n for n, regret in enumerate(regrets) if regret < min(regrets) + REGRET / 3)
            yield Goal(targets[next_:], scripted, f"{name} heads for their goal")
        velocity = person.velocity if person.speed >= WALKING else self.pace * direction(person.heading)
        onward = _onward(floor, person.position, scenario.duration * velocity)
        yield Goal((as_point(onward),), 0.0, f"{name} walks on")
        for ends in doors if scripted < DOOR else ():
            if length(ends - nearest_on_segment(ends, person.position, onward)).max() > CRUMB:
                far, near = sorted(ends, key=lambda end: -length(end - person.position))
                beyond = _onward(floor, far, MEMORY * direction(bearing(far - near)))
                yield Goal((as_point(beyond),), DOOR - self._regret(floor, person, beyond) / REGRET, f"{name} turns in")

    def _regret(self, floor: Floor, person: Estimate, target: Array) -> float:
        """The last steps and the next, less what they have brought the person nearer."""
        step = person.velocity * min(0.5, length(target - person.position) / max(person.speed, WALKING) / 2)
        ahead = person.position + step * (floor.along(person.position, person.position + step).min() > -1)
        then, now = (route(floor, place, target) for place in (self._path[0], ahead))
        if then is None or now is None or length(target - person.position) < CRUMB:
            return np.inf
        walked = np.array([*list(self._path)[::3], person.position, ahead])
        return float(arc_lengths(walked)[-1] + arc_lengths(now)[-1] - arc_lengths(then)[-1])


def _onward(floor: Floor, start: Array, wish: Array) -> Array:
    """The point in view that is nearest to `start` + `wish`: in a room, its end."""
    points = start + np.linspace(0, length(wish), 100)[:, None, None] * direction(bearing(wish) + FAN)
    ease = floor.ease(points)
    in_view = points[np.logical_and.accumulate(ease >= np.minimum(ease[0], 0), axis=0)]
    return in_view[length(in_view - start - wish).argmin()]
