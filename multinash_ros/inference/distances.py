"""The Fréchet distance between each person's path so far and their path in each mode."""

from __future__ import annotations

import numpy as np

from multinash_ros.basics.arrays import POSITION, Array, length
from multinash_ros.encounter.search import ScenarioModes
from multinash_ros.modes.frechet import extend
from multinash_ros.tracking.world import World


class Distances:
    """Keeps one row of the Fréchet table for each person, so a pose costs the same however long the run.

    The paper's distance is to the mode's path up to the same time. The `forgiving` one moves the mode's path to
    where the person was first seen and takes its best-matching beginning, so neither a late start, another place
    nor another speed counts against a mode.
    """

    def __init__(self, modes: ScenarioModes, forgiving: bool) -> None:
        shape = len(modes), modes.scenario.steps + 1, len(modes.scenario.people), 2
        paths = np.array([mode.states[:, 1:, POSITION] for mode in modes]).reshape(shape)
        self._paths = paths.swapaxes(0, 1).copy()  # (time, modes, people, 2)
        self._scenario, self._forgiving = modes.scenario, forgiving
        self._rows = np.zeros(self._paths.shape[:3])
        self._seen = np.zeros(self._paths.shape[2], bool)
        self._began: float | None = None

    def update(self, world: World) -> Array:
        """(modes, people) in m; zero for a person who is not there."""
        self._began = world.time if self._began is None else self._began
        now = min(max(round((world.time - self._began) / self._scenario.dt), 0), len(self._paths) - 1)
        people = world.among(self._scenario)
        here = np.array([person is not None for person in people], bool)
        places = np.array([person.position if person else (0.0, 0.0) for person in people]).reshape(-1, 2)
        if (new := here & ~self._seen).any() and self._forgiving:
            self._paths[:, :, new] += places[new] - self._paths[0][:, new]
        if new.any():
            self._rows[..., new] = extend(None, length(self._paths[:, :, new] - places[new]))
        self._seen |= here
        self._rows = np.where(here, extend(self._rows, length(self._paths - places)), self._rows)
        return here * (self._rows.min(axis=0) if self._forgiving else self._rows[now])
