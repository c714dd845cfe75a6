"""One player of a game: dynamics, a quadratic cost, and constraints of their own."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from multinash_ros.basics.arrays import Array
from multinash_ros.basics.errors import InputError


@dataclass(frozen=True, eq=False)
class Player:
    """The cost is the sum over steps 0 to T - 1 of e'Qe + u'Ru, plus e'Qf e at T, for the error e from the reference.

    Arrays may be given as lists, and a weight as its diagonal. They are kept as matrices of floats.
    """

    name: str
    dynamics: Callable[[Any, Any], Any]  # from a state and a control to the next state, in CasADi symbols
    start: Any  # (n,)
    reference: Any  # (steps + 1, n)
    Q: Any  # (n, n), positive semidefinite
    R: Any  # (m, m), positive definite
    Qf: Any  # (n, n), positive semidefinite
    position: Sequence[int] = (0, 1)  # the rows of the state that Fréchet distances and plots use
    constraints: Callable[[Any, Any], Any] | None = None  # from a state and a control to what must not be positive

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name:
            raise InputError(f"a player's name must be text, but is {self.name!r}")
        start = self._keep("start", self._numbers("start"))
        if start.ndim != 1 or not start.size:
            raise self._error(f"start must be a vector, but has shape {start.shape}")
        reference = self._keep("reference", self._numbers("reference"))
        if reference.ndim != 2 or reference.shape[1] != len(start) or len(reference) < 2:
            raise self._error(f"reference must have shape (steps + 1, {len(start)}), but has {reference.shape}")
        self._keep("Q", self._weight("Q", len(start)))
        self._keep("Qf", self._weight("Qf", len(start)))
        self._keep("R", self._weight("R"))
        rows = tuple(self.position) if np.iterable(self.position) else (self.position,)
        valid = [row for row in rows if isinstance(row, Integral) and 0 <= int(row) < len(start)]
        if not rows or len(set(valid)) < len(rows):
            raise self._error(f"position must list different rows from 0 to {len(start) - 1}, but is {self.position!r}")
        object.__setattr__(self, "position", tuple(map(int, valid)))

    def __repr__(self) -> str:
        return f"Player({self.name!r}, {len(self.start)} states, {len(self.R)} controls)"

    def _numbers(self, field: str) -> Array:
        try:
            array = np.asarray(getattr(self, field)).astype(float, casting="same_kind")
        except (TypeError, ValueError):
            raise self._error(f"{field} must be an array of numbers, but is {getattr(self, field)!r:.80}") from None
        if not np.isfinite(array).all():
            raise self._error(f"{field} is not finite at {np.argwhere(~np.isfinite(array))[0].tolist()}")
        return array

    def _weight(self, field: str, states: int | None = None) -> Array:
        """On the states, or else on the controls, whose number it sets."""
        given = np.atleast_1d(self._numbers(field))
        size = states or max(len(given), 1)
        if given.shape not in ((size,), (size, size)):
            raise self._error(f"{field} must have shape ({size},) or ({size}, {size}), but has {given.shape}")
        matrix = np.diag(given) if given.ndim == 1 else given
        root = np.sqrt(np.where(np.diag(matrix) > 0, np.diag(matrix), 1))
        unitless = matrix / root / root[:, None]
        if not np.allclose(unitless, unitless.T):
            raise self._error(f"{field} must be symmetric")
        least = np.linalg.eigvalsh(unitless)[0]
        if states and (least < -1e-9 or np.diag(matrix).min() < 0):
            raise self._error(f"{field} must be positive semidefinite, but has a negative eigenvalue")
        if not states and least < 1e-12:
            raise self._error(f"{field} must be positive definite: give every control a weight above zero")
        return (matrix + matrix.T) / 2

    def _keep(self, field: str, array: Array) -> Array:
        array.flags.writeable = False  # a game keeps what it has worked out from them
        object.__setattr__(self, field, array)
        return array

    def _error(self, cause: str) -> InputError:
        return InputError(f"player {self.name!r}: {cause}")
