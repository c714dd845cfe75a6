"""Which passing classes to look for next, and when to stop looking."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import cast

import numpy as np

from multinash_ros.basics.arrays import Array
from multinash_ros.encounter import guides
from multinash_ros.encounter.bounds import cheapest_first
from multinash_ros.encounter.continuation import moved_on
from multinash_ros.encounter.game import ScenarioGame, as_moves
from multinash_ros.encounter.modes import ScenarioMode
from multinash_ros.encounter.passing import Passing, PassingClass
from multinash_ros.game.solution import Solution
from multinash_ros.modes.homotopy import HomotopySearch
from multinash_ros.modes.refine import Refiner

PROPOSALS = 200  # variations in a round
LAGS = (0.2, -0.2, 0.25, -0.25, 0.3, -0.3)  # of the game's duration, by which references are staggered
PARTICLES_PER_CLASS = 3  # for variations, whose best is not known
ATTEMPTS = 3  # at a class, before it is taken to hold no mode
STRICTER = 30  # times the price of a broken constraint in a guide, at each further attempt
STRAINED = 3  # times the least bound, from which a class is also tried with those
OPTIMISM = 1.2  # a variation's estimate may be this many times the cost of the mode that it leads to
BOUND_ERROR = 0.12  # by which a class may be cheaper than its bound and the classes so far suggest
RUGGED = 12  # iterations
WORTHWHILE = 8  # swerves by which a mode may exceed the cheapest, in a brief search


class WindingSearch(HomotopySearch[PassingClass]):
    """Classes come in the order of their bounds. Those that the bounds cannot see, such as a halt or a loop,
    come from random variations of the cheapest solutions so far."""

    def __init__(self, game: ScenarioGame, wanted: int, rng: np.random.Generator, brief: bool = False) -> None:
        self.passing = Passing(game)
        super().__init__(Refiner(game, rng, brief), self.passing, wanted, rng)
        self._game = cast(ScenarioGame, self.refiner.coarse)
        self._brief = brief
        self._attempts: Counter[PassingClass] = Counter()
        self._ordered, self._waiting = cheapest_first(self._game, self.passing), list[tuple[float, Array]]()
        self._bounds: dict[PassingClass, float] = {}
        self._least = np.inf  # of the bounds

    @property
    def coarse_solutions(self) -> list[Solution]:
        limit = self.cost_limit() if self._brief else np.inf
        return [rough for rough in super().coarse_solutions if rough.potential <= limit]

    def is_open(self, variables: Array) -> bool:
        """A class is solved once, unless the way down was so long that another start may end lower."""
        kind = self.passing.of(variables)
        return kind not in self.best or self.best[kind].iterations > RUGGED

    def highest_cost(self, cheapest: float) -> float:
        return cheapest + WORTHWHILE * self._game.swerve_cost if self._brief else super().highest_cost(cheapest)

    def next_proposals(self, most: int) -> Array:
        return as_moves(np.reshape(self._next_guides()[:most], (-1, *self._game.reference.shape)))

    def go_on_from(self, earlier: Sequence[ScenarioMode], age: float) -> bool:
        """Without the filter, solve the earlier modes that can still be played, and the classes that have come within
        reach. False if that gives nothing, as when the game holds something new."""
        inherited = moved_on(earlier, age, self._game, self.passing) if self.passing.pairs else {}
        if inherited or not self.passing.pairs:  # with no pair to wind, the references are the only guide
            for kind, guide in self.bounded():
                if kind in inherited:
                    self.solve(as_moves(inherited[kind]))
                if kind not in self.best and not self._game.cut_by(guide):
                    self.solve(as_moves(guide))
        return bool(self.coarse_solutions)

    def _next_guides(self) -> list[Array]:
        """Guides (steps + 1, agents, 5) into classes that could be among the cheapest; none when done."""
        first, found = not self._bounds, self.bounded()
        if self._brief and (found or self.best):
            return [guide for _, guide in found]
        plain = {
            kind for kind, bound in self._bounds.items() if bound < STRAINED * (self._least + self._game.swerve_cost)
        }
        if first and self.passing.pairs > 1 and len(plain) < 2**self.passing.pairs <= self.wanted:
            found += self._staggered(plain)
        kinds = {kind for kind, _ in found}
        places = self.wanted + 2 - len(kinds)
        missing = sum(not _circles(kind) for kind in {*self.best, *kinds}) < self.passing.count
        return [guide for _, guide in found] + (self._varied(places, kinds) if missing and places else [])

    def bounded(self) -> list[tuple[PassingClass, Array]]:
        """The next classes by their bounds, and a guide for each."""
        ratios = [rough.potential / self._bounds[kind] for kind, rough in self.best.items() if self._bounds.get(kind)]
        scale = (1 - BOUND_ERROR) * (min(ratios) if len(ratios) >= self.wanted else 1.0)
        taken: list[tuple[float, Array]] = []
        while len(taken) < self.wanted + 2:
            # The order is not exact, so it is mended by looking ahead.
            self._waiting += islice(self._ordered, (2 if self._brief else self.wanted) - len(self._waiting))
            self._waiting.sort(key=lambda entry: entry[0])
            if not self._waiting:
                break
            bound, self._least = self._waiting[0][0], min(self._least, self._waiting[0][0])
            if scale * bound > self.cost_limit(self._least):
                break
            taken.append(self._waiting.pop(0))
        found = {}
        for (bound, _), (kind, guide) in zip(taken, self._guides([paths for _, paths in taken])):
            if kind not in self._bounds and kind not in self.best:
                found[kind] = guide
            self._bounds.setdefault(kind, bound)
        return list(found.items())

    def _staggered(self, taken: set[PassingClass]) -> list[tuple[PassingClass, Array]]:
        """Sides that exclude each other while all arrive together can be had if some hurry and others hang back."""
        games = (replace(self._game, reference=guides.staggered(self._game.reference, lag)) for lag in LAGS)
        paths = [path for game in games for _, path in islice(cheapest_first(game, self.passing), self.wanted)]
        return [(kind, guide) for kind, guide in self._guides(paths) if kind not in taken and not _circles(kind)]

    def _guides(self, paths: list[Array]) -> list[tuple[PassingClass, Array]]:
        if not paths:
            return []
        states = guides.along(self._game, np.array(paths))
        return list(zip(map(tuple, self.passing.classes(states).tolist()), states))

    def _varied(self, places: int, taken: set[PassingClass]) -> list[Array]:
        leaders = self.coarse_solutions[: self.wanted + 2] if self.best else []
        known = [self._game.states(leader.variables) for leader in leaders]
        proposals = guides.propose(self._game, known, PROPOSALS, self.rng)
        if self.infeasible and not self.best:
            proposals[::2] = guides.halted(proposals[::2], self._game.rules.dt * self._game.rules.stride, self.rng)
        potentials, breaches = guides.appraise(self._game, proposals)
        estimates, kinds = potentials + breaches, self.passing.classes(proposals)

        promising = np.flatnonzero(estimates <= self.cost_limit(np.inf, OPTIMISM))
        ranked = dict.fromkeys(map(tuple, kinds[promising[np.argsort(estimates[promising])]].tolist()))
        chosen: list[tuple[int, int]] = []
        for kind in [kind for kind in ranked if self._is_missing(kind) and kind not in taken][:places]:
            # Where cheap guides led nowhere they were too good to be true, so each attempt asks for sounder ones.
            merits = potentials + breaches * STRICTER ** self._attempts[kind]
            members = np.flatnonzero((kinds == kind).all(axis=1) & np.isfinite(merits))
            chosen += enumerate(members[np.argsort(merits[members])][:PARTICLES_PER_CLASS])
            self._attempts[kind] += 1
        return [proposals[n] for _, n in sorted(chosen)]

    def _is_missing(self, kind: PassingClass) -> bool:
        return not (kind in self.best or self._attempts[kind] >= ATTEMPTS or _circles(kind))


def _circles(kind: PassingClass) -> bool:
    """Whether someone goes all the way around something. Such classes are endless, and nobody plays them."""
    return max(map(abs, kind), default=0) > 1
