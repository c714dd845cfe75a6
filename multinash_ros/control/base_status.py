"""What the base says of itself."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

WHEELS_OFF = "the base's own emergency stop is engaged"
LIFTED = "the robot is lifted, or a wheel has dropped"
DOCKED = "the robot is on its dock; undock it first"


class HazardKind(Enum):
    BUMP = "a bump"
    CLIFF = "a cliff"
    STALL = "stalled wheels"
    UNKNOWN = "a bump or a cliff"  # all that the motion shows


class Hazard(NamedTuple):
    kind: HazardKind
    bearing: float = 0.0  # rad, from straight ahead


@dataclass(frozen=True)
class BaseStatus:
    """None stands for what the base has not told."""

    wheels_enabled: bool | None = None
    lifted: bool | None = None
    docked: bool | None = None
    battery: float | None = None  # the share of a full charge
    hazards: frozenset[Hazard] | None = None

    @property
    def interlock(self) -> str:
        """Why a trip must end, if it must."""
        if self.wheels_enabled is False:
            return WHEELS_OFF
        return LIFTED if self.lifted else ""

    def refusal(self, min_battery: float) -> str:
        """Why no new trip may begin, although one that runs goes on."""
        if self.docked:
            return DOCKED
        if self.battery is not None and self.battery < min_battery:
            return f"the battery is at {self.battery:.0%}, below `min_battery`; charge it"
        return ""
