"""The game near the present moves: kernels that turn each formula into a quadratic, and follow a step through it."""

from __future__ import annotations

import casadi as ca

from multinash_ros.basics.arrays import CONTROL_SIZE, STATE_SIZE
from multinash_ros.basics.kernel import Kernel, stocked, symbols
from multinash_ros.encounter.rules import CONTROL, MOVE_SIZE, STATE, cost, stock_formulas, stock_motions
from multinash_ros.game.system import Springs

LINEAR_SIZE = STATE_SIZE * (MOVE_SIZE + 1)


def packed_size(variables: int) -> int:
    return variables * (variables + 3) // 2


def pack(hessian: ca.SX, gradient: ca.SX) -> ca.SX:
    """A quadratic as the lower triangle of its Hessian, and then its gradient."""
    return ca.vertcat(ca.densify(hessian)[ca.Sparsity.lower(gradient.numel())].nz[:].reshape((-1, 1)), gradient)


def unpack(packed: ca.SX, variables: int) -> tuple[ca.SX, ca.SX]:
    return ca.tril2symm(ca.SX(ca.Sparsity.lower(variables), packed[:-variables])), packed[-variables:]


@stocked(stock_motions)
def agent_quadratics(motion: ca.Function) -> Kernel:
    """The cost's quadratic in the move; the dynamics, linear in the control and the state before, and how they curve;
    and the values of the cost and of the dynamics' largest error."""
    before, move, reference, weights, costates, timing = symbols(*[STATE_SIZE, MOVE_SIZE] * 2, STATE_SIZE, 2)
    causes, following = ca.vertcat(move[:CONTROL_SIZE], before), motion(before, move[CONTROL], timing)
    linear = ca.vec(ca.horzcat(ca.jacobian(following, causes), following - move[STATE]))
    curve = pack(ca.hessian(ca.dot(costates, following), causes)[0], ca.SX.zeros(MOVE_SIZE))
    value, defect = cost(move, reference, weights), ca.mmax(ca.fabs(following - move[STATE]))
    results = [pack(*ca.hessian(value, move)), linear, curve, value, defect]
    return Kernel([before, move, reference, weights, costates, timing], results)


def _springs(formula: ca.Function) -> tuple[list[ca.SX], ca.SX, Springs]:
    """A kernel's arguments, of which the first is the agent's own variables; the gaps; and their springs."""
    operands, (leeway,) = formula.sx_in(), symbols(formula.nnz_out(0))
    gaps = formula(*operands)[0] + leeway
    springs = Springs(gaps, operands[0])
    return [*operands, leeway, *springs.arguments], gaps, springs


@stocked(stock_formulas)
def term_quadratic(formula: ca.Function) -> Kernel:
    """The springs' quadratic in the agent's own variables, and the gaps."""
    arguments, gaps, springs = _springs(formula)
    return Kernel(arguments, [pack(*springs.quadratic()), gaps])


@stocked(stock_formulas)
def term_response(formula: ca.Function) -> Kernel:
    """The springs' response to a step of the agent and one of the other thing."""
    arguments, _, springs = _springs(formula)
    own, other = symbols(*[arguments[0].numel()] * 2)
    return Kernel([*arguments, own, other], springs.response(own - other))
