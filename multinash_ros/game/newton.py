"""A primal-dual interior-point method whose work grows only in proportion to the steps of the game.

It does the work before IPOPT, and all of the MPC's. Its system can be factorised only where the Lagrangian curves
upward along the active constraints, so a solution that needed no damping is no saddle point.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from multinash_ros.basics.arrays import Array
from multinash_ros.game.solution import Solution, Start
from multinash_ros.game.system import LEAST_DAMPING, NewtonSystem
from multinash_ros.game.transcription import Transcription

HARD = 1e7  # the price of a constraint that is not to be traded
SETTLING = 8  # iterations, in which the potential may be far from its last value
INSIDE = 0.995  # of the way to zero that a slack or a multiplier may go in one iteration


def minimise(
    game: Transcription,
    start: Start,
    tolerance: float,
    max_iterations: int = 150,
    prices: Mapping[Any, float] | None = None,
    steepness: float = 0.0,
    out_of_time: Callable[[], bool] = lambda: False,
    strict: bool = True,
) -> Solution:
    """A local minimiser of the potential, where a violation g costs its kind's price × (g + steepness·g²).

    Unless `strict`, the potential may be flat there in some direction.
    """
    it = _begun(game, start, game.priced(prices or {}, HARD), steepness)
    floor = tolerance / 10
    last_step = 0.1 * tolerance ** (2 / 3)  # what is left after it is of the order of its square
    converged = False
    iteration = 0
    while iteration < max_iterations and not converged and not out_of_time():
        iteration += 1
        if not it.factorise():
            break
        it.solve()
        if not math.isfinite(overreach := it.overreach()):
            break
        falls = it.falls.reshape(2, -1).max(axis=1, initial=0).tolist()
        primal, dual = (1 / max(1.0, overreach, fall / INSIDE) for fall in falls)
        it.variables += primal * it.step
        it.primals += primal * it.primal_step
        it.duals += dual * it.dual_step
        it.costates += dual * (it.new_costates - it.costates)

        # The barrier is lowered as far as the step has earned.
        products = it.primals * it.duals
        share = min(primal, dual)
        settled = it.barrier[0] <= floor and it.damping[0] <= (0 if strict else LEAST_DAMPING) and share > 0.9
        converged = bool(settled and np.abs(it.step).max() < last_step and products.max(initial=0) < tolerance)
        complementarity = products[:, ::2].sum() / max(it.constraint_values.size, 1)
        it.barrier[0] = max(floor, complementarity * max(0.02, (1 - share) ** 2))
        it.linearise()
        if iteration >= SETTLING and start.ceiling < math.inf and _prospect(it) > start.ceiling:
            break

    return Solution(
        it.variables.copy(),
        float(it.costs.sum()),
        it.constraint_values.copy(),
        it.costates.copy(),
        it.duals[:, ::2].copy(),
        float(it.defects.max()),
        converged,
        iteration,
    )


def _prospect(it: NewtonSystem) -> float:
    """The potential, and what it would cost to mend the constraints. That grows quickly where they cannot be mended."""
    return float(it.costs.sum() - (it.duals[:, ::2] * np.minimum(it.constraint_values, 0)).sum())


def _begun(game: Transcription, start: Start, prices: Array, steepness: float) -> NewtonSystem:
    it = game.newton_system()
    it.variables[:] = start.variables
    it.costates[:] = 0.0 if start.costates is None else start.costates
    it.barrier[:] = start.barrier, steepness
    it.damping[0] = 0.0
    it.measure()
    slack = np.maximum(it.constraint_values, 0.2 * min(1.0, start.barrier) ** 0.5)
    given = 0.0 if start.multipliers is None else start.multipliers
    multipliers = np.minimum(np.maximum(start.barrier / slack, given), 0.9 * prices)
    it.primals[:, ::2] = slack
    it.primals[:, 1::2] = start.barrier / (prices - multipliers)
    it.duals[:, ::2] = multipliers
    it.duals[:, 1::2] = prices - multipliers
    it.linearise()
    return it
