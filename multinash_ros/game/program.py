"""The whole game as a nonlinear program for IPOPT. Only one step is differentiated, so it is quick to build."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import casadi as ca
import numpy as np
from scipy.sparse import coo_matrix, csc_matrix

from multinash_ros.basics.arrays import Array


@dataclass(frozen=True, eq=False)
class Step:
    """One step of a game in symbols. Matrices have a column for each block."""

    before: ca.SX  # the states that it starts from
    variables: ca.SX  # its controls, above the states that they lead to
    numbers: ca.SX  # all else that it depends on
    potential: ca.SX
    defects: ca.SX  # those states, less what the dynamics give
    constraint_values: ca.SX  # which must not be negative


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise the potential over all stage variables. The rows are all defects, and then all constraint values.
    The parameters are the start, and then each step's numbers."""

    problem: dict[str, ca.MX]
    derivatives: dict[str, ca.Function]  # under the names of nlpsol's options
    rows: ca.Function  # (variables, parameters) -> rows


@lru_cache(maxsize=12)
def program(one: Step, steps: int) -> Program:
    variables = ca.veccat(one.before, one.variables)
    rows = ca.vertcat(ca.vec(one.defects), one.constraint_values)
    states = one.before.numel()
    x = ca.MX.sym("variables", steps * one.variables.numel())
    p = ca.MX.sym("parameters", states + steps * one.numbers.numel())
    weight = ca.MX.sym("weight")
    multipliers = ca.MX.sym("multipliers", steps * rows.numel())

    # Where each step's variables and rows are among all. The start's states are no variables, and come before zero.
    indices = np.arange(x.numel()).reshape(steps, *one.variables.shape[::-1])
    before = np.vstack([np.arange(-states, 0), indices[:-1, :, -one.before.size1() :].reshape(steps - 1, states)])
    columns = np.hstack([before, indices.reshape(steps, -1)])
    parts = (states, 0), (one.constraint_values.numel(), steps * states)
    lines = np.hstack([np.arange(steps * n).reshape(steps, n) + at for n, at in parts])
    own_weight = ca.SX.sym("weight")
    own_multipliers = ca.SX.sym("multipliers", rows.numel())
    arguments = [
        ca.reshape(ca.vertcat(p[:states], x)[(states + columns).ravel()], -1, steps),
        ca.reshape(p[states:], -1, steps),
        weight,
        ca.reshape(multipliers[lines.ravel()], -1, steps),
    ]

    def summed(matrix: ca.SX, down: Array, across: Array, shape: tuple[int, int], takes: int = 2) -> ca.MX:
        """Each step's matrix, added into the given rows and columns of a large one."""
        i = down[:, matrix.sparsity().row()].ravel()
        j = across[:, matrix.sparsity().get_col()].ravel()
        kept = np.flatnonzero((i >= 0) & (j >= 0))
        places, where = np.unique(j[kept] * shape[0] + i[kept], return_inverse=True)
        pattern = csc_matrix((np.ones(len(places)), (places % shape[0], places // shape[0])), shape)
        adder = csc_matrix(coo_matrix((np.ones(len(kept)), (where, kept)), (len(places), len(i))))
        inputs = [variables, one.numbers, own_weight, own_multipliers][:takes]
        step = ca.Function("step", inputs, [ca.vec(matrix.nz[:])], {"cse": True})
        entries = ca.DM(_sparsity(adder), 1.0) @ ca.vec(step.map(steps)(*arguments[:takes]))
        return ca.sparsity_cast(ca.densify(entries), _sparsity(pattern))

    first = np.zeros((steps, 1), int)
    height = multipliers.numel()
    width = x.numel()
    f = summed(one.potential, first, first, (1, 1))
    g = summed(ca.densify(rows), lines, first, (height, 1))
    gradient = ca.densify(summed(ca.gradient(one.potential, variables), columns, first, (width, 1)))
    jacobian = summed(ca.jacobian(rows, variables), lines, columns, (height, width))
    lagrangian = own_weight * one.potential + ca.dot(own_multipliers, rows)
    hessian = summed(ca.triu(ca.hessian(lagrangian, variables)[0]), columns, columns, (width, width), takes=4)
    derivatives = {
        "grad_f": ca.Function("grad_f", [x, p], [f, gradient]),
        "jac_g": ca.Function("jac_g", [x, p], [g, jacobian]),
        "hess_lag": ca.Function("hess_lag", [x, p, weight, multipliers], [hessian]),
    }
    return Program({"x": x, "p": p, "f": f, "g": g}, derivatives, ca.Function("rows", [x, p], [g]))


def _sparsity(matrix: csc_matrix) -> ca.Sparsity:
    return ca.Sparsity(matrix.shape[0], matrix.shape[1], matrix.indptr.tolist(), matrix.indices.tolist())
