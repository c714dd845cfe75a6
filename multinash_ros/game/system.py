"""Newton's linear system, and how an inequality enters it.

A constraint is value = slack - shortfall, with slack·multiplier = shortfall·(price - multiplier) = the barrier's
weight. Its primals are the slack and the shortfall, and its duals the multiplier and what is left of the price. To
Newton's method it is a spring, as stiff as these make it.
"""

from __future__ import annotations

from abc import ABC, abstractmethod

import casadi as ca
import numpy as np

from multinash_ros.basics.arrays import Array

COMPLIANCE = 1e-9  # of the stiffest spring; any less, and rounding drowns the potential's own curvature
LEAST_DAMPING = 0.03


class NewtonSystem(ABC):
    """The arrays of one game. Set the point, then `linearise`, `factorise`, and `solve` for the step."""

    variables: Array
    step: Array
    costates: Array
    new_costates: Array
    costs: Array
    defects: Array  # none is negative

    def __init__(self, steps: int, constraints: int) -> None:
        self.primals, self.duals, self.primal_step, self.dual_step = np.zeros((4, steps, 2 * constraints))
        self.constraint_values = np.zeros((steps, constraints))
        self.falls = np.zeros((2, steps, constraints))  # the steepest relative fall of its primals, and of its duals
        self.barrier = np.zeros(2)  # its weight, and the steepness of prices
        self.damping = np.zeros(1)  # in units of the potential's own curvature

    @abstractmethod
    def measure(self) -> None:
        """At least the constraint values."""

    @abstractmethod
    def linearise(self) -> None: ...

    @abstractmethod
    def factorise_damped(self) -> bool:
        """False unless the Lagrangian, with the present damping, curves upward wherever the dynamics allow a step."""

    @abstractmethod
    def solve(self) -> None: ...

    @abstractmethod
    def overreach(self) -> float:
        """How many times longer the step is than the linearisation can be trusted."""

    def factorise(self) -> bool:
        """Damps the problem as little as makes it convex."""
        damping = self.damping[0] / 4 if self.damping[0] > 0.01 else 0.0
        while damping < 1e8:
            self.damping[0] = damping
            if self.factorise_damped():
                return True
            damping = max(LEAST_DAMPING, 4 * damping)
        return False


class Springs:
    """Constraint values, which depend on some variables, as symbols for kernels. Those take the `arguments` too."""

    def __init__(self, values: ca.SX, variables: ca.SX) -> None:
        rows = values.numel()
        primals, duals = (ca.SX.sym(name, 2, rows) for name in ("primal", "dual"))
        weight, steepness = ca.vertsplit(barrier := ca.SX.sym("barrier", 2))
        self.arguments = [ca.vec(primals), ca.vec(duals), barrier]
        self._variables = variables
        self._primals = primals
        self._duals = duals
        self._values = values - steepness * ca.fmin(values, 0) ** 2
        self._slopes = ca.jacobian(self._values, variables)
        self._give = primals * (1 / duals)
        self._centre = weight / duals
        self._stiffness = 1 / (ca.sum1(self._give).T + COMPLIANCE)
        self._stretch = (self._centre[0, :] - self._centre[1, :]).T - self._values

    def quadratic(self) -> tuple[ca.SX, ca.SX]:
        """Their Hessian and gradient."""
        multipliers = self._duals[0, :].T
        curvature = ca.hessian(ca.dot(multipliers, self._values), self._variables)[0]
        hessian = self._slopes.T @ (ca.diag(self._stiffness) @ self._slopes) - curvature
        return hessian, -self._slopes.T @ (multipliers + self._stiffness * self._stretch)

    def response(self, step: ca.SX) -> list[ca.SX]:
        """How the primals and the duals change with a step, and the steepest relative fall in either."""
        change = (self._stiffness * (self._stretch - self._slopes @ step)).T
        duals = ca.vertcat(change, -change)
        primals = self._centre - self._primals - self._give * duals
        shares = -primals / self._primals, -duals / self._duals
        return [ca.vec(primals), ca.vec(duals), *(ca.fmax(share[0, :], share[1, :]).T for share in shares)]
