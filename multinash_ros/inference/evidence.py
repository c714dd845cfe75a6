"""What is known of one meeting, and the rule that turns it into the odds of each side."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from multinash_ros.arrays import Array, cross, length
from multinash_ros.world import closest_approach

P = lambda k, d: float(os.environ.get(k, d))

# Logistic fits to recorded encounters; docs/method.md says how.
MISS_SPREAD, MISS_SPREAD_GROWTH = P("MS", 0.03), P("MG", 0.06)  # m, m/s
FRECHET_WORTH = P("FW", 0.3)  # log-odds for a lead of one threshold


@dataclass(frozen=True, eq=False)
class Evidence:
    offset: Array  # (2,) m, from the robot to the person
    velocity: Array  # (2,) m/s, of the person relative to the robot
    frechet_lead: float  # thresholds by which the nearest "right" mode is nearer than the nearest "left" one

    @property
    def miss(self) -> float:
        """How far apart the two pass if neither turns, in m; positive where both keep right."""
        return float(cross(self.offset, self.velocity) / max(length(self.velocity), 0.05))

    @property
    def time_to_meet(self) -> float:
        return closest_approach(self.offset, self.velocity)[0]


Rule = Callable[[Evidence], float]


def log_odds_of_right(evidence: Evidence) -> float:
    """The present motion says most, and the more the nearer the meeting. The path so far adds a little."""
    spread = MISS_SPREAD + MISS_SPREAD_GROWTH * min(evidence.time_to_meet, 10.0)
    return evidence.miss / spread + FRECHET_WORTH * float(np.clip(evidence.frechet_lead, -2, 2))
