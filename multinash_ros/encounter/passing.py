"""Passing classes: how agents wind around things and each other."""

from __future__ import annotations

from itertools import product

import numpy as np
from scipy.sparse.csgraph import connected_components

from multinash_ros.basics.arrays import POSITION, Array, X, Y, bearing, length
from multinash_ros.basics.kernel import Kernel, stocked, symbols
from multinash_ros.encounter.game import ScenarioGame, as_moves
from multinash_ros.space.routes import windings

PassingClass = tuple[int, ...]


class Passing:
    """A class lists, for each pair, its odd number of half-turns (+1 anticlockwise).

    A pair is an agent and another agent or a round obstacle that its route does not heed. The rest of the room is
    passed as the game's ways say, and so is someone with whom the robot takes turns.
    """

    def __init__(self, game: ScenarioGame) -> None:
        rules, obstacles = game.rules, game.rooms[0].obstacles
        agents, points = len(rules.models), [n for n, model in enumerate(rules.models) if not model.radius]
        self._game, self._names = game, [*rules.names, *(f"obstacle {n + 1}" for n in range(len(obstacles)))]
        self._landmarks = np.array([obstacle.center for obstacle in obstacles]).reshape(-1, 2)
        free = [(i, j) for i, j in rules.pairs if i or not (game.ways and game.ways[j].first)]
        self._pairs = [*free, *product(points, range(agents, len(self._names)))]
        self.incidence = np.array([np.eye(len(self._names))[[i, j]].T @ [-1, 1] for i, j in self._pairs])
        self.incidence = self.incidence.reshape(-1, len(self._names))  # takes each pair's first from its second
        self.margins = np.array(
            [rules.clearance if j < agents else obstacles[j - agents].radius for _, j in self._pairs]
        )
        radii = np.array([obstacle.radius for obstacle in obstacles])
        overlap = length(self._landmarks[:, None] - self._landmarks) < radii[:, None] + radii
        clumps = connected_components(overlap)[1] if len(obstacles) else radii
        keys = np.array([(i, j if j < agents else agents + clumps[j - agents]) for i, j in self._pairs]).reshape(-1, 2)
        self.tied = (keys[:, None] == keys).all(axis=-1)  # obstacles that overlap are passed on one side
        self._nominal = self.offsets(game.reference)
        self._direct = (bearing(self._nominal[:, -1]) - bearing(self._nominal[:, 0])) % (2 * np.pi)

    @property
    def pairs(self) -> int:
        return len(self._pairs)

    @property
    def count(self) -> int:
        """How many classes there can be in which nobody circles."""
        return 2**self.pairs

    def classes(self, states: Array) -> Array:
        """(..., entries) for (..., time, agents, 5) states on any time grid."""
        offsets = self.offsets(states)
        (laps,) = _laps()(0.0, offsets[..., :-1, :], offsets[..., 1:, :])
        ends = bearing(offsets[..., -1, :]) - bearing(offsets[..., 0, :])
        turns = laps[..., 0] + np.round((ends - self._direct) / (2 * np.pi))
        return 2 * turns.astype(int) + 1

    def of(self, variables: Array) -> PassingClass:
        return tuple(self.of_particles(variables).tolist())

    def of_particles(self, variables: Array) -> Array:
        return self.classes(self._game.states(variables))

    def labels(self, classes: list[PassingClass]) -> list[str]:
        """Words for each class. Pairs that never come near and pass as their references do go unsaid."""
        count, rules = len(self._pairs), self._game.rules
        nominal = self.of(as_moves(self._game.reference))
        radii = [0.0] * len(rules.models) + [obstacle.radius for obstacle in self._game.rooms[0].obstacles]
        nearest = length(self._nominal).min(axis=-1)
        said = [
            (i == 0 and j < len(rules.models)) or (radii[j] > 0 and near < radii[j] + rules.clearance)
            for (i, j), near in zip(self._pairs, nearest)
        ]
        labels = []
        for entries in classes:
            words = [self._side(n, entries[n]) for n in range(count) if said[n] or entries[n] != nominal[n]]
            labels.append(", ".join(filter(None, [self._game.label, *words])) or "direct")
        return labels

    def offsets(self, states: Array) -> Array:
        """(..., pairs, time, 2) from the first of each pair to the second."""
        positions, agents = np.swapaxes(states[..., POSITION], -2, -3), states.shape[-2]
        moving = self.incidence[:, :agents] @ positions.reshape(*positions.shape[:-2], 2 * states.shape[-3])
        fixed = self.incidence[:, agents:] @ self._landmarks
        return (moving + np.tile(fixed, states.shape[-3])).reshape(*moving.shape[:-1], *positions.shape[-2:])

    def _side(self, pair: int, half_turns: int) -> str:
        (i, j), agents = self._pairs[pair], len(self._game.rules.models)
        side = ("right" if half_turns > 0 else "left") + (f" {abs(half_turns)}×" if abs(half_turns) > 1 else "")
        if j >= agents:
            return f"{self._names[i]} {side} of {self._names[j]}"
        return side if agents == 2 else f"{self._names[i]}/{self._names[j]} {side}"


@stocked()
def _laps() -> Kernel:
    """Carries how often the bearing has jumped from π to -π, less how often back."""
    laps, before, after = arguments = symbols(1, 2, 2)
    falls, turn = (before[Y] >= 0) - (after[Y] >= 0), before[X] * after[Y] - before[Y] * after[X]
    return Kernel(arguments, [laps + falls * (falls * turn > 0)], carries=True)


def keeps_to_its_ways(game: ScenarioGame, states: Array) -> bool:
    """A mode in which someone slips round the other side of something belongs to the game of that way."""
    for n, (room, model) in enumerate(zip(game.rooms, game.rules.models)):
        path, reference = states[:, n, POSITION], game.reference[:, n, POSITION]
        turns = windings(room, path, reference[: length(reference - path[-1]).argmin() + 1])
        if turns[0 if model.radius else len(room.obstacles) :].any():
            return False
    return True
