"""From a warm start to an equilibrium, on ever finer grids and to ever finer tolerances."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from multinash_ros.basics.arrays import Array, sample
from multinash_ros.game.newton import minimise
from multinash_ros.game.solution import Solution, Start
from multinash_ros.game.transcription import Transcription


class Refiner:
    """Of one game. It remembers the solutions of the game's parts, which many modes have in common."""

    def __init__(self, game: Transcription, rng: np.random.Generator, brief: bool = False) -> None:
        self.game = game
        self.coarse = game.coarsest()
        self._rng = rng
        self._roughly = partial(minimise, tolerance=0.1, max_iterations=30 if brief else 50)
        self._exactly = partial(minimise, tolerance=1e-5, max_iterations=40 if brief else 150)
        self._rough_parts: dict[bytes, Solution] = {}
        self._exact_parts: dict[bytes, Solution] = {}

    def coarse_solution(self, variables: Array, ceiling: float = math.inf) -> Solution:
        """Enough to tell its class and, to a few percent, its cost."""
        barrier = max(1.0, 3e-3 * float(self.coarse.potential(variables)))
        return self.coarse.solve(Start(variables, barrier, ceiling=ceiling), self._roughly, self._rough_parts)

    def can_halve(self, rough: Solution) -> bool:
        return 3 * len(rough.variables) < self.game.shape[0]

    def halved(self, rough: Solution) -> Solution:
        """A better coarse solution, with steps of half the length."""
        finer = self.game.coarsened(2 * len(rough.variables))
        return finer.solve(_carried_over(finer, rough), self._roughly, self._rough_parts)

    def exact(self, rough: Solution) -> Solution:
        """Converged only if it is a minimiser. Where that is in doubt, a nudge leaves a saddle point, but not a valley
        with a level floor."""
        solution = self.game.solve(_carried_over(self.game, rough), self._exactly, self._exact_parts)
        if not solution.converged and solution.violation < 0.01:
            nudged = solution.variables + self._rng.normal(0, 0.01 * self.game.length_scale, self.game.shape)
            return self.game.solve(Start(nudged), partial(self._exactly, strict=False), self._exact_parts)
        return solution


def _carried_over(finer: Transcription, rough: Solution) -> Start:
    stride = finer.shape[0] / len(rough.variables)
    index = np.arange(1, finer.shape[0] + 1) / stride - 1
    costates = sample(rough.costates, index)
    multipliers = sample(rough.multipliers, index) / stride
    return Start(finer.regridded(rough.variables), 1e-4 * rough.potential + 0.01, costates, multipliers)
