"""IPOPT on the game: the judge of every returned mode, and the paper's refiner."""

from __future__ import annotations

import threading
from functools import lru_cache

import casadi as ca
import numpy as np

from multinash_ros.basics.arrays import Array
from multinash_ros.basics.kernel import Buffered
from multinash_ros.game.program import Step, program
from multinash_ros.game.solution import Solution, Start
from multinash_ros.game.transcription import Transcription

_QUIET = {"print_level": 0, "sb": "yes"}
_COLD = {"max_iter": 500}
# From a solution and its multipliers, IPOPT must not first push the point away from its bounds.
_WARM = {
    "max_iter": 30,
    "tol": 1e-5,
    "acceptable_iter": 0,
    "mu_init": 1e-6,
    "bound_relax_factor": 1e-12,
    "warm_start_init_point": "yes",
    "warm_start_slack_bound_push": 1e-14,
    "warm_start_mult_bound_push": 1e-14,
}
_ONE_AT_A_TIME = threading.Lock()  # MUMPS is not thread-safe


def solve(game: Transcription, start: Start) -> Solution:
    """Stock IPOPT from a guess."""
    return _run(game, start.variables)


def confirm(game: Transcription, solution: Solution) -> Solution:
    """IPOPT from another solver's solution. It returns at once if that already meets IPOPT's own test."""
    multipliers = np.concatenate([solution.costates.ravel(), solution.multipliers.ravel()])
    return _run(game.around(solution.variables), solution.variables, multipliers)


def solve_near(game: Transcription, start: Start, centre: Array, reach: Array) -> Solution:
    """With each variable within its `reach` of a feasible `centre`. A reach of zero fixes it."""
    # Rows that only fixed variables enter cannot be met any more exactly than they are.
    (rows,) = Buffered(program(game.symbolic_step(), len(centre)).rows)(centre, _parameters(game))
    defects, values = np.split(rows, [len(centre) * game.start.size])
    slack = np.r_[np.abs(defects), np.maximum(-values, 0)] + 1e-10
    return _run(game, start.variables, box=(centre - reach, centre + reach), slack=slack)


def _run(
    game: Transcription,
    guess: Array,
    multipliers: Array | None = None,
    box: tuple[Array, Array] | None = None,
    slack: Array | float = 0.0,
) -> Solution:
    shape = len(guess), len(game.constraint_kinds)
    split = len(guess) * game.start.size
    lower = np.zeros(split + shape[0] * shape[1]) - slack
    upper = np.r_[-lower[:split], np.full(len(lower) - split, np.inf)]
    box = box or (np.full(guess.size, -np.inf), np.full(guess.size, np.inf))
    duals = np.zeros(guess.size), np.zeros(len(upper)) if multipliers is None else -multipliers
    with _ONE_AT_A_TIME:
        solver = Buffered(_solver(game.symbolic_step(), len(guess), warm=multipliers is not None))
        variables, potential, rows, _, negated, _ = solver(guess, _parameters(game), *box, lower, upper, *duals)
        stats = solver.stats()
    return Solution(
        variables.reshape(guess.shape),
        float(potential[0]),
        rows[split:].reshape(shape),
        -negated[:split].reshape(*guess.shape[:2], -1),
        -negated[split:].reshape(shape),
        float(np.abs(rows[:split]).max()),
        stats["return_status"] == "Solve_Succeeded",
        stats["iter_count"],
    )


def _parameters(game: Transcription) -> Array:
    return np.r_[game.start.ravel(), game.step_numbers().ravel()]


@lru_cache(maxsize=8)
def _solver(one: Step, steps: int, warm: bool) -> ca.Function:
    nlp = program(one, steps)
    options: dict = {"print_time": False, "calc_lam_p": False, "no_nlp_grad": True, "show_eval_warnings": False}
    options |= nlp.derivatives
    options["ipopt"] = _QUIET | (_WARM if warm else _COLD)
    return ca.nlpsol("game", "ipopt", nlp.problem, options)
