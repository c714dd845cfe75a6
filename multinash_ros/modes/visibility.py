"""Homotopy classes in a game of which only the formulas are known.

Two trajectories are in one class if they can see each other: on the straight line between them, no constraint is broken
much more than where it begins. To change sides, or who goes first, that line has to cross the middle of a constraint.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

from multinash_ros.basics.arrays import Array
from multinash_ros.game.joint import JointGame

SHARES = np.linspace(0, 1, 9)  # of the line, at which it is tried
HILL = 0.4  # of a constraint's size; rounding a corner cuts it by less
NEIGHBOURS = 12  # a trajectory that sees none of so many nearest is taken to see none
NEAR = 0.5  # of what a solution costs above the nominal; its mirror image is 4 away


class Visibility:
    def __init__(self, game: JointGame) -> None:
        self._game = game
        self._founders: list[Array] = []  # the first solution of each class

    def sees(self, first: Array, second: Array) -> Array:
        """(...) for batches of stage variables that broadcast. From deep inside a constraint, a lower hill hides."""
        game = self._game
        if not len(game.stage.curved):
            return np.ones(np.broadcast_shapes(first.shape, second.shape)[:-3], bool)
        one, other = (game.arguments(batch[..., None, :, :, :]) for batch in (first, second))
        (least,) = game.stage.kernels.least(np.zeros(len(game.stage.curved)), *one, *other[:2], SHARES[:, None, None])
        own = least[..., 0, :]
        return (least.min(axis=-2) > own - HILL * np.maximum(1 + own, 0.1)).all(axis=-1)

    def unseen(self, candidates: Array, known: Sequence[Array]) -> Array:
        """Those that see none of the known. Each tries the nearest first."""
        if not len(known) or not len(candidates):
            return candidates
        others = np.array(known)
        places = [self._game.positions(batch)[:, ::4].reshape(len(batch), -1) for batch in (candidates, others)]
        left = np.arange(len(candidates))
        for nearest in cdist(*places).argsort(axis=1).T[:NEIGHBOURS]:
            if not len(left):
                break
            left = left[~self.sees(candidates[left], others[nearest[left]])]
        return candidates[left]

    def is_near(self, first: Array, second: Array) -> Array:
        """Dynamics alone can set modes apart, as turning round to the left or to the right does."""
        game = self._game
        reference = game.references()
        spread = np.maximum(*(game.potential(reference + one - game.nominal) for one in (first, second)))
        return game.potential(reference + first - second) < NEAR * spread + 0.1

    def of(self, variables: Array) -> int:
        known = np.reshape(self._founders, (-1, *variables.shape))
        alike = np.flatnonzero(self.is_near(variables, known))
        alike = alike[self.sees(variables, known[alike])]
        if len(alike):
            return int(alike[0])
        self._founders.append(variables)
        return len(self._founders) - 1

    def of_particles(self, variables: Array) -> Array:
        """The first particle that each sees."""
        return self.sees(variables[:, None], variables).argmax(axis=1)[:, None] if len(variables) else np.zeros((0, 1))
