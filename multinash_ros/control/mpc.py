"""The potential game over a short horizon, solved again at every step."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from multinash_ros.basics.arrays import HEADING, POSITION, SPEED, Array, Y, arc_lengths, length, sample
from multinash_ros.control.forecast import Forecast
from multinash_ros.control.manoeuvres import manoeuvres
from multinash_ros.control.merits import PRICES, STEEPNESS, crossing, merits
from multinash_ros.encounter.game import ScenarioGame, as_moves
from multinash_ros.encounter.references import states_along
from multinash_ros.encounter.rules import CONTROL_SIZE, STATE, Rules
from multinash_ros.encounter.slots import Slots
from multinash_ros.encounter.solving import in_groups
from multinash_ros.encounter.system import system
from multinash_ros.game.newton import minimise
from multinash_ros.game.solution import Solution, Start
from multinash_ros.scenario.scenario import Agent, Scenario
from multinash_ros.space.features import discs
from multinash_ros.space.room import Room

DT, STEPS = 0.1, 50
TIMES = DT * np.arange(STEPS + 1)
TERMINAL = 2.0  # the horizon is not the end of the trip, so its last step counts for less than a mode's
ROOM_MARGIN = 0.04  # m, where the reference has twice that to spare
LEAST_MARGIN = 0.005  # m, or a plan that grazes something would never pass the safety stage
BRISK = 0.3, 0.1, 10, 50, 4, 1, 0.1  # times the weights of a move, where the path must be kept to
STEADY = 8.0  # times the weight on the heading, so that a pass is a slanting line and not a sidestep
FREE = 1e3  # m of leeway, which switches a constraint off
SHORT = 0.4  # m; a shorter path is followed more exactly
MAX_ITERATIONS = 40
# From lower ones the solver crawls wherever a price has to be paid. The last is for a plan that touches nothing.
FRESH_BARRIER, WARM_BARRIER, EASY_BARRIER = 100.0, 3.0, 0.01
TOUCH = 1.0  # the force of a constraint that is felt
LOOKING = 0.15  # s between looks at the manoeuvres, while the people and their sides stay the same
PROMISING = 20.0  # by which a manoeuvre must beat the last plan to be worth a second solve
_ANYWHERE = Room()  # how people get past walls is their affair

Judge = Callable[[Array], Array]  # from moves to their merits


@dataclass(frozen=True, eq=False)
class Player:
    """A person whom the robot is to keep clear of."""

    agent: Agent
    forecast: Forecast
    side: int  # RIGHT or LEFT; 0 for no preference


@dataclass(frozen=True, eq=False)
class Problem:
    """What the robot is to do at one step."""

    room: Room
    start: Array  # its state
    path: Array  # (steps + 1, 2), to follow
    players: Sequence[Player] = ()
    passers: Sequence[Array] = ()  # discs (steps + 1, 3) around people who do not play
    brisk: bool = False  # whether the path is a dodge, which must not be smoothed


class Mpc:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._previous: tuple[float, Solution] | None = None
        self._looked: tuple[float, list[tuple[str, int]]] = -np.inf, []
        for count in range(len(scenario.agents)):
            system(self._rules(scenario.room, scenario.people[:count]))

    def plan(self, time: float, problem: Problem, out_of_time: Callable[[], bool]) -> Array | None:
        """The robot's states (steps + 1, 5), or None if the solver failed."""
        players = [player for player in problem.players if self._within_reach(problem.start, player.forecast)]
        game, sides = self._game(problem, players), np.array([player.side for player in players], int)

        # Near the goal a wide barrier would hold the robot back, and a cheap miss would let it circle.
        coarseness = min(max(arc_lengths(problem.path)[-1] / SHORT, 0.2), 1) ** 2
        game.weights[:, 0, CONTROL_SIZE + Y] /= coarseness

        solver = partial(
            minimise,
            tolerance=0.1 * coarseness,
            max_iterations=MAX_ITERATIONS,
            prices=PRICES,
            steepness=STEEPNESS,
            out_of_time=out_of_time,
        )
        judge = partial(merits, game, sides)
        solutions = [in_groups(game, begin, solver) for begin in self._starts(time, game, players, judge)]
        usable = [solution for solution in solutions if solution.defect < 0.01]
        if not usable:  # the next step takes up the work, so that a slow host gets there too
            self._previous = (time, solutions[-1]) if np.isfinite(solutions[-1].potential) else None
            return None
        best = usable[int(judge(np.array([solution.variables for solution in usable])).argmin()) if usable[1:] else 0]
        self._previous = time, best
        return game.states(best.variables)[:, 0]

    def _within_reach(self, start: Array, forecast: Forecast) -> bool:
        robot = self._scenario.robot
        reach = min(robot.model.max_speed, 2 * robot.speed) * TIMES + forecast.margin + self._scenario.clearance
        return bool((length(forecast.path - start[POSITION]) < reach).any())

    def _rules(self, room: Room, people: Iterable[Agent]) -> Rules:
        """Without names, so that people with the same model share their solvers."""
        models = tuple(agent.model for agent in (self._scenario.robot, *people))
        slots = (Slots.of(room), *[Slots()] * (len(models) - 1))
        return Rules(("",) * len(models), models, slots, self._scenario.clearance, DT, STEPS)

    def _game(self, problem: Problem, players: Sequence[Player]) -> ScenarioGame:
        """People track their forecasts. Scaling a player's cost leaves their best response as it is, but shifts the
        burden of a shared constraint: the game counts on a person only as far as they are seen to give way."""
        room, start, path = problem.room, problem.start, problem.path
        rules = replace(self._rules(room, (player.agent for player in players)), passers=len(problem.passers))
        paths = np.stack([path, *(player.forecast.path for player in players)], axis=1)
        reference = states_along(paths, DT, np.array([start[HEADING], *[0.0] * len(players)]))
        reference[:, 1:, SPEED] = np.minimum(reference[:, 1:, SPEED], [0.95 * m.max_speed for m in rules.models[1:]])
        rooms = (room, *[_ANYWHERE] * len(players))
        spare = float(room.free_space(path).min()) - rules.models[0].radius
        game = ScenarioGame.along(rules, rooms, np.vstack([start, reference[0, 1:]]), reference, TERMINAL)
        game = replace(game, passers=discs(np.stack(problem.passers, axis=1)[1:])) if problem.passers else game
        if any(player.side for player in players) and np.abs(crossing(game)).max() < 0.7:
            game.weights[:, 0, CONTROL_SIZE + HEADING] *= STEADY
        if problem.brisk:
            game.weights[:, 0] *= BRISK
        for n, player in enumerate(players, 1):
            game.weights[:, n] *= player.forecast.reluctance
        # How people get past each other is their affair, and shows in their forecasts.
        pairs = len(rules.pairs)
        game.leeway[:, :pairs] = FREE
        game.leeway[:, pairs : game.contacts - rules.passers] = -min(max(spare / 2, LEAST_MARGIN), ROOM_MARGIN)
        for n, player in enumerate(players):
            game.leeway[:, n] = -player.forecast.margin[1:]
        return game

    def _starts(self, time: float, game: ScenarioGame, players: Sequence[Player], judge: Judge) -> list[Start]:
        """The last plan, moved on; and the best manoeuvre, if there is no last plan or it promises better."""
        if self._previous is None or not 0 <= time - self._previous[0] < 1.0:
            return [self._fresh(game, judge)[1]]

        previous, index = self._previous[1], np.arange(STEPS) + (time - self._previous[0]) / DT
        shifted = as_moves(game.reference)
        shifted[:, 0] = sample(previous.variables[:, 0], index)
        heading = CONTROL_SIZE + HEADING
        shifted[:, 0, heading] += 2 * np.pi * np.round((game.start[0, HEADING] - shifted[0, 0, heading]) / (2 * np.pi))
        if previous.multipliers.shape == game.leeway.shape:
            easy = previous.iterations <= 6 and previous.multipliers[:, : game.contacts].max(initial=0) < TOUCH
            multipliers = sample(previous.costates, index), sample(previous.multipliers, index)
            warm = Start(shifted, EASY_BARRIER if easy else WARM_BARRIER, *multipliers)
        else:  # someone has come within reach, or left it
            warm = Start(shifted, FRESH_BARRIER)
        cast = [(player.agent.name, player.side) for player in players]
        if cast == self._looked[1] and 0 <= time - self._looked[0] < LOOKING and previous.converged:
            return [warm]
        self._looked = time, cast
        if (target := judge(shifted[None])[0] - PROMISING) < 0:
            return [warm]
        promise, fresh = self._fresh(game, judge)
        return [warm, fresh] if promise < target else [warm]

    def _fresh(self, game: ScenarioGame, judge: Judge) -> tuple[float, Start]:
        """The best manoeuvre, and its merit."""
        paths = manoeuvres(game.start[0], game.reference[:, 0], self._scenario.robot.speed, TIMES)
        paths = paths if len(game.start) > 1 or game.rules.passers else paths[:1]
        moves = np.repeat(as_moves(game.reference)[None], len(paths), axis=0)
        moves[:, :, :1, STATE] = states_along(paths[:, :, None], DT, game.start[:1, HEADING])[:, 1:]
        promises = judge(moves)
        return promises.min(), Start(moves[promises.argmin()], FRESH_BARRIER)
