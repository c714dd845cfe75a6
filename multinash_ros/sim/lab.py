"""A simulated lab: a base, people, and motion capture that sees them with a little noise."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from multinash_ros.basics.arrays import Array
from multinash_ros.basics.placement import Placement
from multinash_ros.encounter.game import ScenarioGame
from multinash_ros.scenario.scenario import Scenario
from multinash_ros.sim.base import Base
from multinash_ros.sim.crowd import Crowd
from multinash_ros.sim.people import Behaviour
from multinash_ros.sim.sensed import Pose, Sensed

TICK = 0.02  # s
NOISE = 0.001  # m and rad
REPORTS = 0.1  # s between those of the crowd


class Lab:
    def __init__(
        self, scenario: Scenario, people: Sequence[Behaviour], seed: int = 0, crowd: Crowd | None = None
    ) -> None:
        self.base, self.time = Base(scenario.robot.model, ScenarioGame.of(scenario).start[0]), 0.0
        self.scenario = scenario  # as far as a navigator can follow it with this lab's senses
        self._names, self._people, self._crowd, self._rng = scenario.names, people, crowd, np.random.default_rng(seed)
        self._move_people(0.0)

    @property
    def pose(self) -> Placement:
        """The robot's true one."""
        x, y = self.base.position.tolist()
        return Placement(x, y, self.base.heading)

    def advance(self) -> None:
        self.base.advance(self.time, TICK)
        self._move_people(TICK)
        self.time = round(self.time + TICK, 9)

    def capture(self) -> dict[str, Pose]:
        """The poses of all agents who can be seen."""
        x, y, heading = (np.r_[self.base.position, self.base.heading] + self._rng.normal(0, NOISE, 3)).tolist()
        poses: dict[str, Pose] = {self._names[0]: (x, y, heading)}
        for name, position in zip(self._names[1:], self.positions):
            if position is not None:
                x, y = (position + self._rng.normal(0, NOISE, 2)).tolist()
                poses[name] = x, y, None
        return poses

    def watch(self) -> Sensed:
        """All that motion capture reports at this tick."""
        reports = self._crowd is not None and self.is_due(REPORTS)
        return Sensed(self.time, self.capture(), self.strangers if reports else None)

    def sense(self, watched: Sensed) -> Sensed:
        """What the robot is told at this tick."""
        return watched

    def is_due(self, period: float) -> bool:
        return round(self.time / TICK) % round(period / TICK) == 0

    def _move_people(self, dt: float) -> None:
        self.positions: list[Array | None] = [person.advance(self.time, dt, self.base) for person in self._people]
        self.strangers = self._crowd.advance(self.time, dt, self.base) if self._crowd else {}  # positions, by id
