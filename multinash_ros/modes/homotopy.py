"""What the search for modes needs to know about homotopy classes: which a trajectory is in, and which to try next."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from multinash_ros.basics.arrays import Array
from multinash_ros.game.solution import Solution
from multinash_ros.game.transcription import Transcription
from multinash_ros.modes.refine import Refiner

ABSURD = 30  # times the cheapest mode's cost, or that of a swerve; a costlier class is not looked for
NEARLY_FEASIBLE, NEAR_MISS = 0.02, 0.12  # length scales by which a coarse solution breaks a constraint

K = TypeVar("K", bound=Hashable)  # a class


class Classes(Protocol):
    def of(self, variables: Array) -> Any:
        """The class of a solution, on any grid."""

    def of_particles(self, variables: Array) -> Array:
        """A row for each, which is equal for particles of one class."""


class HomotopySearch(ABC, Generic[K]):
    """Proposes trajectories for the filter, and keeps the cheapest coarse solution of each class."""

    restarts = 0  # that it needs besides its proposals

    def __init__(self, refiner: Refiner, classes: Classes, wanted: int, rng: np.random.Generator) -> None:
        self.refiner = refiner
        self.classes = classes
        self.wanted = wanted
        self.rng = rng
        self.best: dict[K, Solution] = {}
        self.infeasible: list[Solution] = []
        self.iterations: list[int] = []  # of each solve
        self.clusters: list[tuple[Transcription, Array]] = []  # of all rounds: the particles of each, on their grid

    @abstractmethod
    def next_proposals(self, most: int) -> Array:
        """Stage variables on the coarse grid, in classes that could be among the cheapest; none when done."""

    @abstractmethod
    def is_open(self, variables: Array) -> bool:
        """Whether a solve from there may give a new mode, or a cheaper one."""

    def polish(self) -> None:
        """Look for cheaper minimisers within the classes that were found."""

    @property
    def coarse_solutions(self) -> list[Solution]:
        """The cheapest first. With nothing feasible, the nearest misses, which refinement may yet mend."""
        if self.best:
            return sorted(self.best.values(), key=lambda rough: rough.potential)
        misses = [(-rough.constraint_values.min(initial=0), rough) for rough in self.infeasible]
        near = [miss for miss in misses if miss[0] < NEAR_MISS * self.refiner.game.length_scale]
        return [rough for _, rough in sorted(near, key=lambda miss: miss[0])[:2]]

    def solve(self, variables: Array) -> K | None:
        """The class that a warm start leads to. One that turns out far costlier than a mode of interest is given up."""
        ceiling = 2 * self.cost_limit()
        rough = self.refiner.coarse_solution(variables, ceiling)
        self.iterations.append(rough.iterations)
        return None if rough.potential > ceiling else self.keep(rough)

    def keep(self, rough: Solution) -> K | None:
        if not rough.violation <= NEARLY_FEASIBLE * self.refiner.game.length_scale:
            self.infeasible.append(rough)
            return None
        kind = self.classes.of(rough.variables)
        if kind not in self.best or rough.potential < self.best[kind].potential:
            self.best[kind] = rough
        return kind

    def cost_limit(self, cheapest: float = np.inf, optimism: float = 1.0) -> float:
        """The cost up to which a class is of interest. Until one is solved, the `cheapest` is a guess."""
        costs = sorted(rough.potential for rough in self.best.values())
        if len(costs) > self.wanted:  # one to spare, to know that there are more
            return optimism * costs[self.wanted - 1]
        return self.highest_cost(costs[0] if costs else cheapest)

    def highest_cost(self, cheapest: float) -> float:
        return absurd(self.refiner.game, cheapest)


def absurd(game: Transcription, cheapest: float) -> float:
    """The cost from which a mode is not worth finding."""
    return ABSURD * max(cheapest, game.swerve_cost)
