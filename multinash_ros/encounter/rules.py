"""One step of the game: the agents' dynamics, the potential, and the constraints that couple them.

Each formula is about one agent or one pair, and takes the game's numbers as arguments. So a few small kernels serve
every cast, room and horizon.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import combinations
from typing import Any, Literal

import casadi as ca
import numpy as np

from multinash_ros.basics.arrays import CONTROL_SIZE, HEADING, POSITION, SPEED, STATE_SIZE, Array, X, Y
from multinash_ros.basics.kernel import Kernel, stocked, symbols
from multinash_ros.encounter.slots import Slots
from multinash_ros.scenario.models import MODELS, Model
from multinash_ros.space.features import END, FEATURE_SIZE, ONE_SIDED, RADIUS, START

# A move is a control followed by the state that it leads to.
CONTROL, STATE, MOVE_SIZE = slice(0, CONTROL_SIZE), slice(CONTROL_SIZE, None), CONTROL_SIZE + STATE_SIZE
PLACE, TRAVEL = (slice(CONTROL_SIZE, CONTROL_SIZE + last + 1) for last in (Y, SPEED))  # of a move: x up to these
WALL_SKIN = 0.01  # m; even a point at rest stays this far from a wall

Kind = Literal["clearance", "room", "passer", "limit"]


@dataclass(frozen=True)
class Rules:
    """All that fixes a game's formulas. Games with equal rules share their solvers."""

    names: tuple[str, ...]
    models: tuple[Model, ...]
    slots: tuple[Slots, ...]
    clearance: float
    dt: float
    steps: int
    stride: float = 1.0  # steps of dt in one step of this game; above 1 on a coarse grid
    passers: int = 0  # moving discs that the first agent keeps clear of; their slots come last

    @property
    def slot_count(self) -> int:
        return sum(slots.count for slots in self.slots) + self.passers

    @property
    def pairs(self) -> list[tuple[int, int]]:
        return list(combinations(range(len(self.models)), 2))


@dataclass(frozen=True)
class Constraint:
    """One row of a step's gaps, which must not be negative."""

    name: str  # of a slot, it is completed by that of the feature
    kind: Kind
    agents: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Term:
    """One agent's constraints of one kind: a formula, applied to each later agent, to each slot, or just once."""

    kind: Kind
    agent: int
    formula: ca.Function  # (part of the move, the other thing, numbers) -> gaps, a length over which they matter
    part: slice
    numbers: Array
    rows: slice  # among a step's constraints
    slots: slice

    def operands(self, moves: Array, features: Array) -> list[Array]:
        """The formula's arguments, as views of (..., agents, 7) moves and (..., slots, 6) features."""
        others = {"clearance": moves[..., self.agent + 1 :, PLACE], "limit": self.numbers}
        return [
            moves[..., self.agent, None, self.part],
            others.get(self.kind, features[..., self.slots, :]),
            self.numbers,
        ]

    def share(self, rows: Array, each: int = 1) -> Array:
        """A view of the term's part of (..., constraints × each) values, with an axis for the applications."""
        mine = rows[..., each * self.rows.start : each * self.rows.stop]
        return mine.reshape(*mine.shape[:-1], -1, each * self.formula.nnz_out(0))


@dataclass(frozen=True, eq=False)
class Stage:
    """A step of one game. Its constraints are the clearances, then the slots, the passers and the limits."""

    motions: tuple[ca.Function, ...]  # of each agent: (state, control, timing) -> the next state
    timing: Array  # dt and the stride
    terms: tuple[Term, ...]
    constraints: tuple[Constraint, ...]
    contacts: int  # how many constraints are no limits


@lru_cache(maxsize=64)
def stage(rules: Rules) -> Stage:
    terms: list[Term] = []
    constraints: list[Constraint] = []
    filled = 0
    for own, formula, part, numbers in _terms(rules):
        if own:
            agent, rows = own[0].agents[0], slice(len(constraints), len(constraints) + len(own))
            slots = slice(filled, filled := filled + len(own) * (own[0].kind in ("room", "passer")))
            terms.append(Term(own[0].kind, agent, formula, part, np.array(numbers, float), rows, slots))
            constraints += own
    motions = tuple(_motion(model, rules.dt, rules.stride) for model in rules.models)
    contacts = sum(constraint.kind != "limit" for constraint in constraints)
    return Stage(motions, np.array([rules.dt, rules.stride]), tuple(terms), tuple(constraints), contacts)


def _terms(rules: Rules) -> Iterator[tuple[list[Constraint], ca.Function, slice, list[float]]]:
    names, clearance = rules.names, rules.clearance
    for i, name in enumerate(names):
        words = f"the clearance of {clearance:g} m between {name} and "
        pairs = [Constraint(words + names[j], "clearance", (i, j)) for j in range(i + 1, len(names))]
        yield pairs, _apart(), PLACE, [clearance]
    for i, (model, slots) in enumerate(zip(rules.models, rules.slots)):
        rows = [Constraint(f"{names[i]} keeping clear of ", "room", (i,))] * slots.count
        yield rows, _clear(slots.segments), TRAVEL, [model.radius, clearance, rules.stride * rules.dt]
    rows = [Constraint(f"{names[0]} keeping clear of a passer-by", "passer", (0,))] * rules.passers
    yield rows, _clear(False), TRAVEL, [0.0, clearance, 0.0]
    for i, model in enumerate(rules.models):
        formula, limits = _limits(model, rules.dt)
        yield [Constraint(f"{names[i]}'s limit on {name}", "limit", (i,)) for name in limits], formula, slice(None), [0]


def stock_formulas() -> list[ca.Function]:
    return [_apart(), _clear(False), _clear(True), *(_limits(model, 0.1)[0] for model in MODELS)]


def stock_motions() -> list[ca.Function]:
    return [_unicycle()]


@stocked(lambda: [*stock_formulas(), *stock_motions()])
def values_of(formula: ca.Function) -> Kernel:
    return Kernel(arguments := formula.sx_in(), formula.call(arguments))


def positions_in(moves: Array) -> Array:
    return moves[..., STATE][..., POSITION]


def cost(move: ca.SX, reference: ca.SX, weights: ca.SX) -> ca.SX:
    misses = errors(move[STATE] - reference, ca.cos(reference[HEADING]), ca.sin(reference[HEADING]))
    return ca.dot(weights, ca.vertcat(move[CONTROL], misses) ** 2)


def errors(miss: ca.SX, cos: ca.SX, sin: ca.SX) -> ca.SX:
    """Position errors count along and across the reference's heading, so that turning the room changes nothing."""
    return ca.vertcat(cos * miss[X] + sin * miss[Y], cos * miss[Y] - sin * miss[X], miss[HEADING:])


@lru_cache(maxsize=64)
def _motion(model: Model, dt: float, stride: float) -> ca.Function:
    if type(model).step is Model.step:
        return _unicycle()
    state, control, timing = symbols(STATE_SIZE, CONTROL_SIZE, 2)
    following = state
    for _ in range(steps := round(stride)):
        following = model.step(following, control, dt * stride / steps)
    return ca.Function("motion", [state, control, timing], [following])


@cache
def _unicycle() -> ca.Function:
    """A whole stride by the midpoint rule, which is known to hold only for our own dynamics."""
    state, control, timing = symbols(STATE_SIZE, CONTROL_SIZE, 2)
    dt: Any = timing[0]
    stride = timing[1]
    middle = state + (stride - 1) / 2 * (Model().step(state, control, dt) - state)
    following = state + stride * (Model().step(middle, control, dt) - middle)
    return ca.Function("motion", [state, control, timing], [following])


@lru_cache(maxsize=64)
def _limits(model: Model, dt: float) -> tuple[ca.Function, list[str]]:
    move, *unused = symbols(MOVE_SIZE, 1, 1)
    limits = {name: ca.SX(gaps) for name, gaps in model.limits(move[STATE], move[CONTROL], dt).items()}
    formula = ca.Function("limits", [move, *unused], [ca.vertcat(ca.SX(0, 1), *limits.values()), 1.0])
    return formula, [name for name, gaps in limits.items() for _ in range(gaps.numel())]


@cache
def _apart() -> ca.Function:
    own, other, clearance = symbols(2, 2, 1)
    return ca.Function("apart", [own, other, clearance], [_beyond(own - other, clearance**2, clearance), clearance])


@cache
def _clear(segments: bool) -> ca.Function:
    """The formula for discs alone is much cheaper."""
    state, feature, numbers = symbols(SPEED + 1, FEATURE_SIZE, 3)
    radius, clearance, period = ca.vertsplit(numbers)
    offset, reach = state[POSITION] - feature[START], feature[RADIUS] + radius
    if not segments:
        return ca.Function("clear", [state, feature, numbers], [_beyond(offset, reach**2, reach), reach])
    span = feature[END] - feature[START]
    is_segment, inverse = ca.sumsqr(span) > 0, 1 / ca.fmax(ca.sumsqr(span), 1e-12)
    size = ca.fmax(reach, is_segment * clearance / 4)
    # Two points that each keep √(reach² + (step/2)²) from a segment have no part of the step between them nearer
    # than that reach, so nothing jumps through. The 0.2 m/s allows for a faster step before this one.
    needed = ca.fmax(reach, is_segment * WALL_SKIN) ** 2 + is_segment * (period / 2 * (state[SPEED] + 0.2)) ** 2
    gap = _beyond(offset - ca.fmin(ca.fmax(ca.dot(offset, span * inverse), 0), 1) * span, needed, size)
    gap += feature[ONE_SIDED] * (ca.dot(offset, ca.vertcat(-span[Y], span[X]) * ca.sqrt(inverse)) - reach - gap)
    return ca.Function("clear", [state, feature, numbers], [gap, size])


def _beyond(offset: ca.SX, squared: Any, size: Any) -> ca.SX:
    """About |offset| - √squared, and zero exactly where that is, but with a gradient at a zero offset."""
    rounding = (0.1 * size) ** 2
    return ca.sqrt(ca.sumsqr(offset) + rounding) - ca.sqrt(squared + rounding)
