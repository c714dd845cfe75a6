"""A `Game` transcribed: one joint state and control, in units that make any game look alike to the solvers."""

from __future__ import annotations

import threading
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import casadi as ca
import numpy as np

from multinash_ros.basics.arrays import Array
from multinash_ros.game.banded import BandedSystem
from multinash_ros.game.game import START_TOLERANCE
from multinash_ros.game.program import Step
from multinash_ros.game.solution import Solution
from multinash_ros.game.stage import Stage, stage
from multinash_ros.game.swerves import SCALE_COST, swerves
from multinash_ros.game.transcription import Measurement, Trajectory, Transcription

LEEWAY = 1e-8  # of a constraint's size, so that one which no control can change has an inside
WILD = 30.0  # scales or sizes; a sigma point further off has left the domain of a formula
NOISE = 0.05  # scales, in the particle filter


@dataclass(frozen=True)
class Columns:
    """A player's among the stage variables, which are all controls and then all states."""

    controls: slice
    states: slice
    position: tuple[int, ...]  # among the player's states


@dataclass(frozen=True, eq=False)
class Units:
    variables: Array  # the scale of each stage variable: how far it typically strays in a wide swerve
    cost: float
    constraints: Array  # the size of each: how far it is typically broken; infinite for one that is switched off


@dataclass(frozen=True, eq=False)
class JointGame(Transcription):
    formulas: str  # the game's, serialised
    columns: Mapping[str, Columns]
    constraint_names: tuple[str, ...]
    first: Array  # (states,): the start in the players' own units, as the next two are
    reference: Array  # (steps + 1, states)
    weights: Array  # (2, size, size) on the stage variables, in all steps but the last, and in the last
    units: Units
    nominal: Array  # the stage variables of the optimum without constraints

    @cached_property
    def start(self) -> Array:  # type: ignore[override]
        """Never exactly at rest, where a formula for drag has no derivative."""
        return (self.first / self.units.variables[-len(self.first) :])[None] + 1e-14

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.reference) - 1, 1, self.weights.shape[-1]

    @property
    def length_scale(self) -> float:
        return 0.4

    @property
    def swerve_cost(self) -> float:
        return SCALE_COST * self.length_scale**2

    @property
    def constraint_kinds(self) -> Sequence[Hashable]:
        return [None] * len(self.stage.origins)

    @property
    def stage(self) -> Stage:
        return stage(self.formulas, self._weighted)

    @cached_property
    def _weighted(self) -> str:
        pattern = self.weights.any(axis=0) | np.eye(self.shape[-1], dtype=bool)
        return ca.sparsify(ca.DM(pattern * 1.0)).sparsity().serialize()

    @cached_property
    def scaled_weights(self) -> Array:
        """(steps, size, size)"""
        scaled = self.weights * self.units.variables * self.units.variables[:, None] / self.units.cost
        return scaled.repeat([self.shape[0] - 1, 1], axis=0)

    @cached_property
    def _numbers(self) -> Array:
        one = self.stage
        steps = self.shape[0]
        holds = np.isfinite(self.units.constraints) & (~one.is_terminal | (np.arange(steps) == steps - 1)[:, None])
        gains = holds / self.units.constraints
        rows, columns = one.weighted.get_triplet()
        numbers = {
            "reference": self.references()[:, 0, -len(self.first) :],
            "weights": self.scaled_weights[:, rows, columns],
            "scales": self.units.variables,
            "gains": gains,
            "leeway": np.where(holds, np.minimum(LEEWAY, START_TOLERANCE / 2 * gains), 1.0),
        }
        return one.packed(steps, numbers)

    def step_numbers(self) -> Array:
        return self._numbers

    def symbolic_step(self) -> Step:
        return self.stage.step

    def newton_system(self) -> BandedSystem:
        return _system(self, threading.get_ident())

    def arguments(self, variables: Array) -> list[Array]:
        """What the stage's kernels take first."""
        return [self.states(variables)[..., :-1, 0, :], variables[..., 0, :], self._numbers]

    def evaluated(self, variables: Array) -> tuple[Array, Array, Array]:
        """The potential (...), the defects (..., steps, states) and the constraint values (..., steps, constraints)."""
        costs, defects, values = self.stage.kernels.values(*self.arguments(variables))
        return costs.sum(axis=(-2, -1)), defects, values

    def potential(self, variables: Array) -> Array:
        return self.evaluated(variables)[0]

    def jacobians(self, variables: Array) -> Array:
        """Of each step's defects and constraint values, to the state before it and its stage variables."""
        pattern = self.stage.jacobian.sparsity()
        dense = np.zeros((self.shape[0], *pattern.shape))
        rows, columns = pattern.get_triplet()
        dense[:, rows, columns] = self.stage.kernels.jacobian(*self.arguments(variables))[0]
        return dense

    def position_columns(self, player: str) -> Array:
        return self.columns[player].states.start + np.array(self.columns[player].position)

    def positions(self, variables: Array) -> Array:
        columns = np.concatenate([self.position_columns(player) for player in self.columns])
        return self.states(variables)[..., 0, columns - self.shape[-1]]

    def references(self) -> Array:
        variables = np.zeros(self.shape)
        variables[:, 0, -len(self.first) :] = self.reference[1:]
        return variables / self.units.variables

    def perturbed(self, count: int, rng: np.random.Generator) -> Array:
        """Wide swerves from the nominal. That may be only one of several optima, so some are from its mirror image."""
        sides = rng.choice([1, 1, -1], (count, 1, 1, 1))
        return self.references() + sides * (self.nominal - self.references()) + swerves(self, count, rng, least=1.0)

    def trajectories(self, variables: Array) -> dict[str, Trajectory]:
        history = np.zeros((self.shape[0] + 1, self.shape[-1]))
        history[0, -len(self.first) :] = self.first
        history[1:] = variables[:, 0] * self.units.variables
        errors = history.copy()
        errors[:, -len(self.first) :] -= self.reference
        costs = errors * np.r_[errors[:-1] @ self.weights[0], errors[-1:] @ self.weights[1]]
        return {
            name: Trajectory(
                history[:, own.states].copy(),
                history[1:, own.controls].copy(),
                own.position,
                float(costs[:, self.owned_by(name)[0]].sum()),
            )
            for name, own in self.columns.items()
        }

    def variables_of(self, trajectories: Mapping[str, Trajectory]) -> Array:
        variables = np.zeros(self.shape)
        for name, own in self.columns.items():
            variables[:, 0, own.controls] = trajectories[name].controls
            variables[:, 0, own.states] = trajectories[name].states[1:]
        return variables / self.units.variables

    def owned_by(self, player: str) -> Array:
        owned = np.zeros(self.shape[1:], bool)
        owned[0, self.columns[player].controls] = owned[0, self.columns[player].states] = True
        return owned

    def active_multipliers(self, solution: Solution) -> dict[str, Array]:
        one = self.stage
        multipliers = np.zeros((len(self.constraint_names), self.shape[0] + 1))
        own_units = solution.multipliers * self.units.cost / self.units.constraints * solution.is_active
        for origin, early, values in zip(one.origins, one.is_controlled, own_units.T):
            multipliers[origin, slice(-1) if early else slice(1, None)] += values
        return {name: values for name, values in zip(self.constraint_names, multipliers) if values.any()}

    def precision(self) -> Array:
        return np.full(self.shape, 1 / NOISE)

    def measurement(self, proposals: Array, before: Array, variables: Array) -> Measurement:
        states = variables[..., 0, -len(self.first) :]
        numbers = np.zeros(self._numbers.shape[1])
        potentials, defects, values = (np.zeros((*states.shape[:2], n)) for n in self.stage.kernels.values.sizes)
        arguments = [before[..., 0, :], variables[..., 0, :], numbers]
        evaluate = self.stage.kernels.values.bind(arguments, [potentials, defects, values])

        def measure(step: int) -> tuple[Array, Array]:
            numbers[:] = self._numbers[step]
            states[:] = 0.0
            evaluate()
            proposed = proposals[:, None, step, 0, -len(self.first) :]
            states[:] = np.where(np.abs(defects + proposed) < WILD, -defects, proposed)
            evaluate()
            return (states - proposed) / NOISE, np.fmin(np.fmax(values, -WILD), WILD)

        return measure


@lru_cache(maxsize=4)
def _system(game: JointGame, thread: int) -> BandedSystem:
    return BandedSystem(game.stage, game.start[0], game.step_numbers(), game.scaled_weights)
