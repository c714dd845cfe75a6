"""The scenario's games as they stand now."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from multinash_ros.basics.arrays import (
    HEADING,
    POSITION,
    SPEED,
    Array,
    Point,
    arc_lengths,
    as_point,
    bearing,
    direction,
    point_at,
)
from multinash_ros.encounter.game import ScenarioGame, as_moves, games
from multinash_ros.encounter.references import Way, ways
from multinash_ros.encounter.turns import bottlenecks, narrows_on, snug, turns
from multinash_ros.inference.goals import Goals
from multinash_ros.scenario.scenario import Agent, Scenario
from multinash_ros.tracking.trip import Trip
from multinash_ros.tracking.world import WALKING, Estimate, World

LIVE_GAMES = 4  # choices of ways
NO_ESCAPE = 0.8  # s in which an agent cannot undo a constraint that it is about to break
BEYOND = 10.0  # m
OFFSTAGE = 100.0  # m; where the game keeps a person who is not there


def live_games(world: World, trip: Trip, goals: Mapping[str, Goals], setting_out: bool) -> list[ScenarioGame]:
    """When `setting_out`, a person who stands is about to go."""
    assert world.robot is not None
    scenario, people = world.scenario, world.among(world.scenario)
    here, goal = as_point(world.robot.position), _within_reach(scenario, trip)
    robot = replace(scenario.robot, start=here, heading=world.robot.heading, waypoints=trip.targets[:-1], goal=goal)
    scenario = replace(scenario, agents=(robot, *scenario.people))
    own = ways(scenario, robot)
    doors = [
        point_at(own[0].corners, np.array([s.begin - 0.2, s.end + 0.2])) for s in bottlenecks(scenario, robot, own[0])
    ]

    agents, options = [robot], [own]
    for n, (agent, person) in enumerate(zip(scenario.people, people), 1):
        agent = replace(agent, start=as_point(person.position if person else offstage(scenario, n)), heading=None)
        if person and setting_out and person.speed < WALKING:
            theirs = ways(scenario, agent)
        else:
            agent, theirs = _observed(scenario, agent, person, goals[agent.name], own[0], doors)
        agents, options = [*agents, agent], [*options, theirs]

    clearance = snug(scenario) if narrows_on(scenario, robot, own[0]) else scenario.clearance
    live = games(replace(scenario, agents=tuple(agents), clearance=clearance), LIVE_GAMES, options)
    for game in live:
        for n, (agent, seen) in enumerate(zip(agents, (world.robot, *people))):
            if seen and (agent.heading is not None or not n):
                game.start[n, SPEED] = min(seen.speed, (0.9 * agent.model.max_speed) if n else agent.speed)
    return list(map(lenient, live))


def lenient(game: ScenarioGame) -> ScenarioGame:
    """Real people walk side by side and brush walls. What cannot be undone in time is allowed to stay as it is."""
    times = np.minimum(game.rules.dt * np.arange(game.rules.steps + 1), NO_ESCAPE)
    coasting = np.tile(game.start, (len(times), 1, 1))
    coasting[..., POSITION] += times[:, None, None] * game.start[:, SPEED, None] * direction(game.start[:, HEADING])
    shortfall = np.maximum(0.01 - game.gaps(as_moves(coasting)).min(axis=0), 0)
    for term in game.stage.terms:
        if term.kind == "room" and not game.sees_all:  # which slot will hold the feature is not known
            shortfall[term.rows] = shortfall[term.rows].max()
    leeway = game.leeway.copy()
    leeway[:, : game.contacts] += shortfall
    return replace(game, leeway=leeway)


def offstage(scenario: Scenario, agent: int) -> Array:
    return np.add(scenario.robot.start, [OFFSTAGE * agent, OFFSTAGE])


def _observed(
    scenario: Scenario, agent: Agent, person: Estimate | None, goals: Goals, own: Way, doors: list[Array]
) -> tuple[Agent, list[Way]]:
    """The person as a player, and their ways to each likely goal. One who stands has none, unless they may be
    waiting their turn."""
    rooted = replace(agent, goal=None, waypoints=(), speed=0.0, heading=person.heading if person else None)
    if person and goals.pace and (doors or person.speed >= WALKING):
        heading = float(bearing(person.velocity)) if person.speed >= WALKING else person.heading
        walker, likely = replace(agent, speed=goals.pace, heading=heading), goals.likely(scenario, person, doors)
        found = []
        for goal in likely:
            walker = replace(walker, waypoints=goal.targets[:-1], goal=goal.targets[-1])
            for way in ways(scenario, walker):
                label = ", ".join(filter(None, [goal.words * (len(likely) > 1), way.label]))
                guess = goal.words, goal.log_odds
                found.append(replace(way, label=label, goal=guess, halted=person.speed < WALKING))
        pair = replace(scenario, agents=(scenario.robot, walker))
        if found := [way for way in found if not way.halted or turns(pair, (own, way))[0][1].first]:
            return walker, found
    return rooted, ways(scenario, rooted)


def _within_reach(scenario: Scenario, trip: Trip) -> Point:
    """The goal; or, to spare a search of the whole building, a corner of the route that is well beyond the game."""
    marks = arc_lengths(np.array([trip.origin, *trip.route]))[1:]
    far = marks > marks[:1] + scenario.robot.speed * scenario.duration + BEYOND
    return trip.route[far.argmax()] if far.any() and len(trip.targets) == 1 else trip.goal
