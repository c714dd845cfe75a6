"""A game as the solvers and the search see it: a potential and constraints over an array of stage variables."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from multinash_ros.basics.arrays import Array
from multinash_ros.game.program import Step
from multinash_ros.game.solution import Solution, Start
from multinash_ros.game.system import NewtonSystem

Solver = Callable[[Any, Start], Solution]  # of a transcription


@dataclass(frozen=True, eq=False)
class Trajectory:
    """One player's part in a mode."""

    states: Array  # (steps + 1, n)
    controls: Array  # (steps, m)
    position: tuple[int, ...]  # the columns of the states that say where the player is
    cost: float

    @property
    def positions(self) -> Array:
        return self.states[:, self.position]

    def __repr__(self) -> str:
        return f"Trajectory(states {self.states.shape}, controls {self.controls.shape}, cost {self.cost:.6g})"


class Measurement(Protocol):
    """The particle filter's model of one step, for arrays of sigma points (particles, points, blocks, ...)."""

    def __call__(self, step: int) -> tuple[Array, Array]:
        """Fills in the next states. Returns their errors from the proposals in standard deviations, and the constraint
        values in the lengths over which they matter."""


class Transcription(ABC):
    """The stage variables of a step are a control and the state that it leads to. Their array is (steps, blocks,
    controls + states), where a block is a part with dynamics of its own. Costs are in units in which a solver's
    tolerance of 0.1 is rough.

    The methods that are not abstract are shortcuts, which a game with more structure may take.
    """

    start: Array  # (blocks, states)

    @property
    @abstractmethod
    def shape(self) -> tuple[int, int, int]:
        """Of the stage variables."""

    @property
    @abstractmethod
    def length_scale(self) -> float:
        """The size of a swerve, in positions and in constraint values."""

    @property
    @abstractmethod
    def swerve_cost(self) -> float: ...

    @property
    @abstractmethod
    def constraint_kinds(self) -> Sequence[Hashable]:
        """Of each of a step's constraints, for their prices."""

    @abstractmethod
    def potential(self, variables: Array) -> Array:
        """(...) for any batch of stage variables."""

    @abstractmethod
    def positions(self, variables: Array) -> Array:
        """Of all players, (..., steps + 1, coordinates)."""

    @abstractmethod
    def references(self) -> Array:
        """The stage variables with every player on their reference, and no control."""

    @abstractmethod
    def perturbed(self, count: int, rng: np.random.Generator) -> Array:
        """Stage variables for `count` random restarts."""

    @abstractmethod
    def trajectories(self, variables: Array) -> dict[str, Trajectory]:
        """By player, in the players' own units."""

    @abstractmethod
    def variables_of(self, trajectories: Mapping[str, Trajectory]) -> Array:
        """The inverse of `trajectories`."""

    @abstractmethod
    def owned_by(self, player: str) -> Array:
        """Which of a step's variables are the player's, (blocks, controls + states)."""

    @abstractmethod
    def active_multipliers(self, solution: Solution) -> dict[str, Array]:
        """(steps + 1,) in the players' own units, by the name of each constraint that is ever active."""

    @abstractmethod
    def newton_system(self) -> NewtonSystem:
        """This thread's, with this game's numbers."""

    @abstractmethod
    def symbolic_step(self) -> Step:
        """The same object for all games with these formulas."""

    @abstractmethod
    def step_numbers(self) -> Array:
        """What the symbolic step takes at each step, (steps, numbers)."""

    @abstractmethod
    def precision(self) -> Array:
        """One over the standard deviation that the particle filter gives each stage variable."""

    @abstractmethod
    def measurement(self, proposals: Array, before: Array, variables: Array) -> Measurement:
        """Bound to the sigma points of the states before a step, and of its stage variables."""

    def priced(self, prices: Mapping[Any, float], otherwise: float) -> Array:
        """Each constraint's, by its kind."""
        return np.array([prices.get(kind, otherwise) for kind in self.constraint_kinds])

    def states(self, variables: Array) -> Array:
        """(..., steps + 1, blocks, states), from the start on."""
        states = np.empty((*variables.shape[:-3], variables.shape[-3] + 1, *self.start.shape))
        states[..., 0, :, :] = self.start
        states[..., 1:, :, :] = variables[..., -self.start.shape[1] :]
        return states

    def solve(self, start: Start, solver: Solver, known: dict[bytes, Solution] | None = None) -> Solution:
        """Where a game falls apart, its parts may be solved alone, and their solutions kept among the `known`."""
        return solver(self, start)

    def around(self, variables: Array) -> Transcription:
        """With the constraints that matter near these variables."""
        return self

    def is_hopeless(self, variables: Array) -> Array:
        """(...) whether no solver will get from there to a feasible point."""
        return ~np.isfinite(variables.sum(axis=(-3, -2, -1)))

    def coarsest(self) -> Transcription:
        """On the fewest steps that still tell homotopy classes apart."""
        return self

    def coarsened(self, steps: int) -> Transcription:
        return self

    def regridded(self, variables: Array) -> Array:
        """From a coarser or finer grid to this one."""
        return variables
