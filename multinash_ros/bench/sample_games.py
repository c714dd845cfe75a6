"""Games whose modes differ by side, by timing alone and in three dimensions, in units from metres to kilometres."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import casadi as ca
import numpy as np

from multinash_ros.basics.arrays import Array, bearing, direction, length
from multinash_ros.game.game import Game
from multinash_ros.game.player import Player

GRAVITY = 9.81  # m/s²


def robots(seed: int, players: int = 3, steps: int = 40) -> Game:
    """Unicycles cross a circle in 10 s: x, y, heading, speed; acceleration, turn rate."""
    dt = 10 / steps

    def dynamics(x: Any, u: Any) -> Any:
        return x + dt * ca.vertcat(x[3] * ca.cos(x[2]), x[3] * ca.sin(x[2]), u[1], u[0])

    def limits(x: Any, u: Any) -> Any:
        return [-x[3], x[3] - 1.6, u[1] - 1, -u[1] - 1]

    found = []
    for n, path in enumerate(_crossings(seed, players, steps, radius=4.0)):
        course = path[1] - path[0]
        reference = np.c_[path, np.tile([bearing(course), length(course) / dt], (steps + 1, 1))]
        weights = dt * np.array([4, 4, 2, 4]), dt * np.array([8, 8]), np.array([50, 50, 0, 5])
        found.append(Player(f"robot {n + 1}", dynamics, reference[0], reference, *weights, constraints=limits))
    return _apart(found, [0.9, 0.9])


def ships(seed: int) -> Game:
    """Three ships at fixed speeds, in steps of 10 s: x, y, heading; turn rate."""

    def ship(name: str, path: Array) -> Player:
        course = path[1] - path[0]
        reference = np.c_[path, np.full(len(path), bearing(course))]
        stride = round(length(course), -1)  # so that most seeds share their formulas

        def dynamics(x: Any, u: Any) -> Any:
            return x + ca.vertcat(stride * ca.cos(x[2]), stride * ca.sin(x[2]), 10 * u)

        weights = np.array([1e-5, 1e-5, 1]), np.array([3e4]), np.array([1e-4, 1e-4, 10])
        return Player(name, dynamics, reference[0], reference, *weights, constraints=lambda x, u: [u - 0.02, -u - 0.02])

    return _apart([ship(f"ship {n + 1}", path) for n, path in enumerate(_crossings(seed, 3, 44, 2000.0))], [350, 350])


def quadrotors(seed: int) -> Game:
    """Three, kept out of each other's downwash: position, velocity, pitch, roll; extra thrust, and both tilt rates."""

    def dynamics(x: Any, u: Any) -> Any:
        axis = ca.vertcat(ca.sin(x[6]), -ca.sin(x[7]) * ca.cos(x[6]), ca.cos(x[6]) * ca.cos(x[7]))
        return x + 0.1 * ca.vertcat(x[3:6], (GRAVITY + u[0]) * axis - ca.vertcat(0, 0, GRAVITY), u[1:])

    def limits(x: Any, u: Any) -> Any:
        return [u[0] - 6, -u[0] - 6, ca.sumsqr(x[6:]) - 0.5]

    weights = np.array([1, 1, 4, 0.1, 0.1, 0.1, 1, 1]), np.array([0.2, 0.5, 0.5]), np.array([30, 30, 30, 3, 3, 3, 1, 1])
    references = (np.c_[path, np.zeros((41, 6))] for path in _crossings(seed, 3, 40, radius=3.0))
    found = [Player(f"drone {n + 1}", dynamics, r[0], r, *weights, (0, 1, 2), limits) for n, r in enumerate(references)]
    return _apart(found, [0.8, 0.8, 2.5])


def cranes(seed: int) -> Game:
    """One crane's rail crosses two others, and their swinging loads must not meet: place, speed, swing, its rate."""
    rng = np.random.default_rng(seed)
    rope = 4.0

    def dynamics(x: Any, u: Any) -> Any:
        swinging = x[3] - 0.2 * (GRAVITY * ca.sin(x[2]) + u * ca.cos(x[2])) / rope
        return [x[0] + 0.2 * x[1], x[1] + 0.2 * u, x[2] + 0.2 * swinging, swinging]

    def crane(name: str, start: float, goal: float) -> Player:
        reference = np.linspace([start, (goal - start) / 10, 0, 0], [goal, (goal - start) / 10, 0, 0], 51)
        weights = np.array([1, 0.2, 20, 2]), np.array([1]), np.array([30, 3, 20, 2])
        return Player(name, dynamics, reference[0], reference, *weights, (0,), lambda x, u: u**2 - 4)

    def crossings(states: list[Any], _: Any) -> Any:
        main, *others = (x[0] + rope * ca.sin(x[2]) for x in states)
        return [1 - (main - at) ** 2 - other**2 for at, other in zip((-1.5, 1.5), others)]

    ends = np.array([[-6, 6], [-4, 6], [-6, 4]]) + rng.uniform(-0.5, 0.5, (3, 2))
    return Game([crane(f"crane {n + 1}", *pair) for n, pair in enumerate(ends)], crossings)


def _crossings(seed: int, count: int, steps: int, radius: float) -> list[Array]:
    """Straight (steps + 1, 2) paths that all pass near the middle of a circle."""
    rng = np.random.default_rng(seed)
    angles = 2 * np.pi * (np.arange(count) + rng.uniform(-0.15, 0.15, count)) / count
    goals = angles + np.pi + rng.uniform(-0.1, 0.1, count)
    return [radius * np.linspace(direction(a), direction(b), steps + 1) for a, b in zip(angles, goals)]


def _apart(players: list[Player], half_axes: Sequence[float]) -> Game:
    def constraints(states: list[Any], _: Any) -> Any:
        return [1 - ca.sumsqr((a - b)[: len(half_axes)] / ca.DM(half_axes)) for a, b in combinations(states, 2)]

    return Game(players, constraints)
