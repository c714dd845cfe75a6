"""One control step: keep the route, forecast the people, and solve the MPC along the selected mode."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from multinash_ros.basics.arrays import HEADING, POSITION, SPEED, TURN, Array, arc_lengths, length, wrap
from multinash_ros.basics.settings import Settings, setting
from multinash_ros.control.comfort import eased, keeps_company, passers
from multinash_ros.control.command import ARRIVED, Command
from multinash_ros.control.forecast import Forecaster, through_the_room
from multinash_ros.control.gaps import Gaps
from multinash_ros.control.mpc import DT, TIMES, Mpc, Player, Problem
from multinash_ros.control.published import published_problem
from multinash_ros.control.reference import reference_path
from multinash_ros.control.traffic import Traffic, Watch
from multinash_ros.control.wayfinder import Wayfinder
from multinash_ros.encounter.search import ScenarioModes
from multinash_ros.inference.belief import UNDECIDED, Belief
from multinash_ros.inference.evidence import is_last_moment
from multinash_ros.scenario.scenario import Scenario
from multinash_ros.tracking.trip import Trip
from multinash_ros.tracking.world import WALKING, Estimate, World

SOON = 2.0  # s; a plan that goes nowhere in this time is a wait
HEADING_TOLERANCE, TURNING_CIRCLE = 0.05, 0.25  # rad, m
COASTING = 0.3  # s for which the last plan stands in for a solver that fails


@dataclass(frozen=True)
class ControlSettings(Settings):
    spread: float = setting(
        0.15, "How fast the margin around a walker's forecast grows with the horizon.", "m/s", (0, 1)
    )
    goal_tolerance: float = setting(0.06, "A trip ends this near to the goal.", "m", (0.02, 1))
    mpc: str = setting(
        "ours",
        "`published` tracks the selected mode, and counts on people to play their part of it.",
        choices=("ours", "published"),
    )


@dataclass(frozen=True, eq=False)
class Plan:
    time: float  # of the world that it answers
    trip: Trip  # as far as it has come
    command: Command  # which the safety stage is yet to judge
    path: Array | None = None  # (times, 2)


class Planner:
    def __init__(self, scenario: Scenario, settings: ControlSettings) -> None:
        self._scenario, self._settings = scenario, settings
        self._wayfinder, self._mpc = Wayfinder(scenario), Mpc(scenario)
        self._forecasters: dict[str, Forecaster] = {}
        self._watch, self._gaps = Watch(), Gaps()
        self._modes: ScenarioModes | None = None
        self._modes_since = self._planned_at = -np.inf
        self._plan: Array | None = None  # the robot's states (steps + 1, 5)
        self._reached: Trip | None = None  # at whose goal the robot is turning

    def plan(
        self,
        world: World,
        trip: Trip,
        modes: ScenarioModes,
        belief: Belief,
        out_of_time: Callable[[], bool] = lambda: False,
    ) -> Plan:
        assert world.robot is not None
        if modes is not self._modes:
            self._modes, self._modes_since = modes, world.time
        trip, way = self._wayfinder.update(world, trip)
        if self._is_at_goal(trip, way):
            return Plan(world.time, trip, _turn_to(trip.heading, world.robot))

        problem, paths = self._problem(world, trip, way, modes, belief)
        plan = self._mpc.plan(world.time, problem, out_of_time)
        if plan is not None:
            self._plan, self._planned_at = plan, world.time
        elif not 0 <= world.time - self._planned_at <= COASTING:
            self._plan = None
        if self._plan is None:
            return Plan(world.time, trip, Command(reason="the solver failed"))
        return Plan(world.time, trip, self._command(self._plan, world, trip, belief, paths), self._plan[:, POSITION])

    def _problem(
        self, world: World, trip: Trip, way: Array, modes: ScenarioModes, belief: Belief
    ) -> tuple[Problem, dict[str, Array]]:
        """And the forecasts of those whom it heeds, by name."""
        assert world.robot is not None
        start, likeliest = self._start(world.robot, world.twist), belief.likeliest(modes)
        age = world.time - self._modes_since
        if self._settings.mpc == "published":
            problem = published_problem(world, trip, start, way, modes, age, belief)
            return problem, {player.agent.name: player.forecast.path for player in problem.players}
        traffic = self._watch.traffic(world) if world.people.keys() - self._scenario.names else Traffic.none()
        # Where the room forces a choice, of who goes first or by which way, the game makes it.
        if self._gaps.is_crowd(world, traffic) and not (likeliest and (any(likeliest.first) or likeliest.ways)):
            path, players, playing = self._gaps.through(world, start, way, traffic), [], tuple[str, ...]()
        else:
            path = reference_path(world, trip, way, modes, age, belief, TIMES)
            players, playing = self._players(world, trip, path, modes, belief), world.scenario.names
        others = passers(world.scenario, traffic, playing, path, TIMES) if traffic.names else {}
        paths = {traffic.names[n]: discs[:, POSITION] for n, discs in others.items()}
        paths |= {player.agent.name: player.forecast.path for player in players}
        return Problem(world.scenario.room, start, path, players, list(others.values()), brisk=not playing), paths

    def _is_at_goal(self, trip: Trip, way: Array) -> bool:
        """By the route, so not through a wall. A turn on the spot may move the markers, and does not undo it."""
        stays = self._reached is not None and trip.continues(self._reached)
        reach = self._settings.goal_tolerance + TURNING_CIRCLE * stays
        near = length(trip.goal - way[0]) < reach and arc_lengths(way)[-1] < 1.5 * reach + 0.1
        self._reached = trip if near and len(trip.targets) == 1 else None
        return self._reached is not None

    def _start(self, robot: Estimate, twist: tuple[float, float] | None) -> Array:
        """The last command still acts during the first step, which is how the plan allows for lag."""
        twist = twist or self._scenario.robot.model.attainable(robot.speed, 0.0)
        return np.array([*robot.position, robot.heading, *twist])

    def _players(self, world: World, trip: Trip, path: Array, modes: ScenarioModes, belief: Belief) -> list[Player]:
        """Keeping clear of a walker means picking a side, so that waits for a commitment or for the last moment."""
        players, scenario, likeliest = [], world.scenario, belief.likeliest(modes)
        self._forecasters = {
            agent.name: self._forecasters.get(agent.name)
            or Forecaster(agent, scenario.clearance, self._settings.spread)
            for agent in scenario.people
        }
        for agent, person in zip(scenario.people, world.among(scenario)):
            if not (person and world.robot):
                continue
            (forecaster := self._forecasters[agent.name]).follow(world.time, person)
            walks = person.speed >= WALKING
            side = belief.sides.get(agent.name, UNDECIDED) if walks else UNDECIDED
            heeded = side != UNDECIDED or is_last_moment(scenario, world.robot, person)
            if heeded and not keeps_company(scenario, world.robot, person, trip.course):
                forecast = forecaster.forecast(person, side, TIMES)
                if likeliest and walks and agent.name in (cast := modes.scenario.names):
                    forecast = through_the_room(forecast, likeliest, cast.index(agent.name), scenario, TIMES)
                players.append(Player(agent, eased(scenario, agent, person, forecast, path), side))
        return players

    def _command(self, plan: Array, world: World, trip: Trip, belief: Belief, paths: dict[str, Array]) -> Command:
        """The one way of waiting: the route or the people leave the plan nowhere to go."""
        soon = plan[: round(SOON / DT)]
        least = min(self._settings.goal_tolerance / 2, self._scenario.robot.speed * SOON / 8)
        if length(soon[:, POSITION] - soon[0, POSITION]).max() < least and np.ptp(soon[:, HEADING]) < 0.15:
            nearest = min(paths, key=lambda name: length(paths[name] - soon[0, POSITION]).min(), default=None)
            if leaders := [name for name, first in belief.first.items() if first > 0.5]:
                return Command(reason=f"waiting for {leaders[0]} to go first")
            waits_for = f"{nearest} to make way" if nearest else "a way to open"
            return Command(reason=trip.obstruction or f"waiting for {waits_for}")
        late = world.time - self._planned_at
        linear, angular = plan[1 + round(late / DT), [SPEED, TURN]].tolist()
        return Command(linear, angular, "the solver failed; following the last plan" if late else "")


def _turn_to(heading: float | None, robot: Estimate) -> Command:
    askew = 0.0 if heading is None else float(wrap(heading - robot.heading))
    if abs(askew) < HEADING_TOLERANCE:
        return Command(reason=ARRIVED)
    return Command(0.0, float(np.copysign(np.clip(1.5 * abs(askew), 0.15, 1.5), askew)))
