"""The record of a run, and its summary."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from multinash_ros.arrays import Array, length, swept_angle
from multinash_ros.control.planner import ARRIVED
from multinash_ros.inference.belief import Belief
from multinash_ros.modes.mode import LEFT, RIGHT, SIDE_NAMES, Modes
from multinash_ros.scenario import Scenario
from multinash_ros.world import Command, World

PASSING = 2.0  # s before and after the least distance, over which the side is read


@dataclass(frozen=True, eq=False)
class Frame:
    """What the robot saw, believed and did at one step."""

    world: World
    modes: Modes
    belief: Belief
    plan: Array | None  # (times, 2), the robot's path in the MPC's solution
    command: Command


@dataclass(frozen=True)
class Meeting:
    """How the robot and one person passed. Times are in s from the start of the run."""

    person: str
    side: str
    least_distance: float  # m between centres
    contact: bool
    closest_at: float
    decided_at: float | None  # when the robot last committed before that
    side_changes: int


@dataclass(frozen=True, eq=False)
class Run:
    scenario: Scenario
    settings: dict[str, Any]
    frames: list[Frame]

    @property
    def times(self) -> Array:
        return np.array([frame.world.time for frame in self.frames]) - self.frames[0].world.time

    @property
    def positions(self) -> Array:
        """(frames, agents, 2) as tracked; NaN for an agent who is not seen."""
        everyone = [(frame.world.robot, *frame.world.people) for frame in self.frames]
        return np.array([[seen.position if seen else [np.nan] * 2 for seen in agents] for agents in everyone])

    @property
    def arrival(self) -> float | None:
        return next((float(t) for t, frame in zip(self.times, self.frames) if frame.command.reason == ARRIVED), None)

    @property
    def meetings(self) -> list[Meeting]:
        """One for each person who was ever seen together with the robot."""
        positions, times, meetings = self.positions, self.times, []
        for n, person in enumerate(self.scenario.people, 1):
            offsets = positions[:, n] - positions[:, 0]
            seen = ~np.isnan(offsets).any(axis=1)
            if not seen.any():
                continue
            closest = int(np.nanargmin(length(offsets)))
            turned = swept_angle(offsets[seen & (np.abs(times - times[closest]) <= PASSING)])
            sides = np.array([0] + [frame.belief.sides.get(person.name, 0) for frame in self.frames[: closest + 1]])
            commitments = np.flatnonzero((sides[1:] != sides[:-1]) & (sides[1:] != 0))
            least = float(length(offsets[closest]))
            meetings.append(
                Meeting(
                    person.name,
                    side=SIDE_NAMES[RIGHT if turned > 0 else LEFT],
                    least_distance=least,
                    contact=least < person.model.radius + self.scenario.robot.model.radius,
                    closest_at=float(times[closest]),
                    decided_at=float(times[commitments[-1]]) if len(commitments) else None,
                    side_changes=int(np.count_nonzero(np.diff(sides[sides != 0]))),
                )
            )
        return meetings
