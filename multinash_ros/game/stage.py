"""One step of a `Game` in symbols, and the kernels that evaluate it. Games with equal formulas share them, whatever
their starts, references, weights and lengths."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import NamedTuple

import casadi as ca
import numpy as np

from multinash_ros.basics.arrays import Array
from multinash_ros.basics.kernel import Kernel, compile_together, symbols
from multinash_ros.game.program import Step
from multinash_ros.game.system import Springs

STIFFNESS = 1e10  # of the springs that stand for the dynamics in Newton's system


class Kernels(NamedTuple):
    """Each takes the state before a step, its stage variables and its numbers, and then what is said here."""

    values: Kernel  # -> potential, defects, constraint values
    jacobian: Kernel  # -> the entries of the Jacobian of the last two
    quadratic: Kernel  # costates, primals, duals, barrier -> Hessian's entries, gradient, and as `values`
    response: Kernel  # the same, and a step of both arguments -> new costates, and as `Springs.response`
    least: Kernel  # carries the least of the curved constraint values along a blend of two trajectories


class Stage:
    """All players make up one block. Its variables are divided by their scales, and its constraints are:

    - those on states alone, at the state that the step leads to;
    - those with controls, at the state that it starts from;
    - those with both once more, with no control at the state that it leads to. These hold only in the last step.
    """

    def __init__(self, formulas: ca.Function, weighted: ca.Sparsity) -> None:
        states = formulas.numel_in(0)
        controls = formulas.numel_in(1)
        on_states, on_controls = (np.unique(formulas.jac_sparsity(1, n).row()).astype(int) for n in (0, 1))
        count = formulas.numel_out(1)
        both = np.intersect1d(on_states, on_controls)
        self.origins = np.r_[np.arange(count), both]  # of each constraint, among the game's
        self.is_terminal = np.arange(len(self.origins)) >= count
        self.is_controlled = np.isin(self.origins, on_controls) & ~self.is_terminal
        self.weighted = weighted  # the entries of the weights that are not always zero

        size = controls + states
        rows = len(self.origins)
        sizes = {"reference": states, "weights": weighted.nnz(), "scales": size, "gains": rows, "leeway": rows}
        self._numbers = numbers = dict(zip(sizes, symbols(*sizes.values())))
        before, variables = symbols(states, size)
        unscaled = variables * numbers["scales"]
        scales = numbers["scales"][controls:]
        following, at_start = formulas(before * scales, unscaled[:controls])
        at_end = formulas(unscaled[controls:], 0)[1]
        values = [(at_start if early else at_end)[row] for row, early in zip(self.origins, self.is_controlled)]
        error = variables - ca.vertcat(ca.SX(controls, 1), numbers["reference"])
        self.step = Step(
            before,
            variables,
            ca.vertcat(*numbers.values()),
            ca.bilin(ca.SX(weighted, numbers["weights"]), error, error),
            variables[controls:] - following / scales,
            numbers["leeway"] - ca.if_else(numbers["gains"], numbers["gains"] * ca.vertcat(ca.SX(0, 1), *values), 0),
        )
        self._both = ca.vertcat(before, variables)
        curved = ca.which_depends(self.step.constraint_values, self._both, 2, True) if rows else []
        self.curved = np.flatnonzero(curved)  # the constraints that are not linear
        self.has_linear_dynamics = ca.is_linear(self.step.defects, self._both)
        self.jacobian = ca.jacobian(ca.vertcat(self.step.defects, self.step.constraint_values), self._both)

    def packed(self, steps: int, numbers: Mapping[str, Array]) -> Array:
        """(steps, numbers) from each of them by name."""
        return np.hstack([np.broadcast_to(numbers[name], (steps, n.numel())) for name, n in self._numbers.items()])

    @cached_property
    def kernels(self) -> Kernels:
        one = self.step
        point = [one.before, one.variables, one.numbers]
        values = [one.potential, one.defects, one.constraint_values]
        costates, springs, hessian, gradient = self._lagrangian
        duals = [costates, *springs.arguments]
        step = symbols(one.before.numel(), one.variables.numel())
        left = one.defects + self.jacobian[: costates.numel(), :] @ ca.vertcat(*step)
        kernels = Kernels(
            Kernel(point, values),
            Kernel(point, [ca.vec(self.jacobian.nz[:])]),
            Kernel([*point, *duals], [ca.vec(hessian.nz[:]), gradient, *values]),
            Kernel([*point, *duals, *step], [costates - STIFFNESS * left, *springs.response(ca.vertcat(*step))]),
            self._least(),
        )
        compile_together(kernels)
        return kernels

    @property
    def hessian_entries(self) -> Array:
        """The rows and the columns of those that the `quadratic` kernel gives, which are the lower triangle's."""
        return np.array(self._lagrangian[2].sparsity().get_triplet())

    @cached_property
    def _lagrangian(self) -> tuple[ca.SX, Springs, ca.SX, ca.SX]:
        one = self.step
        costates = ca.SX.sym("costate", one.defects.numel())
        springs = Springs(one.constraint_values, self._both)
        slopes = self.jacobian[: costates.numel(), :]
        hessian, gradient = ca.hessian(one.potential - ca.dot(costates, one.defects), self._both)
        stiffness, pull = springs.quadratic()
        hessian += STIFFNESS * slopes.T @ slopes + stiffness
        return costates, springs, ca.tril(hessian), gradient + STIFFNESS * slopes.T @ one.defects + pull

    def _least(self) -> Kernel:
        one = self.step
        so_far, before, variables, share = symbols(len(self.curved), one.before.numel(), one.variables.numel(), 1)
        blend = self._both + share * (ca.vertcat(before, variables) - self._both)
        values = ca.substitute(
            ca.vertcat(ca.SX(0, 1), *(one.constraint_values[n] for n in self.curved.tolist())), self._both, blend
        )
        arguments = [so_far, one.before, one.variables, one.numbers, before, variables, share]
        return Kernel(arguments, [ca.fmin(so_far, values)], carries=True)


@lru_cache(maxsize=16)
def stage(formulas: str, weighted: str) -> Stage:
    """From their serialised forms."""
    return Stage(ca.Function.deserialize(formulas), ca.Sparsity.deserialize(weighted))
