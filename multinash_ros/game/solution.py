"""What a solver starts from, and what it returns."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from multinash_ros.basics.arrays import Array

FEASIBLE = 1e-5  # the largest violation of a constraint or of the dynamics that a mode may have


@dataclass(frozen=True, eq=False)
class Start:
    variables: Array
    barrier: float = 1.0  # small for a start that is near the solution
    costates: Array | None = None
    multipliers: Array | None = None
    ceiling: float = math.inf  # a potential above which the solution is of no interest


@dataclass(frozen=True, eq=False)
class Solution:
    variables: Array  # (steps, blocks, controls + states)
    potential: float
    constraint_values: Array  # (steps, constraints), which must not be negative
    costates: Array  # (steps, blocks, states), the multipliers of the dynamics
    multipliers: Array  # (steps, constraints)
    defect: float  # the largest error in the dynamics
    converged: bool  # to a local minimiser
    iterations: int

    @property
    def violation(self) -> float:
        return max(self.defect, -self.constraint_values.min(initial=0))

    @property
    def is_active(self) -> Array:
        """(steps, constraints). An interior point leaves neither a value nor its multiplier at exactly zero."""
        return self.multipliers > 1e3 * np.abs(self.constraint_values)

    @property
    def is_equilibrium(self) -> bool:
        return self.converged and self.violation < FEASIBLE
