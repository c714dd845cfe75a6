"""Solving a game with only what matters near a guess: the features in the slots, and the agents who come near each
other. What the solution then meets is added, and the game solved again."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from multinash_ros.basics.arrays import STATE_SIZE, Array, length
from multinash_ros.encounter.rules import positions_in
from multinash_ros.game.solution import Solution, Start
from multinash_ros.game.transcription import Solver

if TYPE_CHECKING:
    from multinash_ros.encounter.game import ScenarioGame

Group = tuple[int, ...]
REFILLS = 4
SKIN = 0.02  # m
NEAR = 0.2  # clearances of a gap, within which two agents are solved together


def in_room(game: ScenarioGame, start: Start, solver: Solver) -> Solution:
    """A solution that still meets a feature that the last slots lack has not converged."""
    moves = start.variables
    for _ in range(REFILLS):
        game = game.around(moves)
        solution = solver(game, replace(start, variables=moves))
        if game.sees_all or not np.isfinite(solution.potential):
            return solution
        rows = slice(len(game.rules.pairs), game.contacts - game.rules.passers)
        heeded = solution.constraint_values[:, rows].min(axis=1)
        # The slots hold the feature that was nearest to the guess, so a short way from there meets no other.
        if (heeded > 2 * length(positions_in(solution.variables - moves)).max(axis=1) + SKIN).all():
            return solution
        gaps, heeded = game.gaps(solution.variables)[:, rows].min(axis=1, initial=0), np.minimum(heeded, 0)
        if (gaps > heeded - 1e-6).all() and not game.cut_by(game.states(solution.variables)):
            return solution
        towards = moves + np.array([1, 0.5, 0.25, 0.1, 0])[:, None, None, None] * (solution.variables - moves)
        moves = towards[game.cut_by(game.states(towards)).argmin()]
    return replace(solution, converged=False, defect=np.inf)


def in_groups(game: ScenarioGame, start: Start, solver: Solver, known: dict[bytes, Solution] | None = None) -> Solution:
    """`in_room` for each group of agents by itself. Solutions are `known` by their guesses, so modes share them.

    With nowhere to keep them, only the first agent's group is solved, and the others stay as they are guessed.
    """
    coupled = game.clearances(start.variables).min(axis=0) < NEAR * game.rules.clearance
    while True:
        groups, solutions = _groups(game, coupled), {}
        if len(groups) == 1:
            return in_room(game, start, solver)
        for group in groups if known is not None else groups[:1]:
            part, kept = _part(game, start, group), {} if known is None else known
            if (key := bytes(group) + part.variables.tobytes()) not in kept:
                kept[key] = in_room(game.among(group), part, solver)
            solutions[group] = kept[key]
        whole = _joined(game, start, solutions)
        met = whole.constraint_values[:, : len(coupled)].min(axis=0) < 0
        if _groups(game, coupled | met) == groups or whole.potential > start.ceiling:
            return whole
        coupled |= met


def _groups(game: ScenarioGame, coupled: Array) -> list[Group]:
    leaders = list(range(len(game.start)))
    for (i, j), together in zip(game.rules.pairs, coupled):
        if together:
            leaders = [min(leaders[i], leaders[j]) if own in (leaders[i], leaders[j]) else own for own in leaders]
    return [tuple(n for n, own in enumerate(leaders) if own == leader) for leader in sorted(set(leaders))]


def _part(game: ScenarioGame, start: Start, group: Group) -> Start:
    costates = None if start.costates is None else start.costates[:, group]
    forces = None if start.multipliers is None else start.multipliers[:, game.rows_of(group)]
    return Start(start.variables[:, group], start.barrier, costates, forces, start.ceiling)


def _joined(game: ScenarioGame, start: Start, solutions: dict[Group, Solution]) -> Solution:
    moves, costates = start.variables.copy(), np.zeros((*start.variables.shape[:2], STATE_SIZE))
    for group, solution in solutions.items():
        moves[:, group], costates[:, group] = solution.variables, solution.costates
    gaps, forces = np.full(game.leeway.shape, np.inf), np.zeros(game.leeway.shape)
    gaps[:, : len(game.rules.pairs)] = game.clearances(moves)
    for group, solution in solutions.items():
        gaps[:, game.rows_of(group)], forces[:, game.rows_of(group)] = solution.constraint_values, solution.multipliers
    parts = solutions.values()
    potential, defect = sum(part.potential for part in parts), float(np.max([part.defect for part in parts]))
    converged, iterations = all(part.converged for part in parts), max(part.iterations for part in parts)
    return Solution(moves, potential, gaps, costates, forces, defect, converged, iterations)
