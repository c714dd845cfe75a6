"""Modes that are known already: moved on in time, and bent to a game that starts from the present state."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from multinash_ros.basics.arrays import POSITION, Array, length, sample
from multinash_ros.encounter import guides
from multinash_ros.encounter.game import ScenarioGame
from multinash_ros.encounter.modes import ScenarioMode
from multinash_ros.encounter.passing import Passing, PassingClass, keeps_to_its_ways

SAME = 1.5  # clearances within which two references take one way
BEND = 0.4  # of an agent's way, plus a clearance: a path whose ends are further off was meant for something else


def moved_on(
    modes: Sequence[ScenarioMode], age: float, coarse: ScenarioGame, passing: Passing
) -> dict[PassingClass, Array]:
    """A guide (steps + 1, agents, 5) for each class of modes that are `age` s old.

    A person who has come, or is now going elsewhere, takes their reference. There are no guides if the robot has a new
    goal or way.
    """
    rules, wished = coarse.rules, coarse.reference[..., POSITION]
    index, share = age / rules.dt + rules.stride * np.arange(rules.steps + 1), np.linspace(0, 1, rules.steps + 1)
    reach = rules.clearance + BEND * length(wished[1:] - wished[:-1]).sum(axis=0)
    paths = []
    for mode in modes:
        if mode.game is None:
            continue
        names = mode.game.rules.names
        columns, known = np.transpose([(names.index(name), 1) if name in names else (0, 0) for name in rules.names])
        path, meant = (_onward(states[:, columns, POSITION], index) for states in (mode.states, mode.game.reference))
        first, last = wished[0] - path[0], wished[-1] - meant[-1]
        bend = first + share[:, None, None] * (last - first)
        fits = (length(bend).max(axis=0) < reach) & (length(meant + bend - wished).max(axis=0) < SAME * rules.clearance)
        fits &= known > 0
        if fits[0]:
            paths.append(np.where(fits[:, None], path + bend, wished))
    if not paths:
        return {}
    states, found = guides.along(coarse, np.array(paths)), dict[PassingClass, Array]()
    for guide, kind, cut in zip(states, passing.classes(states), coarse.cut_by(states)):
        if not cut and keeps_to_its_ways(coarse, guide):
            found.setdefault(tuple(kind.tolist()), guide)
    return found


def _onward(path: Array, index: Array) -> Array:
    """Beyond its end a path goes on as it ended."""
    return sample(path, index) + np.maximum(index - len(path) + 1, 0)[:, None, None] * (path[-1] - path[-2])
