"""One step of a scenario's game in symbols, for IPOPT."""

from __future__ import annotations

from functools import lru_cache

import casadi as ca

from multinash_ros.basics.arrays import STATE_SIZE
from multinash_ros.encounter.rules import CONTROL, MOVE_SIZE, PLACE, STATE, Rules, cost, stage
from multinash_ros.game.program import Step
from multinash_ros.space.features import FEATURE_SIZE


@lru_cache(maxsize=12)
def symbolic_step(rules: Rules) -> Step:
    """Its numbers are the reference, the weights, the leeway and the slots."""
    one, agents = stage(rules), len(rules.models)
    before, reference = (ca.SX.sym(name, STATE_SIZE, agents) for name in ("before", "reference"))
    moves, weights = (ca.SX.sym(name, MOVE_SIZE, agents) for name in ("move", "weight"))
    leeway, features = ca.SX.sym("leeway", len(one.constraints)), ca.SX.sym("feature", FEATURE_SIZE, rules.slot_count)
    defects = [
        moves[STATE, n] - move(before[:, n], moves[CONTROL, n], one.timing) for n, move in enumerate(one.motions)
    ]
    gaps = []
    for term in one.terms:
        others = {"clearance": moves[PLACE, term.agent + 1 :], "room": features[:, term.slots]}.get(term.kind, ca.SX(0))
        gaps += [term.formula(moves[term.part, term.agent], other, term.numbers)[0] for other in ca.horzsplit(others)]
    potential = ca.sum1(ca.vertcat(*(cost(moves[:, n], reference[:, n], weights[:, n]) for n in range(agents))))
    numbers = ca.veccat(reference, weights, leeway, features)
    return Step(before, moves, numbers, potential, ca.horzcat(*defects), ca.vertcat(*gaps) + leeway)
