"""Where a crowd walks: between places at the edges of the floor around the robot's way."""

from __future__ import annotations

import math
from itertools import combinations

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.distance import cdist

from multinash_ros.basics.arrays import Array, arc_lengths, bearing, direction, length, point_at
from multinash_ros.basics.errors import InputError
from multinash_ros.encounter.references import best_way
from multinash_ros.scenario.models import Person
from multinash_ros.scenario.scenario import Scenario
from multinash_ros.space.floor import Floor
from multinash_ros.space.routes import route

REACH = 6.0  # m from the robot's way, or more where a crowd needs it
DOORS, TRIES = 16, 4000
SHORTEST, WINDING = 2.0, 1.6  # m of a walk, and how much longer than the reach the way to a door may be
SPACING = 0.1  # m between the points of a path


class Walkways:
    def __init__(self, scenario: Scenario, people: int, rng: np.random.Generator) -> None:
        self._floor, self._rng = Floor(scenario.room.for_people, Person.radius), rng
        way = best_way(scenario, scenario.robot).corners
        self._way = point_at(way, np.linspace(0, arc_lengths(way)[-1], 50))
        self._doors = self._find_doors(self._way, people)
        self._routes: dict[tuple[int, int], Array | None] = {}
        if not any(self._route(*ends) is not None for ends in combinations(range(len(self._doors)), 2)):
            raise InputError(f"the room has no place for a crowd: nobody can walk {SHORTEST:g} m near the robot's way")

    def paths(self, lanes: Array) -> Array:
        """(lanes, n, 2) from one door to another, so many m to the left of the route as far as the room allows."""
        line = None
        while line is None:
            first, *others = self._rng.integers(len(self._doors), size=4).tolist()
            line = self._route(first, max(others, key=lambda n: length(self._doors[n] - self._doors[first])))
        left = direction(bearing(uniform_filter1d(np.gradient(line, axis=0), 11, axis=0)) + np.pi / 2)
        spare = np.maximum(self._floor.room.free_space(line) - Person.radius, 0)
        shares = np.minimum(spare / max(np.abs(lanes).max(), 1e-9), 1)
        return np.asarray(line + lanes[:, None, None] * shares[:, None] * left)

    def _find_doors(self, way: Array, people: int) -> Array:
        """(n, 2), each as far from the way and from the others as can be. Nobody is shut out from the way."""
        reach = max(REACH, 1.2 * math.sqrt(people))
        low, high = way.min(axis=0) - reach, way.max(axis=0) + reach
        if floor := self._floor.room.map:
            low, high = np.clip([low, high], *floor.bounds)
        places = self._rng.uniform(low, high, (TRIES, 2))
        places = places[(self._floor.ease(places) >= 1) & (cdist(places, way).min(axis=1) < reach)]
        doors: list[Array] = []
        apart = cdist(places, way)
        merits = apart.min(axis=1)
        for _ in range(4 * DOORS):
            if len(doors) == DOORS or merits.max(initial=0) < 2 * Person.radius:
                break
            best = merits.argmax()
            corners = route(self._floor, places[best], way[apart[best].argmin()])
            if corners is not None and arc_lengths(corners)[-1] < WINDING * reach:
                doors.append(places[best])
            merits = np.minimum(merits, 2 * length(places - places[best]))
        return np.reshape(doors, (-1, 2))

    def _route(self, start: int, end: int) -> Array | None:
        if (start, end) not in self._routes:
            line = self._line(route(self._floor, self._doors[start], self._doors[end]))
            self._routes[start, end], self._routes[end, start] = line, None if line is None else line[::-1]
        return self._routes[start, end]

    def _line(self, corners: Array | None) -> Array | None:
        """None for a walk that is too short, or that passes the robot's way behind a wall."""
        if corners is None or (metres := arc_lengths(corners)[-1]) < SHORTEST:
            return None
        line = point_at(corners, np.arange(0, metres, SPACING))
        theirs, robots = divmod(int(cdist(line, self._way).argmin()), len(self._way))
        return None if self._floor.room.cut_by(np.array([line[theirs], self._way[robots]])) else line
