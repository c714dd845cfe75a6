"""The belief over modes, and the decision to commit to a side."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import expit, logit, softmax

from multinash_ros.basics.arrays import Array
from multinash_ros.basics.errors import InputError
from multinash_ros.basics.settings import Settings, setting
from multinash_ros.encounter.modes import LEFT, RIGHT, ScenarioMode, sides_of
from multinash_ros.encounter.references import BEFORE
from multinash_ros.encounter.search import ScenarioModes
from multinash_ros.inference.conduct import Conduct
from multinash_ros.inference.distances import Distances
from multinash_ros.inference.evidence import Rule, is_last_moment, log_odds_of_right, meeting
from multinash_ros.scenario.scenario import Scenario
from multinash_ros.tracking.trip import Trip
from multinash_ros.tracking.world import World

UNDECIDED = 0
PRIORS = {"none": 0.0, "right": 0.85, "left": -0.85}  # log-odds; 0.85 is 70%
DWELL = 0.15  # s for which evidence must last before it counts
ASTRAY = 0.3  # log-odds against a mode for each threshold of Fréchet distance
CERTAIN = 30.0  # log-odds
LOYALTY = 1.0  # log-odds in favour of the selected mode over others with the same sides


@dataclass(frozen=True)
class InferenceSettings(Settings):
    rule: str = setting(
        "belief",
        "`frechet` is the paper's decision, on modes that are computed once for each trip.",
        choices=("belief", "frechet"),
    )
    threshold: float = setting(
        0.1, "The lead in Fréchet distance that counts as evidence: the paper's d*.", "m", (1e-3, 10)
    )
    convention: str = setting("none", "The side that people here tend to keep to.", choices=tuple(PRIORS))
    commit_at: float = setting(0.7, "The probability at which the robot commits to a side.", within=(0.5, 1))
    switch_at: float = setting(0.9, "The probability of the other side at which it changes over.", within=(0.5, 1))


@dataclass(frozen=True)
class Belief:
    right: dict[str, float] = field(default_factory=dict)  # by person: the probability that both keep right
    sides: dict[str, int] = field(default_factory=dict)  # by person: RIGHT, LEFT or UNDECIDED
    modes: dict[str, float] = field(default_factory=dict)  # by label: the probability; a side may have no mode
    distances: dict[str, float] = field(default_factory=dict)  # by label: the Fréchet distance in m
    selected: str | None = None  # the label of the mode to follow; None while undecided
    first: dict[str, float] = field(default_factory=dict)  # by person at a bottleneck: the probability that they lead
    ways: dict[str, float] = field(default_factory=dict)  # by its words: the probability that a way is taken

    def leads(self, person: str) -> bool | None:
        """Whether someone is to go first at a bottleneck; None elsewhere, and while undecided."""
        return self.first[person] > 0.5 if self.sides.get(person) and person in self.first else None

    def likeliest(self, modes: ScenarioModes) -> ScenarioMode | None:
        """The selected mode, or while undecided the most probable."""
        return max(modes, key=lambda mode: (mode.label == self.selected, self.modes.get(mode.label, 0)), default=None)


class Commitment:
    """The side on which one person is to be passed, with hysteresis."""

    def __init__(self, settings: InferenceSettings) -> None:
        self.side, self.log_odds, self._settings = UNDECIDED, 0.0, settings
        self._forced = False  # by time running out, not by evidence
        self._challenger, self._since = UNDECIDED, 0.0

    def update(self, time: float, log_odds: float, last_moment: bool) -> None:
        self.log_odds = log_odds
        leading = RIGHT if log_odds > 0 else LEFT
        needed = self._settings.commit_at if self.side == UNDECIDED or self._forced else self._settings.switch_at
        challenger = leading if abs(log_odds) >= logit(needed) else UNDECIDED
        if challenger != self._challenger:
            self._challenger, self._since = challenger, time
        if challenger and time - self._since >= DWELL:
            self.side, self._forced = challenger, False
        elif last_moment and self.side == UNDECIDED:
            self.side, self._forced = leading if abs(log_odds) > 0.1 else RIGHT, True


class Inference:
    def __init__(self, scenario: Scenario, settings: InferenceSettings, rule: Rule = log_odds_of_right) -> None:
        self._settings, self._rule, self.prior = settings, rule, float(expit(PRIORS[settings.convention]))
        if settings.rule == "frechet" and rule is not log_odds_of_right:
            warnings.warn("side_rule does not choose among the modes under `rule: frechet`", stacklevel=3)
        self._modes: ScenarioModes | None = None
        self._trip: int | None = None
        self._commitments: dict[str, Commitment] = {}  # to all who are there and have been in the cast
        self.belief = self._at_first = Belief(dict.fromkeys(scenario.names[1:], self.prior))

    def update(self, world: World, trip: Trip, modes: ScenarioModes) -> Belief:
        if world.robot is None:
            return self.belief
        if trip.number != self._trip:
            self._trip, self._modes, self.belief, self._commitments = trip.number, None, self._at_first, {}
        if modes is not self._modes:
            self._take_up(modes, world.time)
        distances = self._distances.update(world)
        furthest = distances.max(axis=1, initial=0)
        if self._settings.rule == "frechet" and modes:
            self.belief = self._by_threshold(furthest)
            return self.belief

        # The modes' own people come first. Others have a side too, so that it outlasts changes of the cast.
        names = [*self._names, *world.scenario.names[1:], *filter(world.people.__contains__, self._commitments)]
        self._commitments = {name: self._commitments.get(name) or Commitment(self._settings) for name in names}
        leads = dict(zip(self._names, map(_lead, distances.T, self._sides.T)))
        log_odds = {name: self._weigh(name, world, trip, leads.get(name, 0.0)) for name in self._commitments}
        belief = self._by_odds(world, trip, np.array([log_odds[name] for name in self._names]), furthest)
        there = [name for name in self._commitments if name in world.people or name in world.scenario.names]
        right = {name: belief.right.get(name, float(expit(log_odds[name]))) for name in there}
        sides = {name: belief.sides.get(name, self._commitments[name].side) for name in there}
        self.belief = replace(belief, right=right, sides=sides)
        return self.belief

    def _take_up(self, modes: ScenarioModes, time: float) -> None:
        self._modes, self._since = modes, time
        self._names, self._labels = modes.scenario.names[1:], [mode.label for mode in modes]
        self._distances = Distances(modes, forgiving=self._settings.rule != "frechet")
        self._conduct, self._priors = Conduct(modes), np.array([mode.prior for mode in modes])
        shape = len(modes), len(self._names)
        self._sides = np.array([sides_of(mode.states) for mode in modes], int).reshape(shape)
        self._first = np.array([mode.first for mode in modes], int).reshape(shape)

    def _by_threshold(self, distances: Array) -> Belief:
        """The paper: undecided until the nearest mode leads the next by more than the threshold."""
        nearest, *others = np.argsort(distances)
        decided = not others or distances[others[0]] - distances[nearest] > self._settings.threshold
        sides = self._sides[nearest] if decided else np.full(len(self._names), UNDECIDED)
        odds = softmax(-distances / self._settings.threshold)
        return self._belief(odds @ (self._sides == RIGHT), sides, odds, distances, nearest if decided else None)

    def _weigh(self, name: str, world: World, trip: Trip, lead: float) -> float:
        """The log-odds that a person passes on the right; updates the commitment to them."""
        robot, person, prior = world.robot, world.people.get(name), PRIORS[self._settings.convention]
        if robot is None or person is None:
            self._commitments[name] = Commitment(self._settings)
            return prior
        commitment = self._commitments[name]
        evidence = meeting(world.scenario, trip, robot, person, lead / self._settings.threshold)
        if commitment.side != UNDECIDED and evidence.closing_speed <= 0:  # they have passed, so the side is history
            return commitment.log_odds

        if np.isnan(log_odds := self._rule(evidence)):
            raise InputError(f"the side rule gave NaN for {evidence}")
        if not (evidence.due or log_odds):  # a convention alone decides nothing
            self._commitments[name] = Commitment(self._settings)
            return prior
        last_moment = is_last_moment(world.scenario, robot, person)
        commitment.update(world.time, float(min(max(prior + log_odds, -CERTAIN), CERTAIN)), last_moment)
        return commitment.log_odds

    def _by_odds(self, world: World, trip: Trip, log_odds: Array, distances: Array) -> Belief:
        """Modes are weighed by their costs and by what people have done. Among those in which a person passes freely,
        the odds of the side then overrule that; at a bottleneck the side follows from who goes first."""
        committed, right = np.array([self._commitments[name].side for name in self._names], int), expit(log_odds)
        if not self._labels:
            return self._belief(right, committed, np.zeros(0), distances, None)
        present = np.array([name in world.people for name in self._names], bool)
        conduct = self._conduct.log_likelihoods(world, world.time - self._since, bool(trip.obstruction))
        weights = softmax(self._priors + conduct - ASTRAY * distances / self._settings.threshold)
        turns, free = self._first != 0, self._sides * present * (self._first == 0)
        queues = weights @ turns
        alike = (free[:, None] == free).all(axis=-1)
        factors = np.where(turns, queues, (1 - queues) * np.where(free, expit(free * log_odds), 1))
        odds = factors.prod(axis=1) * (weights + 1e-300) / (alike @ (weights + 1e-300))
        right = (1 - queues) * right + weights @ (turns & (self._sides == RIGHT))

        loyal = np.exp(LOYALTY * np.array([label == self.belief.selected for label in self._labels]))
        best = int(np.lexsort([odds * loyal, np.where(turns, abs(committed), free * committed).sum(axis=1)])[-1])
        agreed = odds[(self._first == self._first[best]).all(axis=1)].sum() / max(odds.sum(), 1e-300)
        settled = agreed > (0.5 if self._labels[best] == self.belief.selected else min(self._settings.switch_at, 0.99))
        decided = settled and (turns[best].any() or committed.any() or not present.any())
        committed = np.where(turns[best], self._sides[best] * decided, committed)
        return self._belief(right, committed, odds, distances, best if decided else None)

    def _belief(self, right: Array, sides: Array, odds: Array, distances: Array, selected: int | None) -> Belief:
        queues, leads, ways = odds @ (self._first != 0), odds @ (self._first == BEFORE), dict[str, float]()
        for mode, share in zip(self._modes or (), (odds / max(odds.sum(), 1e-300)).tolist()):
            for words in mode.ways:
                ways[words] = ways.get(words, 0.0) + share
        return Belief(
            dict(zip(self._names, right.tolist())),
            dict(zip(self._names, sides.tolist())),
            dict(zip(self._labels, odds.tolist())),
            dict(zip(self._labels, distances.tolist())),
            None if selected is None else self._labels[selected],
            {name: float(lead / queue) for name, lead, queue in zip(self._names, leads, queues) if queue > 0.05},
            ways,
        )


def _lead(distances: Array, sides: Array) -> float:
    """By how much a person's nearest mode on the right is nearer than their nearest on the left, in m."""
    on_right = sides == RIGHT
    return float(distances[~on_right].min() - distances[on_right].min()) if 0 < on_right.sum() < len(sides) else 0.0
