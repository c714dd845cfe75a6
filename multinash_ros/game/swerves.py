"""Cheap ways off a trajectory, which the linearised dynamics allow."""

from __future__ import annotations

from functools import lru_cache
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from multinash_ros.basics.arrays import Array

if TYPE_CHECKING:
    from multinash_ros.game.joint import JointGame

SCALE_COST = 1000.0  # about what it costs to move a position by one scale
UNMOVED = 1e-8  # scales per unit of force: such a response is only the give of the dynamics' springs
TIMES = 6  # at which random forces act
PUSHES = 1.5  # of a player in a sample, on average
LEAST_PUSH, MOST_PUSH = 0.1, 4.0  # scales, by which they move a player


def responses(game: JointGame, variables: Array, forces: Array, confined: bool) -> Array:
    """The cheapest changes (n, steps, 1, size) in the directions of (n, steps, states + size) forces, by the
    dynamics near these variables. In each, the state that moves most does so by one scale. Constraints are ignored,
    but a `confined` change pays to move a linear one."""
    system = game.newton_system()
    system.variables[:] = variables
    system.costates[:] = system.damping[:] = system.barrier[:] = 0.0
    stiffness = np.full(len(game.stage.origins), confined * SCALE_COST / game.shape[0])
    stiffness[game.stage.curved] = 0.0
    system.primals[:] = 1.0
    system.duals[:] = stiffness.repeat(2) + 1e-30
    system.linearise()
    changes = system.compliance(forces)[:, :, None] if system.factorise() else np.zeros((len(forces), *game.shape))
    largest = np.abs(changes[..., -len(game.first) :]).max(axis=(1, 2, 3), keepdims=True)
    return changes / np.where(largest > UNMOVED, largest, np.inf)


def swerves(game: JointGame, count: int, rng: np.random.Generator, least: float = LEAST_PUSH) -> Array:
    """Changes to the nominal in which most players are pushed once or twice. Half are confined."""
    changes = np.zeros((count, *game.shape))
    is_confined = rng.random((count, 1)) < 0.5
    for confined, pushes in _pushes(game):
        sizes = least * (MOST_PUSH / least) ** rng.random((count, 1))
        chosen = (is_confined == confined) & (rng.random((count, len(pushes))) < PUSHES / len(pushes))
        changes += np.tensordot(chosen * sizes * rng.normal(size=chosen.shape), pushes, 1)
    return changes


@lru_cache(maxsize=4)
def _pushes(game: JointGame) -> list[tuple[bool, Array]]:
    """Each player's responses to a force on each coordinate of their position at a few times."""
    steps, _, size = game.shape
    times = np.linspace(0, steps - 1, TIMES + 2)[1:-1].round().astype(int)
    found = []
    for player, confined in product(game.columns, (False, True)):
        places = list(product(times, game.position_columns(player) - size))
        forces = np.zeros((len(places), steps, len(game.first) + size))
        forces[(range(len(places)), *zip(*places))] = 1.0
        found.append((confined, responses(game, game.nominal, forces, confined)))
    return found
