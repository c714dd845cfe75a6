"""Which passing classes to look for next, and when to stop looking."""

from __future__ import annotations

import os
from collections import Counter

import numpy as np

from multinash_ros.arrays import Array
from multinash_ros.game.game import Game
from multinash_ros.game.newton import Solution
from multinash_ros.modes import guides
from multinash_ros.modes.passing import Passing, PassingClass

P = lambda k, d: float(os.environ.get(k, d))

MAX_ROUNDS = 16
PROPOSALS = P("N", 200)  # in a round, for a scene of two agents; more where there are more pairs
PARTICLES_PER_CLASS = P("PP", 3)
ATTEMPTS = P("A", 3)  # at a class, before it is taken to hold no mode
OPTIMISM = P("B", 2)  # a guide's estimate may be this many times the cost of the mode that it leads to
RUGGED = P("RG", 18)  # iterations
ABSURD = 30  # times the cheapest mode's cost, or that of a swerve; a dearer class is not looked for


class Steering:
    """A best-first search over classes: each round varies the cheapest solutions so far."""

    def __init__(self, game: Game, passing: Passing, wanted: int, particles: int, rng: np.random.Generator) -> None:
        self._game, self._passing, self._wanted, self._particles, self._rng = game, passing, wanted, particles, rng
        self._best: dict[PassingClass, Solution] = {}
        self._infeasible: list[Solution] = []
        self._attempts: Counter[PassingClass] = Counter()
        self._rounds = 0

    @property
    def sketches(self) -> list[Solution]:
        """The cheapest first. With nothing feasible, the nearest misses, which the fine grid may yet mend."""
        if not self._best:
            return sorted(self._infeasible, key=lambda rough: -rough.gaps.min())[:2]
        return sorted(self._best.values(), key=lambda rough: rough.potential)

    def is_open(self, kind: PassingClass) -> bool:
        """A class is solved once, unless the way down was so long that another start may end lower."""
        return kind not in self._best or self._best[kind].iterations > RUGGED

    def record(self, rough: Solution) -> None:
        kind = self._passing.of(rough.moves)
        if os.environ.get("V"):
            print(
                self._rounds,
                kind,
                round(rough.potential),
                rough.iterations,
                rough.converged,
                rough.gaps.min().round(3),
                rough.defect,
            )
        if max(rough.defect, -rough.gaps.min()) > 0.02 * self._game.rules.clearance:
            self._infeasible.append(rough)
        elif kind not in self._best or rough.potential < self._best[kind].potential:
            self._best[kind] = rough

    def next_guides(self) -> Array:
        """Guides (n, steps + 1, agents, 5) into classes that could be among the cheapest; none when done."""
        self._rounds += 1
        leaders = self.sketches[: self._wanted + 2] if self._best else []
        count = round(PROPOSALS * max(self._passing.pairs, 1) ** 0.7)
        proposals = guides.propose(self._game, [self._game.states(s.moves) for s in leaders], count, self._rng)
        estimates, kinds = guides.estimate(self._game, proposals), self._passing.classes(proposals)

        chosen: dict[PassingClass, list[int]] = {}
        promising = np.flatnonzero(estimates <= self._bound(leaders))
        for n in promising[np.argsort(estimates[promising])] if self._rounds <= MAX_ROUNDS else ():
            kind = tuple(kinds[n].tolist())
            circles = max(map(abs, kind), default=0) > 1
            if kind in self._best or self._attempts[kind] >= ATTEMPTS or circles:
                continue
            if kind in chosen or len(chosen) < self._wanted + 2:
                chosen.setdefault(kind, []).append(n)
        self._attempts.update(chosen.keys())
        ranked = sorted(
            (rank, n) for members in chosen.values() for rank, n in enumerate(members[: int(PARTICLES_PER_CLASS)])
        )
        return proposals[[n for _, n in ranked[: self._particles]]]

    def _bound(self, leaders: list[Solution]) -> float:
        if len(leaders) > self._wanted:  # one to spare, to know that there are more
            return OPTIMISM * leaders[self._wanted - 1].potential
        swerve = 50 * self._game.rules.clearance**2
        return ABSURD * max(leaders[0].potential, swerve) if leaders else np.inf
