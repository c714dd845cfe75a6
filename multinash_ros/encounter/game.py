"""One game to be solved: its rules, and the numbers that change from one solve to the next."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from multinash_ros.basics.arrays import (
    CONTROL_SIZE,
    HEADING,
    POSITION,
    SPEED,
    STATE_SIZE,
    Array,
    X,
    Y,
    sample,
    wrap,
)
from multinash_ros.basics.kernel import Kernel, stocked, symbols
from multinash_ros.encounter.grids import coarsened, coarsest
from multinash_ros.encounter.measurement import measurement, precision
from multinash_ros.encounter.program import symbolic_step
from multinash_ros.encounter.references import Way, best_way, states_along, ways
from multinash_ros.encounter.rules import (
    CONTROL,
    MOVE_SIZE,
    STATE,
    Constraint,
    Kind,
    Rules,
    Stage,
    cost,
    positions_in,
    stage,
    values_of,
)
from multinash_ros.encounter.slots import FAR, Slots, filled
from multinash_ros.encounter.solving import in_groups, in_room
from multinash_ros.encounter.system import System, system
from multinash_ros.encounter.turns import turns
from multinash_ros.game.program import Step
from multinash_ros.game.solution import Solution, Start
from multinash_ros.game.transcription import Measurement, Solver, Trajectory, Transcription
from multinash_ros.scenario.scenario import Scenario
from multinash_ros.space.features import FEATURE_SIZE
from multinash_ros.space.room import Room

RUNNING, TERMINAL = 0.6, 100.0  # factors on a model's weights at each step and at the last
ROOTED = 100.0  # a factor on the weights of a person without a goal, so that the modes go around them
TOLL = 50.0  # clearances for a metre of detour, which makes it about as dear as a swerve
MOST_GAMES = 6
BENDS = 0.5, 1.0, 2.0  # clearances, by which a random restart strays


@dataclass(frozen=True, eq=False)
class ScenarioGame(Transcription):
    """Each agent is a block."""

    rules: Rules
    rooms: tuple[Room, ...]  # what each agent keeps clear of
    start: Array  # (agents, 5)
    reference: Array  # (steps + 1, agents, 5)
    weights: Array  # (steps, agents, 7), on the squared controls and errors of each move
    leeway: Array  # (steps, constraints), added to the gaps
    guide: Array | None = None  # (steps, agents, 2), around which the slots are filled; by default the reference
    ways: tuple[Way, ...] = ()  # that the references follow
    passers: Array | None = None  # (steps, passers, 6)

    @staticmethod
    def of(scenario: Scenario, ways: Sequence[Way] = ()) -> ScenarioGame:
        """In which each agent takes the given way, or else their best."""
        times, agents = scenario.dt * np.arange(scenario.steps + 1), scenario.agents
        ways = ways or [best_way(scenario, agent) for agent in agents]
        reference = np.stack([w.states(a.speed, times, a.heading or 0.0) for a, w in zip(agents, ways)], 1)
        start = reference[0].copy()
        for state, agent in zip(start, agents):
            if agent.heading is not None:
                state[HEADING] += wrap(agent.heading - state[HEADING])
            if agent.model.starts_at_rest:
                state[SPEED] = 0.0
        rooms = [scenario.room, *[scenario.room.for_people] * len(scenario.people)]
        models, slots = tuple(agent.model for agent in agents), tuple(map(Slots.of, rooms))
        rules = Rules(scenario.names, models, slots, scenario.clearance, scenario.dt, scenario.steps)
        # People also turn up where a map has no floor.
        rooms[1:] = [
            room if room.free_space(state[POSITION]) >= 0 else Room() for room, state in zip(rooms[1:], start[1:])
        ]
        game = ScenarioGame.along(rules, tuple(rooms), start, reference)
        game.weights[:, [agent.goal is None for agent in agents]] *= ROOTED
        return replace(game, ways=tuple(ways))

    @staticmethod
    def along(
        rules: Rules, rooms: tuple[Room, ...], start: Array, reference: Array, terminal: float = TERMINAL
    ) -> ScenarioGame:
        weights = np.array([[[*model.effort, *model.weights] for model in rules.models]]).repeat(rules.steps, axis=0)
        weights[:-1, :, STATE] *= RUNNING
        weights[-1, :, STATE] *= terminal
        return ScenarioGame(
            rules, rooms, start, reference, weights, np.zeros((rules.steps, len(stage(rules).constraints)))
        )

    @property
    def toll(self) -> float:
        """What the agents pay for not taking their best ways."""
        return TOLL * self.rules.clearance * sum(way.detour for way in self.ways)

    @property
    def label(self) -> str:
        """Who goes first, and which ways they take where there are several."""
        return ", ".join(filter(None, [*(way.turn for way in self.ways), *(way.label for way in self.ways)]))

    @cached_property
    def stage(self) -> Stage:
        return stage(self.rules)

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        return self.stage.constraints

    @property
    def contacts(self) -> int:
        """How many of the constraints, the first, keep bodies apart. The rest are limits."""
        return self.stage.contacts

    @property
    def sees_all(self) -> bool:
        """Whether every feature has a slot of its own."""
        return all(map(self._has_all, range(len(self.rooms))))

    def _has_all(self, agent: int) -> bool:
        return len(self.rooms[agent].features) == self.rules.slots[agent].count

    @cached_property
    def slots(self) -> Array:
        """What the slots hold, (steps, slots, 6)."""
        return self.features(self.reference[1:, :, POSITION] if self.guide is None else self.guide)

    def around(self, variables: Array) -> ScenarioGame:
        """With the slots filled there."""
        return self if self.sees_all else replace(self, guide=positions_in(variables))

    def among(self, agents: tuple[int, ...]) -> ScenarioGame:
        """The game of some agents, as if the others were not there."""

        def some(each: tuple[Any, ...]) -> tuple[Any, ...]:
            return tuple(each[n] for n in agents)

        rules = self.rules
        rules = replace(rules, names=some(rules.names), models=some(rules.models), slots=some(rules.slots))
        rooms, leeway = some(self.rooms), self.leeway[:, self.rows_of(agents)]
        start, reference, weights = self.start[agents, :], self.reference[:, agents], self.weights[:, agents]
        return ScenarioGame(rules, rooms, start, reference, weights, leeway, passers=self.passers)

    def rows_of(self, agents: tuple[int, ...]) -> list[int]:
        """The constraints among some agents."""
        return [row for row, constraint in enumerate(self.constraints) if set(constraint.agents).issubset(agents)]

    def features(self, positions: Array) -> Array:
        """What all slots hold (..., slots, 6) around (..., agents, 2) positions."""
        features = np.empty((*positions.shape[:-2], self.rules.slot_count, FEATURE_SIZE))
        for term in self.stage.terms:
            if term.kind == "room":
                n = term.agent
                features[..., term.slots, :] = filled(self.rooms[n], positions[..., n, :], self.rules.slots[n])
            elif term.kind == "passer":
                features[..., term.slots, :] = self.passers
        return features

    def describe(self, moves: Array, step: int, row: int) -> str:
        """A constraint in words, as `gaps` sees it in these moves."""
        constraint = self.constraints[row]
        if constraint.kind != "room":
            return constraint.name
        (agent,), slot = constraint.agents, row - self.constraints.index(constraint)
        room, position = self.rooms[agent], positions_in(moves)[step, agent]
        return constraint.name + (room.name_of(slot) if self._has_all(agent) else room.nearest(position))

    def potential(self, moves: Array) -> Array:
        """(...) for (..., steps, agents, 7) moves."""
        return _costs()(moves, self.reference[1:], self.weights)[0].sum(axis=(-3, -2, -1))

    def clearances(self, moves: Array) -> Array:
        """The first of the `gaps`, which are those of the pairs."""
        return self._gaps(moves, len(self.rules.pairs))

    def gaps(self, moves: Array, limits: bool = False) -> Array:
        """(..., steps, contacts or constraints) in the whole room. Where the slots are too few for all of it, the
        first holds the nearest feature and the others nothing."""
        return self._gaps(moves, len(self.constraints) if limits else self.contacts)

    def _gaps(self, moves: Array, count: int) -> Array:
        gaps = np.full((*moves.shape[:-2], count), FAR)
        for term in self.stage.terms:
            if term.rows.stop > count:
                break
            own, other, numbers = term.operands(moves, moves)
            if term.kind == "room":
                features = self.rooms[term.agent].features
                some = len(features) and not self._has_all(term.agent)
                other = features.rows[features.nearest(own[..., POSITION])] if some else features.rows
            (values, _) = values_of(term.formula)(own, self.passers if term.kind == "passer" else other, numbers)
            term.share(gaps)[..., : values.shape[-2], :] = values
        return gaps + self.leeway[:, :count]

    def cut_by(self, states: Array) -> Array:
        """Whether anyone goes through a wall in (..., time, agents, 5) states. No solver pulls such a path back."""
        walled = [(n, room) for n, room in enumerate(self.rooms) if self.rules.slots[n].segments and len(room.features)]
        cuts = [room.cut_by(states[..., n, POSITION]) for n, room in walled]
        return np.any([np.zeros(states.shape[:-3], bool), *cuts], axis=0)

    def is_hopeless(self, variables: Array) -> Array:
        return self.cut_by(self.states(variables))

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.rules.steps, len(self.start), MOVE_SIZE

    @property
    def length_scale(self) -> float:
        return self.rules.clearance

    @property
    def swerve_cost(self) -> float:
        return 50 * self.rules.clearance**2

    @property
    def constraint_kinds(self) -> list[Kind]:
        return [constraint.kind for constraint in self.constraints]

    def positions(self, variables: Array) -> Array:
        states = self.states(variables)
        return states[..., POSITION].reshape(*states.shape[:-2], 2 * len(self.start))

    def references(self) -> Array:
        return as_moves(self.reference)

    def perturbed(self, count: int, rng: np.random.Generator) -> Array:
        """References that are bent by a few waves, and so also run early or late."""
        phase = np.linspace(0, np.pi, self.rules.steps + 1)[:, None, None]
        sizes = self.rules.clearance * rng.choice(BENDS, (count, 1, 1, 1))
        waves = (np.sin(n * phase) / n * rng.normal(size=(count, 1, len(self.start), 2)) for n in (1, 2, 3))
        paths = self.reference[..., POSITION] + sizes * np.sin(phase) * sum(waves)
        return as_moves(states_along(paths, self.rules.dt * self.rules.stride, self.reference[0, :, HEADING]))

    def trajectories(self, variables: Array) -> dict[str, Trajectory]:
        costs = _costs()(variables, self.reference[1:], self.weights)[0].sum(axis=(0, 2))
        return by_agent(self.rules.names, self.states(variables), variables[..., CONTROL], costs)

    def variables_of(self, trajectories: Mapping[str, Trajectory]) -> Array:
        agents = [trajectories[name] for name in self.rules.names]
        return np.stack([np.hstack([one.controls, one.states[1:]]) for one in agents], axis=1)

    def owned_by(self, player: str) -> Array:
        return np.array([[name == player] * MOVE_SIZE for name in self.rules.names])

    def active_multipliers(self, solution: Solution) -> dict[str, Array]:
        """Constraints with the same words are added up."""
        found: dict[str, Array] = {}
        for step, row in np.argwhere(solution.is_active).tolist():
            words = self.describe(solution.variables, step, row)
            found.setdefault(words, np.zeros(self.rules.steps + 1))[step + 1] += solution.multipliers[step, row]
        return found

    def solve(self, start: Start, solver: Solver, known: dict[bytes, Solution] | None = None) -> Solution:
        return in_room(self, start, solver) if known is None else in_groups(self, start, solver, known)

    def newton_system(self) -> System:
        it = system(self.rules)
        it.start[:] = self.start
        it.reference[:] = self.reference[1:]
        it.weights[:] = self.weights
        it.leeway[:] = self.leeway
        it.features[:] = self.slots
        return it

    def symbolic_step(self) -> Step:
        return symbolic_step(self.rules)

    def step_numbers(self) -> Array:
        parts = self.reference[1:], self.weights, self.leeway, self.slots
        return np.hstack([part.reshape(len(part), part[0].size) for part in parts])

    def precision(self) -> Array:
        return precision(self)

    def measurement(self, proposals: Array, before: Array, variables: Array) -> Measurement:
        return measurement(self, proposals, before, variables)

    def coarsest(self) -> ScenarioGame:
        return coarsest(self)

    def coarsened(self, steps: int) -> ScenarioGame:
        return coarsened(self, steps)

    def regridded(self, moves: Array) -> Array:
        """Moves on another grid, interpolated to this game's."""
        index = np.arange(1, self.rules.steps + 1) * len(moves) / self.rules.steps
        controls = moves[np.ceil(index - 1e-9).astype(int) - 1, :, CONTROL]
        return np.concatenate([controls, sample(self.states(moves), index)], axis=-1)


@stocked()
def _costs() -> Kernel:
    arguments = symbols(MOVE_SIZE, STATE_SIZE, MOVE_SIZE)
    return Kernel(arguments, [cost(*arguments)])


def games(scenario: Scenario, most: int = MOST_GAMES, options: Sequence[Sequence[Way]] = ()) -> list[ScenarioGame]:
    """One for each choice of ways and of who goes first, the least toll first. Together they are one game, in which
    each picks a reference too. Of each agent's `options`, by default their ways, the `most` best choices are taken."""
    choices = product(*(options or (ways(scenario, agent) for agent in scenario.agents)))
    best = sorted(choices, key=lambda choice: sum(way.detour - way.goal[1] for way in choice))[:most]
    return sorted(
        (ScenarioGame.of(scenario, turn) for choice in best for turn in turns(scenario, choice)), key=lambda g: g.toll
    )


def as_moves(states: Array) -> Array:
    """Moves through (..., steps + 1, agents, 5) states with no control: a guess for a solver."""
    later = states[..., 1:, :, :]
    return np.concatenate([np.zeros((*later.shape[:-1], CONTROL_SIZE)), later], axis=-1)


def by_agent(
    names: Sequence[str], states: Array, controls: Array, costs: Sequence[float] | Array
) -> dict[str, Trajectory]:
    """From (time, agents, ...) arrays."""
    return {name: Trajectory(states[:, n], controls[:, n], (X, Y), float(costs[n])) for n, name in enumerate(names)}
