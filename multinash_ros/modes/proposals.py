"""Proposals in a game of which only the formulas are known."""

from __future__ import annotations

import numpy as np

from multinash_ros.basics.arrays import Array, sample
from multinash_ros.game.joint import JointGame
from multinash_ros.game.solution import Solution
from multinash_ros.game.swerves import SCALE_COST, responses, swerves
from multinash_ros.modes.homotopy import HomotopySearch
from multinash_ros.modes.refine import Refiner
from multinash_ros.modes.visibility import HILL, Visibility

SAMPLES = 200  # random ones in a round
PROPOSALS = 16  # in a round
BATCH = 60  # candidates that are looked at together
PATIENCE = 2  # rounds in a row that bring no new class of interest
OPTIMISM = 6.0  # a proposal may cost this many times as much as the mode that it leads to
PENALTY = 5.0  # times its cost, which a proposal counts more for breaking a constraint by its size
REACHES = np.geomspace(0.05, 12, 24)  # scales, at which the far side of a constraint is looked for
RESTARTS = 8  # for modes that only the dynamics set apart
GAIN = 0.005  # of the potential, for which a hop has paid


class VisibilitySearch(HomotopySearch[int]):
    """Proposes the cheapest trajectories that no solution so far can see. They are solutions pushed through one of
    their active constraints to its far side, and random swerves."""

    def __init__(self, game: JointGame, wanted: int, rng: np.random.Generator) -> None:
        self._game = game
        self._visibility = Visibility(game)
        super().__init__(Refiner(game, rng), self._visibility, wanted, rng)
        self._tried: list[Array] = []  # the proposals so far
        self._waiting = np.zeros((0, *game.shape))  # those that a round had no place for
        self._flipped: set[Solution] = set()
        self._rounds: dict[int, int] = {}  # after how many each class was known
        self._round = 0
        self.restarts = 0 if game.stage.has_linear_dynamics else RESTARTS

    def is_open(self, variables: Array) -> bool:
        known = np.reshape([rough.variables for rough in self.best.values()], (-1, *variables.shape))
        return not self._visibility.sees(variables, known).any()

    def next_proposals(self, most: int) -> Array:
        leaders = self._cheapest(self.wanted + 1)
        newest = max((self._rounds.setdefault(kind, self._round) for kind in leaders), default=self._round)
        if self._round - newest >= PATIENCE:
            return self._waiting[:0]
        self._round += 1
        fresh = [self.best[kind] for kind in leaders if self.best[kind] not in self._flipped]
        self._flipped.update(fresh)
        flips = [self._flips(rough, confined) for rough in fresh for confined in (False, True)]
        samples = self._game.nominal + swerves(self._game, SAMPLES, self.rng)
        self._waiting = self._ranked(np.concatenate([self._waiting, *flips, samples]))
        known = [*(rough.variables for rough in self.best.values()), *self._tried]
        proposals: list[Array] = []
        batch = self._waiting[:0]
        while len(proposals) < min(most, PROPOSALS) and len(batch) + len(self._waiting):
            if len(batch):
                proposals.append(batch[0].copy())
                batch = batch[1:][~self._visibility.sees(batch[1:], batch[0])]
            else:
                batch = self._visibility.unseen(self._waiting[:BATCH], known + proposals)
                self._waiting = self._waiting[BATCH:]
        self._waiting = np.concatenate([batch, self._waiting])
        self._tried += proposals
        return np.reshape(proposals, (-1, *self._game.shape))

    def _cheapest(self, count: int) -> list[int]:
        return sorted(self.best, key=lambda kind: self.best[kind].potential)[:count]

    def _ranked(self, candidates: Array) -> Array:
        """Those that are not too costly, the most promising first."""
        costs, _, values = self._game.evaluated(candidates)
        broken = (np.minimum(values.min(axis=-2), 0) ** 2).sum(axis=-1)
        merits = (costs - self._game.potential(self._game.nominal) + SCALE_COST) * (1 + PENALTY * broken)
        kept = np.flatnonzero((costs < OPTIMISM * self.cost_limit()) & np.isfinite(merits))
        return candidates[kept[np.argsort(merits[kept])]]

    def polish(self) -> None:
        """Constraints hold only at the steps, so a corner can be cut between any two, and each such notch is a local
        minimum. Each class hops to the next notch for as long as that pays."""
        for kind in self._cheapest(self.wanted + 2):
            before = np.inf
            while (rough := self.best[kind]).potential < (1 - GAIN) * before and self._contacts(rough).size:
                before = rough.potential
                self.solve(self._retimed(rough))

    def _retimed(self, rough: Solution) -> Array:
        """The cheapest way for one player, or all, to be a step early or late at the firmest contact."""
        game = self._game
        steps = np.arange(len(rough.variables))
        contact = rough.multipliers[:, game.stage.curved].sum(axis=1).argmax()
        lead = np.interp(steps, [-1, contact, len(steps)], [0, 1, 0])
        retimed = [sample(rough.variables, steps + sign * lead) for sign in (1, -1)]
        options = [np.where(game.owned_by(name), one, rough.variables) for one in retimed for name in game.columns]
        return min([*retimed, *options], key=lambda variables: float(game.potential(variables)))

    def _contacts(self, rough: Solution) -> Array:
        """The curved constraints that are ever active."""
        return self._game.stage.curved[rough.is_active[:, self._game.stage.curved].any(axis=0)]

    def _flips(self, rough: Solution, confined: bool) -> Array:
        """For each active curved constraint, the cheapest straight change that leads through it and out again."""
        game = self._game
        rows = self._contacts(rough)
        if not len(rows):
            return np.zeros((0, *game.shape))
        gradients = game.jacobians(rough.variables)[:, game.start.size + rows]
        shares = rough.multipliers[:, rows] / rough.multipliers[:, rows].sum(axis=0)
        directions = responses(game, rough.variables, -(shares[..., None] * gradients).swapaxes(0, 1), confined)
        rays = rough.variables + REACHES[:, None, None, None, None] * directions
        least = game.evaluated(rays)[2].min(axis=-2)[:, np.arange(len(rows)), rows]
        out = (least > -0.05) & (np.minimum.accumulate(least) < -HILL)
        return rays[out.argmax(axis=0), np.arange(len(rows))][out.any(axis=0)]
