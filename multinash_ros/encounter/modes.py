"""A mode of a scenario."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from multinash_ros.basics.arrays import POSITION, Array, swept_angle
from multinash_ros.encounter.game import ScenarioGame
from multinash_ros.modes.mode import Mode

RIGHT, LEFT = 1, -1  # the sense in which the line between two agents turns as they pass
SIDE_NAMES = {RIGHT: "right", LEFT: "left"}


@dataclass(frozen=True, eq=False, repr=False)
class ScenarioMode(Mode):
    """Its label is such as "right" or "robot first through the door", and its cost includes the detour penalty."""

    game: ScenarioGame | None = None
    first: tuple[int, ...] = ()  # for each person: BEFORE or AFTER the robot through a bottleneck, or 0
    ways: tuple[str, ...] = ()  # in words, of the agents who have several
    prior: float = 0.0  # log-odds, before anyone has shown what they play

    @cached_property
    def states(self) -> Array:
        """(steps + 1, agents, 5): x, y, heading, speed, turn rate."""
        return np.stack([one.states for one in self.players.values()], axis=1)

    @cached_property
    def controls(self) -> Array:
        """(steps, agents, 2)"""
        return np.stack([one.controls for one in self.players.values()], axis=1)


def priors(costs: Array) -> Array:
    """The log-probabilities of modes with the same goals. People do take dear ways, so they fall slowly."""
    odds = 1 / (1 + (costs - costs.min()) / (0.2 * costs.min() + 5))
    return np.log(odds / odds.sum())


def sides_of(states: Array) -> Array:
    """RIGHT or LEFT (..., people) for how each person and the robot pass in (..., time, agents, 5) states."""
    offsets = states[..., 1:, POSITION] - states[..., :1, POSITION]
    return np.where(swept_angle(np.swapaxes(offsets, -2, -3)) > 0, RIGHT, LEFT)
