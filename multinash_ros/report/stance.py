"""The belief about one person as a scale between two words: who goes first at a bottleneck, and elsewhere the side."""

from __future__ import annotations

from dataclasses import dataclass

from multinash_ros.encounter.modes import SIDE_NAMES
from multinash_ros.inference.belief import UNDECIDED, Belief


@dataclass(frozen=True)
class Stance:
    low: str
    high: str
    share: float  # the probability of `high`
    verdict: str  # one of the two words; empty while undecided

    @staticmethod
    def toward(person: str, belief: Belief) -> Stance:
        if person in belief.first:
            verdict = {True: "leads", False: "waits", None: ""}[belief.leads(person)]
            return Stance("waits", "leads", belief.first[person], verdict)
        return Stance("left", "right", belief.right[person], SIDE_NAMES.get(belief.sides.get(person, UNDECIDED), ""))
