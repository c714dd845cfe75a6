"""A user's Python function as a CasADi expression, with errors that say what went wrong in it."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any

import casadi as ca
import numpy as np

from multinash_ros.basics.errors import InputError

_SYMBOLS = "it is called with CasADi symbols, so"


def traced(function: Callable[..., Any], arguments: list[Any], what: str) -> ca.SX:
    """The function's result as a column. `what` names it in errors."""
    if not callable(function):
        raise InputError(f"{what} must be a function, but is {function!r:.80}")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # NumPy's, about symbols, which the errors below explain better
            result = function(*arguments)
    except Exception as error:
        raise InputError(f"{what} failed: {_explained(error)}") from error
    try:
        column = ca.densify(_column(result))
    except (TypeError, NotImplementedError, RuntimeError):
        raise InputError(f"{what} must return a vector of expressions, but returned {result!r:.80}") from None
    if _holds_nan(column):
        raise InputError(f"{what} holds NaN: {_SYMBOLS} use casadi's functions, and not float() or math's")
    return column


def _column(result: Any) -> ca.SX:
    if isinstance(result, (list, tuple)) or (isinstance(result, np.ndarray) and result.ndim):
        return ca.vertcat(ca.SX(0, 1), *map(_column, result))
    return ca.vec(ca.SX(result))


def _holds_nan(expression: ca.SX) -> bool:
    """A symbol that was turned into a float has become a constant NaN."""
    function = ca.Function("entry", ca.symvar(expression), [expression])
    constants = (n for n in range(function.n_instructions()) if function.instruction_id(n) == ca.OP_CONST)
    return any(np.isnan(function.instruction_constant(n)) for n in constants)


def _explained(error: Exception) -> str:
    """CasADi gives all its errors one type, so only their words tell them apart."""
    text = str(error).strip()
    if "truth value" in text:
        return f"{_SYMBOLS} it cannot branch with `if`, min() or max(); use casadi.if_else, fmin or fmax"
    last = text.splitlines()[-1] if text else ""
    return f"{type(error).__name__}: {last:.200}; {_SYMBOLS} check the sizes, and use casadi's functions for NumPy's"
