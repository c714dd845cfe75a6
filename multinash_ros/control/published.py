"""The paper's MPC: the same game over a short horizon, in which everyone tracks their part of the selected mode."""

from __future__ import annotations

import numpy as np

from multinash_ros.basics.arrays import POSITION, Array, arc_lengths, length, resampled, sample
from multinash_ros.control.forecast import Forecast
from multinash_ros.control.mpc import TIMES, Player, Problem
from multinash_ros.control.reference import HOME_STRETCH, along_mode
from multinash_ros.encounter.references import follow
from multinash_ros.encounter.search import ScenarioModes
from multinash_ros.inference.belief import Belief
from multinash_ros.tracking.trip import Trip
from multinash_ros.tracking.world import World


def published_problem(
    world: World, trip: Trip, start: Array, route: Array, modes: ScenarioModes, age: float, belief: Belief
) -> Problem:
    """The paper does not say how an undecided robot drives. Here it keeps to its route, as it does beyond the mode."""
    scenario = world.scenario
    people = world.among(modes.scenario)
    path = follow(route, scenario.robot.speed, TIMES)[:, POSITION]
    if not modes or modes.goal != trip.goal:
        return Problem(scenario.room, start, path)
    mode = min(modes, key=lambda mode: (mode.label != belief.selected, belief.distances.get(mode.label, 0.0)))
    if belief.selected and arc_lengths(route)[-1] >= HOME_STRETCH:
        own = along_mode(mode, people, resampled(route, 0.5), scenario, age, TIMES)
        path = path if own is None else own
    players = [
        Player(agent, _playing(mode[agent.name].positions, person.position, scenario.dt), side=0)
        for agent, person in zip(modes.scenario.people, people)
        if person
    ]
    return Problem(scenario.room, start, path, players)


def _playing(part: Array, position: Array, dt: float) -> Forecast:
    """From the nearest point of a person's part on. They are counted on to do their whole share."""
    ahead = sample(part, length(part - position).argmin() + TIMES / dt)
    return Forecast(ahead + (position - ahead[0]) * np.exp(-TIMES)[:, None], np.zeros(len(TIMES)), reluctance=1.0)
