"""How well each mode explains what people are doing now: where they are by this time, and whether they slow down."""

from __future__ import annotations

import numpy as np

from multinash_ros.basics.arrays import POSITION, Array, dot, sample
from multinash_ros.encounter.references import AFTER
from multinash_ros.encounter.search import ScenarioModes
from multinash_ros.tracking.world import World

PLACE, VELOCITY, TIMING = 0.4, 0.25, 0.8  # m, m/s and s by which a person who plays a mode is off it
INTENT = 0.3, 0.8  # s ahead. Fresh modes all begin with the present motion, so what they do next is compared.
STUBBORN = 1.5  # s
SURPRISE = 5.0  # the most log-odds that one person's conduct can cost a mode


class Conduct:
    def __init__(self, modes: ScenarioModes) -> None:
        self._scenario, self._first = modes.scenario, np.array([mode.first for mode in modes], int)
        dt, steps = modes.scenario.dt, np.arange(modes.scenario.steps + 1)
        paths = np.array([mode.states[:, 1:, POSITION] for mode in modes])
        self._paths = paths.reshape(len(modes), len(steps), len(modes.scenario.people), 2).swapaxes(0, 1)
        soon, later = (sample(self._paths, steps + ahead / dt) for ahead in INTENT)
        self._velocities, self._times = (later - soon) / (INTENT[1] - INTENT[0]), dt * steps

    def log_likelihoods(self, world: World, age: float, obstructed: bool) -> Array:
        """(modes,), each at the moment of its `age` s old paths that fits a person best.

        One who keeps standing while the robot is `obstructed` is not giving way, but waiting for it to.
        """
        if self._paths.shape[1] < 2:
            return np.zeros(self._paths.shape[1])
        early = (self._times - min(age, self._times[-1])) / TIMING
        near, total = np.abs(early) < max(3, np.abs(early).min() + 1), np.zeros(self._paths.shape[1])
        for n, person in enumerate(world.among(self._scenario)):
            if person:
                astray = (self._paths[near, :, n] - person.position) / PLACE
                other = (self._velocities[near, :, n] - person.velocity) / VELOCITY
                misfit = (dot(astray, astray) + dot(other, other) + early[near, None] ** 2).min(axis=0) / 2
                total -= np.minimum(misfit - misfit.min(), SURPRISE)
                total -= 2 * SURPRISE * (obstructed and person.stood > STUBBORN) * (self._first[:, n] == AFTER)
        return total
