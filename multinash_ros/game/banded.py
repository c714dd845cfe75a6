"""Newton's system of any game, as one banded matrix. The dynamics enter as very stiff springs, whose pull corrects the
costates, so that a Cholesky factor exists exactly where the game is convex."""

from __future__ import annotations

import math

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs

from multinash_ros.basics.arrays import Array
from multinash_ros.game.stage import Stage
from multinash_ros.game.system import NewtonSystem

TRUSTED_DEFECT = 0.2  # scales, that a step may add by the dynamics' curvature
TRUSTED_STEP = 5.0  # scales


class BandedSystem(NewtonSystem):
    def __init__(self, stage: Stage, start: Array, numbers: Array, weights: Array) -> None:
        steps = len(numbers)
        states = start.size
        size = weights.shape[-1]
        super().__init__(steps, len(stage.origins))
        kernels = stage.kernels
        self._history, self._steps, self._trial = np.zeros((3, steps + 1, size))
        self._history[0, -states:] = start
        self.variables = self._history[1:, None]
        self.step = self._steps[1:, None]
        self.costates, self.new_costates = np.zeros((2, steps, 1, states))
        self.costs = np.zeros((steps, 1))
        self.defects, self._defects, self._trial_defects = np.zeros((3, steps, states))

        # LAPACK keeps the lower bands of each column together. The start is no variable, and goes to a spare place.
        self._shape = steps * size, states + size
        rows, columns = stage.hessian_entries - states
        self._places = self._placed(rows, columns, size)
        self._entries = np.zeros((steps, stage.hessian_entries.shape[1]))
        self._gradient = np.zeros((steps, states + size))
        rows, columns = np.tril_indices(size)
        self._curvature = self._banded(self._placed(rows, columns, size), 2 * weights[:, rows, columns])

        def split(history: Array) -> list[Array]:
            return [history[:-1, -states:], history[1:]]

        arguments = [*split(self._history), numbers, self.costates[:, 0], self.primals, self.duals, self.barrier]
        values = [self.costs, self._defects, self.constraint_values]
        responses = [self.new_costates[:, 0], self.primal_step, self.dual_step, *self.falls]
        tried = [np.zeros((steps, 1)), self._trial_defects, np.zeros(self.constraint_values.shape)]
        self._measure = kernels.values.bind(arguments[:3], values)
        self._linearise = kernels.quadratic.bind(arguments, [self._entries, self._gradient, *values])
        self._respond = kernels.response.bind([*arguments, *split(self._steps)], responses)
        self._try = kernels.values.bind([*split(self._trial), numbers], tried)
        self._trial_values = tried[-1]

    def measure(self) -> None:
        self._measure()

    def linearise(self) -> None:
        self._linearise()
        np.abs(self._defects, out=self.defects)
        self._matrix = self._banded(self._places, self._entries)

    def factorise_damped(self) -> bool:
        damped = self._matrix + self.damping[0] * self._curvature if self.damping[0] else self._matrix
        self._factor, failed_at = dpbtrf(damped.T, lower=True)
        return not failed_at

    def solve(self) -> None:
        self._steps[1:] = -self.compliance(self._gradient)
        self._respond()

    def compliance(self, forces: Array) -> Array:
        """The steps (..., steps, size) that forces on each step's state before and stage variables would cause."""
        states = self.costates.shape[-1]
        total = forces[..., states:].copy()
        total[..., :-1, -states:] += forces[..., 1:, :states]
        return dpbtrs(self._factor, total.reshape(-1, self._shape[0]).T, lower=True)[0].T.reshape(total.shape)

    def overreach(self) -> float:
        """The dynamics' error grows with the square of a step. One that leaves a formula's domain is cut further."""
        overreach = max(1.0, np.abs(self._steps).max() / TRUSTED_STEP)
        while overreach < 1e9:
            np.add(self._history, self._steps / overreach, out=self._trial)
            self._try()
            error = np.abs(self._trial_defects - (1 - 1 / overreach) * self._defects).max()
            if math.isfinite(error + self._trial_values.sum()):
                return overreach * math.sqrt(min(max(1.0, error / TRUSTED_DEFECT), 100.0))
            overreach *= 3
        return math.inf

    def _placed(self, rows: Array, columns: Array, size: int) -> Array:
        """Where the entries of each step go, which are counted from its first stage variable."""
        every = np.arange(0, self._shape[0], size)[:, None] + columns
        return np.where(every >= 0, every * self._shape[1] + rows - columns, math.prod(self._shape)).ravel()

    def _banded(self, places: Array, entries: Array) -> Array:
        return np.bincount(places, entries.ravel(), math.prod(self._shape) + 1)[:-1].reshape(self._shape)
