"""One step, as it is recorded and shown."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from multinash_ros.basics.arrays import Array
from multinash_ros.control.command import Command
from multinash_ros.encounter.search import ScenarioModes
from multinash_ros.inference.belief import Belief
from multinash_ros.tracking.trip import Trip
from multinash_ros.tracking.world import World


@dataclass(frozen=True, eq=False)
class Frame:
    """What the robot saw, believed and did at one step."""

    world: World
    modes: ScenarioModes
    belief: Belief
    plan: Array | None  # (times, 2), the robot's path in the MPC's solution
    command: Command
    trip: Trip

    @property
    def route(self) -> Array:
        """The corners (n, 2) ahead, from the robot on if it is seen."""
        here = [self.world.robot.position] if self.world.robot else []
        return np.reshape([*here, *self.trip.route], (-1, 2))
