"""The arrays of Newton's method for games of one shape, with the kernels bound to them once."""

from __future__ import annotations

import threading
from dataclasses import replace
from functools import lru_cache

import numpy as np

from multinash_ros.basics.arrays import CONTROL_SIZE, HEADING, STATE_SIZE, Array
from multinash_ros.basics.kernel import Call
from multinash_ros.encounter.quadratics import LINEAR_SIZE, agent_quadratics, term_quadratic, term_response
from multinash_ros.encounter.riccati import MOVE_PACKED, PAIR_PACKED, ROOM_PACKED, backward, forward
from multinash_ros.encounter.rules import MOVE_SIZE, STATE, Rules, stage, stock_motions
from multinash_ros.game.system import NewtonSystem
from multinash_ros.space.features import FEATURE_SIZE

MAX_TURN = 0.7  # rad in one iteration: about as far as the linearised dynamics can be trusted


class System(NewtonSystem):
    """Solved by one sweep backward in time and one forward, an agent at a time."""

    def __init__(self, rules: Rules) -> None:
        one, steps, agents = stage(rules), rules.steps, len(rules.models)
        rows = len(one.constraints)
        super().__init__(steps, rows)

        def each_move(size: int) -> Array:
            """Laid out backward in time, so that the sweeps run straight through."""
            return np.zeros((steps, agents, size))[::-1]

        def turns(*arrays: Array) -> list[Array]:
            return [array[::-1].reshape(steps * agents, -1) for array in arrays]

        history = np.zeros((steps + 1, agents, MOVE_SIZE))
        self.start, self.variables, self.step = history[0, :, STATE], history[1:], each_move(MOVE_SIZE)
        self.reference, self.weights = each_move(STATE_SIZE), each_move(MOVE_SIZE)
        self.costates, self.new_costates = each_move(STATE_SIZE), each_move(STATE_SIZE)
        self.features, self.leeway = np.zeros((steps, rules.slot_count, FEATURE_SIZE)), np.zeros((steps, rows))
        self.costs, self.defects = np.zeros((2, steps, agents, 1))

        cost, limits, curve, linear = map(each_move, [*[MOVE_PACKED] * 3, LINEAR_SIZE])
        pairs, self._room = each_move(agents * PAIR_PACKED), each_move(ROOM_PACKED)
        self._slots = np.zeros((max(slots.count for slots in rules.slots) + rules.passers, steps, agents, ROOM_PACKED))
        self._moving, self._springing = list[Call](), list[Call]()
        for n, motion in enumerate(one.motions):
            arguments = history[:-1, :, STATE], self.variables, self.reference, self.weights, self.costates
            results = [array[:, n] for array in (cost, linear, curve, self.costs, self.defects)]
            self._moving.append(agent_quadratics(motion).bind([*(a[:, n] for a in arguments), one.timing], results))

        sweep = backward(agents) if set(one.motions) <= set(stock_motions()) else backward(agents, True)
        laws = [each_move(size) for size in sweep.sizes[1:]]
        last, self._first = np.zeros((2, sweep.sizes[0]))
        last[-1] = 1.0
        quadratics = turns(cost, limits, curve, linear, self._room, pairs, self.weights)
        self._backward = sweep.bind([last, *quadratics, self.damping], [self._first, *turns(*laws)])
        *given, step, costates = (array[::-1] for array in turns(*laws, linear, self.step, self.new_costates))
        unmoved, final = np.zeros((2, agents * STATE_SIZE))
        self._solving = [forward(agents).bind([unmoved, *given], [final, step, costates])]

        for term in one.terms:
            n, operands = term.agent, term.operands(self.variables, self.features)
            springs = [*operands, term.share(self.leeway), term.share(self.primals, 2), term.share(self.duals, 2)]
            quadratic = {
                "clearance": pairs[:, n].reshape(steps, agents, -1)[:, 1 : agents - n],
                "room": self._slots[: rules.slots[n].count, :, n].swapaxes(0, 1),
                "passer": self._slots[len(self._slots) - rules.passers :, :, n].swapaxes(0, 1),
                "limit": limits[:, n, None],
            }[term.kind]
            results = [quadratic, term.share(self.constraint_values)]
            self._springing.append(term_quadratic(term.formula).bind([*springs, self.barrier], results))
            own, other, _ = term.operands(self.step, self.features)
            other = other if term.kind == "clearance" else np.zeros(own.shape[-1])
            results = [term.share(self.primal_step, 2), term.share(self.dual_step, 2), *map(term.share, self.falls)]
            self._solving.append(term_response(term.formula).bind([*springs, self.barrier, own, other], results))

    def measure(self) -> None:
        """The gaps alone."""
        for call in self._springing:
            call()

    def linearise(self) -> None:
        for call in self._moving + self._springing:
            call()
        if len(self._slots):
            self._room[:] = self._slots.sum(axis=0)

    def factorise_damped(self) -> bool:
        self._backward()
        return bool(self._first[-1])

    def overreach(self) -> float:
        return np.abs(self.step[..., CONTROL_SIZE + HEADING]).max() / MAX_TURN

    def solve(self) -> None:
        for call in self._solving:
            call()


def system(rules: Rules) -> System:
    """This thread's."""
    return _system(replace(rules, names=("",) * len(rules.names)), threading.get_ident())


@lru_cache(maxsize=64)
def _system(rules: Rules, thread: int) -> System:
    return System(rules)
