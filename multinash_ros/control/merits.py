"""What a plan of the MPC is worth: its potential, the price of what it comes too near to, and its manners."""

from __future__ import annotations

import numpy as np

from multinash_ros.basics.arrays import HEADING, POSITION, SPEED, Array, bearing, direction, dot, length
from multinash_ros.encounter.game import ScenarioGame
from multinash_ros.encounter.modes import sides_of
from multinash_ros.encounter.rules import Kind
from multinash_ros.tracking.world import WALKING

# Being d metres inside a constraint costs price × (d + steepness·d²) at each step. Prices keep the problem feasible
# when noise breaks one, and the steepness makes the edge of a margin worth little beside contact.
PRICES: dict[Kind, float] = {"clearance": 800.0, "passer": 800.0, "room": 50_000.0}
STEEPNESS = 12.0
WRONG_SIDE = 3000.0  # for passing a person on the other side than the committed one
CUTTING_IN, ROOMY = 50_000.0, 1.25  # for crossing just before a walker, and the clearances from which it is free


def crossing(game: ScenarioGame) -> Array:
    """For each person, how far the robot's course runs across theirs: 1 to their left, -1 to their right."""
    course = bearing(game.reference[-1, 0, POSITION] - game.start[0, POSITION])
    return np.sin(course - game.start[1:, HEADING]) * (game.start[1:, SPEED] >= WALKING)


def merits(game: ScenarioGame, sides: Array, moves: Array) -> Array:
    """For (n, steps, agents, 7) moves, whatever they do to the limits. Less is better."""
    total, states, depths = game.potential(moves), game.states(moves), np.maximum(-game.gaps(moves), 0)
    total += (depths + STEEPNESS * depths**2).sum(axis=1) @ game.priced(PRICES, 0.0)[: game.contacts]
    total[game.cut_by(states)] = np.inf
    if not len(sides):
        return total
    offsets = states[:, :, :1, POSITION] - states[:, :, 1:, POSITION]
    nearest = np.take_along_axis(offsets, length(offsets).argmin(axis=1)[:, None, :, None], axis=1)[:, 0]
    distances, across = length(nearest) / game.rules.clearance, crossing(game)
    # A robot that cannot reverse has no way back once it has set out across someone's path.
    before = across * dot(nearest, direction(game.start[1:, HEADING] + np.pi / 2)) > 0
    manners = CUTTING_IN * across**2 * (before & (distances < ROOMY))
    return total + (manners + WRONG_SIDE * ((distances < 2) & (sides_of(states) == -sides))).sum(axis=1)
