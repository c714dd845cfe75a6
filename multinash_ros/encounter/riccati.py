"""Newton's step by Riccati's recursion, in which the agents move one at a time.

The backward sweep carries the cost-to-go, a quadratic in the states of all agents. Each turn takes the first of them
back by one step, chooses its control, and puts it last. So one kernel, whose size grows only with the square of the
cast, serves every agent and every step. The forward sweep takes the same turns in reverse.
"""

from __future__ import annotations

import casadi as ca

from multinash_ros.basics.arrays import CONTROL_SIZE, SPEED, STATE_SIZE
from multinash_ros.basics.kernel import Kernel, stocked, symbols
from multinash_ros.encounter.quadratics import LINEAR_SIZE, pack, packed_size, unpack
from multinash_ros.encounter.rules import CONTROL, MOVE_SIZE, PLACE, STATE, TRAVEL, stock_motions
from multinash_ros.scenario.file import MAX_AGENTS

MOVE_PACKED, ROOM_PACKED, PAIR_PACKED = packed_size(MOVE_SIZE), packed_size(SPEED + 1), packed_size(2)


@stocked(lambda: range(1, MAX_AGENTS + 1))
def backward(agents: int, any_dynamics: bool = False) -> Kernel:
    """Carries the cost-to-go, and 1 while it has curved upward in every control. Gives the law of the control, and
    that of the costates."""
    states = STATE_SIZE * agents
    sizes = packed_size(states) + 1, *[MOVE_PACKED] * 3, LINEAR_SIZE, ROOM_PACKED, PAIR_PACKED * agents, MOVE_SIZE, 1
    carried, cost, limits, curve, linear, room, pairs, weights, damping = arguments = symbols(*sizes)

    # In the control, the state that it leads to, and the others' states.
    hessian, gradient = unpack(carried[:-1], states)
    hessian, gradient = ca.diagcat(ca.SX(CONTROL_SIZE, CONTROL_SIZE), hessian), ca.vertcat(0, 0, gradient)
    rows = ca.SX.eye(CONTROL_SIZE + states)
    parts = [(cost + limits, rows[:MOVE_SIZE, :]), (room, rows[TRAVEL, :])]
    for n, pair in enumerate(ca.vertsplit(pairs, PAIR_PACKED)[1:], 1):
        parts.append((pair, rows[PLACE, :] - rows[STATE_SIZE * n :, :][PLACE, :]))
    for packed, variables in parts:
        more, slope = unpack(packed, variables.size1())
        hessian, gradient = hessian + variables.T @ (more @ variables), gradient + variables.T @ slope
    hessian[:MOVE_SIZE, :MOVE_SIZE] += ca.diag(2 * damping * weights)
    costates = ca.horzcat(hessian, gradient)[CONTROL_SIZE:MOVE_SIZE, :]

    # In the control, the state before it, and the others' states.
    dynamics = ca.reshape(linear, STATE_SIZE, MOVE_SIZE + 1)
    rows[CONTROL_SIZE:MOVE_SIZE, :MOVE_SIZE] = dynamics[:, :-1] if any_dynamics else _like_a_unicycles(dynamics[:, :-1])
    gradient = rows.T @ (gradient + hessian[:, CONTROL_SIZE:MOVE_SIZE] @ dynamics[:, -1])
    hessian = ca.tril2symm(ca.tril((rows.T @ hessian) @ rows))
    hessian[:MOVE_SIZE, :MOVE_SIZE] += unpack(curve, MOVE_SIZE)[0]

    # In the states alone. Cholesky's factor keeps the digits that an inverse would lose beside a stiff spring.
    root, coupling = ca.chol(hessian[CONTROL, CONTROL]), ca.horzcat(hessian[CONTROL, STATE], gradient[CONTROL])
    half = ca.inv(root).T @ coupling
    rest = ca.horzcat(hessian[STATE, STATE], gradient[STATE]) - half[:, :-1].T @ half
    order = [*range(STATE_SIZE, states), *range(STATE_SIZE)]
    onward = ca.vertcat(pack(rest[order, order], rest[order, -1]), carried[-1] * (root[0, 0] * root[1, 1] > 0))
    return Kernel(arguments, [onward, ca.vec(-ca.inv(root) @ half), ca.vec(costates)], carries=True)


def _like_a_unicycles(slopes: ca.SX) -> ca.SX:
    """Most of its slopes are 0 or 1, which saves a third of the work."""
    state, control, timing = (motion := stock_motions()[0]).sx_in()
    known = ca.densify(ca.jacobian(motion(state, control, timing), ca.vertcat(control, state)))
    for n in range(known.numel()):
        if known[n].is_constant():
            slopes[n] = known[n]
    return slopes


@stocked(lambda: range(1, MAX_AGENTS + 1))
def forward(agents: int) -> Kernel:
    """Carries the step of all states. Gives that of the move, and the new costates."""
    states = STATE_SIZE * agents
    carried, control_law, costate_law, linear = arguments = symbols(states, *backward(agents).sizes[1:], LINEAR_SIZE)
    before, *others = (blocks := ca.vertsplit(carried, STATE_SIZE))[-1:] + blocks[:-1]
    control = ca.reshape(control_law, CONTROL_SIZE, -1) @ ca.vertcat(before, *others, 1)
    state = ca.reshape(linear, STATE_SIZE, -1) @ ca.vertcat(control, before, 1)
    costates = ca.reshape(costate_law, STATE_SIZE, -1) @ ca.vertcat(control, state, *others, 1)
    return Kernel(arguments, [ca.vertcat(state, *others), ca.vertcat(control, state), costates], carries=True)
