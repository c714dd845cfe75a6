"""The path that the MPC tracks: among walkers the robot's part in the modes, and otherwise its route."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from multinash_ros.basics.arrays import POSITION, Array, arc_lengths, dot, length, point_at, resampled, sample
from multinash_ros.control.bystanders import STANDS
from multinash_ros.encounter.modes import ScenarioMode
from multinash_ros.encounter.references import BEFORE, follow
from multinash_ros.encounter.search import ScenarioModes
from multinash_ros.inference.belief import Belief
from multinash_ros.scenario.scenario import Scenario
from multinash_ros.tracking.trip import Trip
from multinash_ros.tracking.world import WALKING, Estimate, World, closest_approach

OFF_MODE = 1.5  # clearances; a mode that is further from the robot than this was solved for another situation
HOME_STRETCH = 0.5  # m from the goal, where the robot heads straight for it
UNDECIDED_PACE = 0.75  # of the cruising speed; every metre not driven is time for the person to choose
NEAR_ENOUGH = 0.2  # m from a place to wait; turning for less would leave the robot facing away
NEGLIGIBLE = 0.03  # a probability
BLIND, BLIND_PACE = 0.6, 0.7  # m from a corner that could hide someone, and the share of the speed there
NEAR = 3.0  # clearances, within which a walker is met


def reference_path(
    world: World, trip: Trip, way: Array, modes: ScenarioModes, age: float, belief: Belief, times: Array
) -> Array:
    """Positions (times, 2) from where the robot is. `way` is its route, and the modes are `age` s old."""
    scenario, people = world.scenario, world.cast
    meets, likeliest = any(_is_coming(scenario, way[0], trip, person) for person in people), belief.likeliest(modes)
    turns = [(n, first) for n, first in enumerate(likeliest.first if likeliest else (), 1) if first]
    cast = world.among(modes.scenario)
    times = _careful(world, way) * times
    times = UNDECIDED_PACE * times if meets and belief.selected is None and modes and not turns else times
    direct = follow(way, scenario.robot.speed, times)[:, POSITION]
    # The game knows only the full clearance; how near one who stands may be passed is the route's business.
    crowded = any(p.speed < WALKING and length(direct - p.position).min() < 1.1 * scenario.clearance for p in people)
    gives_way = any(
        first == BEFORE and likeliest and _is_awaited(likeliest, n, cast[n - 1], world, trip) for n, first in turns
    )
    plays = meets and modes and not (crowded or trip.obstruction) and arc_lengths(way)[-1] >= HOME_STRETCH
    if modes.goal != trip.goal or not (plays or gives_way):
        return direct

    likely = [mode for mode in modes if mode.label == belief.selected] or list(modes)
    likely = [mode for mode in likely if belief.modes.get(mode.label, 0.0) > NEGLIGIBLE] or likely
    odds = np.array([belief.modes.get(mode.label, 0.0) + 1e-9 for mode in likely])
    onward = resampled(way, 0.5)
    paths = [
        direct if (path := along_mode(mode, cast, onward, scenario, age, times)) is None else path for mode in likely
    ]
    for path in (np.tensordot(odds / odds.sum(), paths, 1), paths[odds.argmax()]):
        if scenario.room.free_space(path).min() >= scenario.robot.model.radius / 2:
            return path
    return direct


def _careful(world: World, way: Array) -> float:
    """The pace: lower where the robot is about to pass a corner that the lidar cannot see round."""
    corners = world.sight.corners
    return BLIND_PACE if len(corners) and length(corners - point_at(way, np.array(BLIND))).min() < BLIND else 1.0


def _is_coming(scenario: Scenario, here: Array, trip: Trip, person: Estimate) -> bool:
    """Whether a walker will be met while a game lasts. A room can turn anyone who is near toward the robot."""
    offset, velocity = person.position - here, person.velocity - scenario.robot.speed * trip.course
    time, miss = closest_approach(offset, velocity)
    closing = dot(offset, velocity) < -WALKING * length(offset)
    return bool(person.speed >= WALKING and closing and time < scenario.duration and miss < NEAR * scenario.clearance)


def _is_awaited(mode: ScenarioMode, agent: int, person: Estimate | None, world: World, trip: Trip) -> bool:
    """One who is to go first is waited for until they have passed, unless they stand where the robot can pass them."""
    path = mode.states[:, agent, POSITION]
    if not (person and world.robot and (person.stood < STANDS or trip.obstruction)):
        return False
    return bool(length(path - person.position).argmin() < length(path - world.robot.position).argmin())


def along_mode(
    mode: ScenarioMode, cast: Sequence[Estimate | None], onward: Array, scenario: Scenario, age: float, times: Array
) -> Array | None:
    here, path, clock = onward[0], mode.states[:, 0, POSITION], scenario.dt * np.arange(len(mode.states))
    astray = length(path - here)
    if astray.min() > OFF_MODE * scenario.clearance:
        return None

    # The robot's place says how far the mode has come. Where it waits, the people and the clock say.
    mismatch = astray + 0.03 * np.abs(clock - age)
    for n, person in enumerate(cast, 1):
        if person:
            mismatch += 0.05 * length(mode.states[:, n, POSITION] - person.position)
    first = int(mismatch.argmin())
    rejoins = length(onward[arc_lengths(onward) < scenario.robot.speed * scenario.duration + 1] - path[-1]).argmin()
    beyond = np.vstack([path[-1], onward[min(rejoins + 1, len(onward) - 1) :]])
    points = np.vstack([path[first:], beyond[1:]])
    when = np.append(clock[first:], clock[-1] + 1e-6 + arc_lengths(beyond)[1:] / max(scenario.robot.speed, 0.01))

    # The robot's offset from the mode fades over the rest of the mode, so it need not come back first. But a place
    # to wait must be reached, or nearly.
    offset, marks, index = here - points[0], arc_lengths(points), np.interp(when[0] + times, when, np.arange(len(when)))
    if BEFORE in mode.first:
        left = np.maximum(
            _fading(scenario.robot.speed * times, length(offset)), NEAR_ENOUGH / max(length(offset), NEAR_ENOUGH)
        )
        return sample(points, index) + offset * left
    return sample(points + offset * _fading(marks, min(marks[-1], scenario.robot.speed * scenario.duration)), index)


def _fading(metres: Array, within: float) -> Array:
    return np.maximum(1 - metres / max(within, 1e-9), 0)[:, None]
