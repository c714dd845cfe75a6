"""The planners of `bench people`: ours, ours with less, and others'."""

from __future__ import annotations

import importlib.util
import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from multinash_ros.control.command import Command
from multinash_ros.encounter.search import ScenarioModes
from multinash_ros.navigator import Navigator, last_frame
from multinash_ros.scenario.scenario import Scenario
from multinash_ros.tracking.world import WALKING

OURS = "ours"
PAPER = "the paper's"
PUBLISHED: dict[str, Any] = {"search": "published", "rule": "frechet", "mpc": "published"}  # as in config/paper.yaml


class TimedNavigator(Navigator):
    """Keeps the time of each new solve of the modes, which on a robot another node spends, and their age: from when
    the old ones stopped fitting the walkers until the new ones are solved."""

    def __init__(self, scenario: Scenario, clock: Callable[[], float] = time.perf_counter) -> None:
        super().__init__(scenario, check_motion=True)
        self.solves, self.ages, self._clock, self._stale = list[float](), list[float](), clock, math.inf

    def step(self, t: float) -> Command:
        command = super().step(t)
        world = last_frame(self).world
        walks = any(person.speed >= WALKING for person in world.cast)
        self._stale = min(self._stale, t) if walks and not self._renewal.fits(world) else math.inf
        return command

    def _renew(self, world: Any, trip: Any) -> None:
        began = self._clock()
        super()._renew(world, trip)
        self.solves.append(self._clock() - began)
        if self._pending:
            self.ages.append(max(world.time - self._stale, 0.0) + self.solves[-1])


class NoGame(Navigator):
    """Our routes, MPC and safety stage, with no modes, and forecasts of constant velocity."""

    def __init__(self, scenario: Scenario) -> None:
        people = (replace(person, goal=None, waypoints=()) for person in scenario.people)
        super().__init__(scenario := replace(scenario, agents=(scenario.robot, *people)), check_motion=True)
        self._modes = ScenarioModes.none(scenario)

    def _renew(self, world: Any, trip: Any) -> None:
        pass


def has_peers() -> bool:
    return importlib.util.find_spec("navground") is not None


def planners() -> dict[str, Callable[[Scenario], Any]]:
    found: dict[str, Callable[[Scenario], Any]] = {
        OURS: TimedNavigator,
        "ours, one fixed mode": lambda scenario: Navigator(scenario, rule="frechet", max_modes=1, check_motion=True),
        "ours, no game": NoGame,
        PAPER: lambda scenario: Navigator(scenario, **PUBLISHED, check_motion=True),
    }
    if has_peers():
        from multinash_ros.bench.peers import Orca

        found["ORCA"] = Orca
    return found
