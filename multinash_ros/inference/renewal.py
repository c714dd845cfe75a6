"""Keeping the modes true to life: when to solve the game again, and from what."""

from __future__ import annotations

import contextlib
from dataclasses import replace

import numpy as np

from multinash_ros.basics.arrays import HEADING, POSITION, length, wrap
from multinash_ros.basics.errors import NoModeError
from multinash_ros.encounter.game import ScenarioGame, games
from multinash_ros.encounter.search import Live, ScenarioModes, search
from multinash_ros.inference.goals import Goals
from multinash_ros.inference.live import lenient, live_games, offstage
from multinash_ros.modes.find import ModeSettings
from multinash_ros.scenario.scenario import Scenario
from multinash_ros.tracking.trip import Trip
from multinash_ros.tracking.world import WALKING, World

DRIFT = 0.6  # clearances from where a mode expects an agent
ALIKE = 0.05  # m, m/s and rad, within which a trip begins as its scenario says
HALTING = 0.3  # s
REST, RETRY = 0.2, 1.0  # s between solves, and after one that found nothing


class Renewal:
    def __init__(self, scenario: Scenario, settings: ModeSettings, once: bool = False) -> None:
        """With `once`, as in the paper, only a new trip or goal gets new modes."""
        self._scenario = scenario
        self._settings = settings
        self._once = once
        self._goals: dict[str, Goals] = {}  # of all who are there and have been in the cast
        self._trip: Trip | None = None
        self._modes = self._written = ScenarioModes.none(scenario)
        self._tried = self._found = -np.inf  # when a solve was last tried, and when the modes were found
        self._walked = self._failed = False  # at that try

    def first(self, saved: ScenarioModes | None = None) -> ScenarioModes:
        """The modes of the scenario as it is written. Where it has none, the robot still has its route."""
        with contextlib.suppress(NoModeError):
            self._written = saved or search(
                self._scenario, list(map(lenient, games(self._scenario))), self._settings, seed=0
            )
        return self._written

    def due(self, world: World, trip: Trip) -> bool:
        """To be asked at every step, since it also watches where people go."""
        if world.robot is None:
            return False
        for name, goals in self._goals_in(world).items():
            goals.watch(world.time, world.people.get(name))
        if self._trip is None or trip.number != self._trip.number or world.time < self._tried:
            return True
        if trip.goal != self._trip.goal:
            return world.time - self._tried >= RETRY
        if self._once:
            return self._failed and world.time - self._tried >= RETRY
        rest, turns = RETRY if self._failed else REST, any(any(mode.first) for mode in self._modes)
        if not (self._walked or _anyone_walks(world)):  # the robot goes by its route, unless it is giving way
            rest = RETRY if turns else max(RETRY, self._scenario.duration / 2)
        # To halt at a bottleneck is to say something, even where a mode has them stand.
        halted = turns and any(HALTING < p.stood < world.time - self._tried + HALTING for p in world.cast)
        return world.time - self._tried >= rest - 1e-6 and (self._failed or halted or not self.fits(world))

    def solve(self, world: World, trip: Trip) -> ScenarioModes:
        """Raises `NoModeError` where there is none; the caller keeps the modes that it has."""
        setting_out = self._trip is None or trip.number != self._trip.number
        if setting_out or world.time < self._tried:
            self._modes, self._found = self._written, world.time
        self._trip, self._tried, self._walked = trip, world.time, setting_out or _anyone_walks(world)
        self._failed, now = True, live_games(world, trip, self._goals_in(world), setting_out)
        near_enough = self._once and trip.goal == self._written.goal and self.fits(world)
        if setting_out and (near_enough or (world.scenario == self._scenario and self._is_as_written(now[0], trip))):
            self._modes = replace(self._written)
        else:
            live = Live(trip.goal, self._modes, world.time - self._found)
            self._modes = search(world.scenario, now, self._settings, 0, live)
        self._failed, self._found = False, world.time
        return self._modes

    def fits(self, world: World) -> bool:
        """Whether everyone is about where some mode expects them, and the modes have time left."""
        index = (world.time - self._found) / self._scenario.dt
        if not self._modes or self._modes.scenario.names != world.scenario.names or index > 0.5 * self._scenario.steps:
            return False
        expected = np.array([mode.states[max(round(index), 0), :, POSITION] for mode in self._modes])
        seen = [estimate and estimate.position for estimate in (world.robot, *world.among(world.scenario))]
        actual = np.array([offstage(self._scenario, n) if at is None else at for n, at in enumerate(seen)])
        return bool(length(expected - actual).max(axis=1).min() <= DRIFT * self._scenario.clearance)

    def _goals_in(self, world: World) -> dict[str, Goals]:
        kept = {name: goals for name, goals in self._goals.items() if name in world.people}
        self._goals = {agent.name: Goals(agent) for agent in world.scenario.people} | kept
        return self._goals

    def _is_as_written(self, game: ScenarioGame, trip: Trip) -> bool:
        written = [mode.game for mode in self._written if mode.game and mode.game.label == game.label]
        if not written or trip.goal != self._written.goal:
            return False
        offsets = np.concatenate([[game.start - written[0].start], game.reference - written[0].reference])
        offsets[..., HEADING] = wrap(offsets[..., HEADING])
        return bool(np.abs(offsets[0]).max() < ALIKE and np.abs(offsets[..., POSITION]).max() < ALIKE)


def _anyone_walks(world: World) -> bool:
    return any(person.speed >= WALKING for person in world.cast)
