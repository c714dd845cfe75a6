"""A scenario's game on fewer and longer steps."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from multinash_ros.basics.arrays import SPEED, sample
from multinash_ros.encounter.rules import STATE
from multinash_ros.space.features import END, RADIUS, START

if TYPE_CHECKING:
    from multinash_ros.encounter.game import ScenarioGame

COARSE_STEPS = 25


def coarsened(game: ScenarioGame, steps: int) -> ScenarioGame:
    """Nearly the same game on a grid of fewer steps."""
    if steps >= game.rules.steps:
        return game
    stride = game.rules.steps / steps
    index = stride * np.arange(steps + 1)
    weights = stride * sample(game.weights[:-1], index[1:] - 1)
    weights[-1, :, STATE] = game.weights[-1, :, STATE] + weights[-1, :, STATE] / 2
    rules = replace(game.rules, steps=steps, stride=stride)
    reference, leeway = sample(game.reference, index), sample(game.leeway, index[1:] - 1)
    return replace(game, rules=rules, reference=reference, weights=weights, leeway=leeway, guide=None)


def coarsest(game: ScenarioGame) -> ScenarioGame:
    """The game on the fewest steps on which nothing can slip through anything between two of them."""
    rules, speeds = game.rules, np.sort(game.reference[..., SPEED].max(axis=0))
    body, fastest = min(model.radius for model in rules.models), max(speeds[-1], 1e-9)
    periods = [rules.clearance / max(speeds[-2:].sum(), 1e-9)]
    rows = game.rooms[0].for_people.features.rows
    if len(rows):  # a segment guards itself, at the price of a wider berth
        discs = (rows[:, START] == rows[:, END]).all(axis=1)
        widths = np.where(discs, np.maximum(rows[:, RADIUS] + body, rules.clearance / 4), rules.clearance / 2)
        periods.append(widths.min() / fastest)
    steps = max(1, math.ceil(math.log2(rules.steps * rules.dt / min(periods) / COARSE_STEPS) + 1 - 1e-9))
    return game.coarsened(COARSE_STEPS * 2 ** (steps - 1))  # few different grids, so that solvers are reused
