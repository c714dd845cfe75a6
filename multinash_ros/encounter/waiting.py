"""Where one who gives way at a bottleneck waits, and how they get there."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from multinash_ros.basics.arrays import Array, arc_lengths, bearing, direction, dot, length, point_at, resampled, wrap
from multinash_ros.encounter.references import Way, floor_of
from multinash_ros.scenario.scenario import Agent, Scenario
from multinash_ros.space.bottlenecks import Narrows
from multinash_ros.space.routes import route

SQUEEZE = 0.2  # m beyond two bodies' widths, from which two pass in a long corridor rather than wait
LATE = 1.5  # m before their place, at which a person leaves their way for it
TURN_RATE = 1.5  # rad/s
BERTH = 1.04  # clearances between a place to wait and the other's way
WIDE_BERTH = 1.45  # the same, from someone who stands although it is their turn
AS_GOOD, HABIT = 0.5, 0.05  # m of detour that make no difference, and that the right hand is worth
RETURN = 1.3  # times the way from there to the bottleneck counts, since no waiting hides it
CROWDING = 6.0  # m of detour for each that a place falls short of that
BEYOND, ASIDE = np.arange(0, 2.6, 0.15), np.linspace(0, 1.5, 19)  # m and clearances, where places are looked for


@dataclass(frozen=True, eq=False)
class Party:
    """To a meeting at a bottleneck."""

    agent: Agent
    way: Way
    stretch: Narrows  # of their way

    def at(self, metres: Array | float) -> Array:
        return point_at(self.way.corners, np.asarray(metres))

    def time(self, metres: float) -> float:
        return metres / self.agent.speed


def stepping_aside(scenario: Scenario, own: Party, place: Array) -> tuple[Way, float, float] | None:
    """The way to a place to wait and on from there, when that place is reached, and how far along the way it is."""
    floor, here = floor_of(scenario, own.agent), own.at(0.0)
    marks = arc_lengths(own.way.corners)
    # The robot shows early what it will do. People walk on until they are nearly there.
    along = np.arange(0, own.stretch.begin + 0.05, 0.1)
    parting = max(along[length(own.at(along) - place).argmin()] - LATE, 0) * (own.agent is not scenario.robot)
    there, onward = route(floor, own.at(parting), place), route(floor, place, own.at(own.stretch.end))
    if there is None or onward is None:
        return None
    there = np.vstack([own.way.corners[marks < parting], there])
    corners, metres = np.vstack([there, onward[1:], own.way.corners[marks > own.stretch.end]]), arc_lengths(there)[-1]
    askew = 0.0 if own.agent.heading is None else abs(wrap(bearing(there[1] - here) - own.agent.heading))
    turning = askew / TURN_RATE * (askew > np.pi / 2 and metres > 0.1)
    return replace(own.way, corners=corners, pauses=((0.0, turning),)), turning + own.time(metres), metres


def places_to_wait(scenario: Scenario, own: Party, leader: Party) -> dict[str, Array]:
    """Beside the leader's way out of the bottleneck, in view of it, and as little out of one's own way as may be.

    By the hand that they are on, the best first; the other hand's only if it is about as good.
    """
    floor, here, out = floor_of(scenario, own.agent), own.at(0.0), leader.stretch.end
    onward = direction(bearing(leader.way.corners[-1] - leader.way.corners[-2]))
    path = np.vstack([leader.way.corners, leader.way.corners[-1] + BEYOND[-1] * onward])
    bases = point_at(path, out + BEYOND)
    across = direction(bearing(point_at(path, out + BEYOND + 0.1) - bases) + np.pi / 2)
    rays = bases + scenario.clearance * np.outer(ASIDE, [1, -1])[..., None, None] * across
    free = floor.room.free_space(rays) - floor.radius
    places = np.vstack([rays[np.logical_and.accumulate(free > -floor.radius / 2) & (free > 0.08)], here])

    passing = resampled(np.vstack([leader.at(0.0), point_at(path, np.arange(0, out + 2 * BEYOND[-1], 0.3))]), 0.1)
    berths = length(places[:, None] - passing).min(axis=1)
    steps, back = length(places - here), length(places - leader.at(out))
    costs = (3 if own.way.halted else 1) * steps + RETURN * back
    costs += CROWDING * np.maximum((WIDE_BERTH if leader.way.halted else BERTH) * scenario.clearance - berths, 0)
    if own.agent.heading is not None:
        costs += steps - dot(places - here, direction(own.agent.heading))
    costs[berths < own.agent.model.radius + leader.agent.model.radius + SQUEEZE / 2] = np.inf
    right = dot(places - bases[0], across[0]) > 0
    costs[right] -= HABIT
    best = sorted(
        (int(np.where(right == side, costs, np.inf).argmin()) for side in (True, False)), key=costs.__getitem__
    )
    return {("left", "right")[int(right[n])]: places[n] for n in best if costs[n] < costs.min() + AS_GOOD}
