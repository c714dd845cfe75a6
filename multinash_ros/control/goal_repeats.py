"""Tells a new goal from one that an application merely sends again and again."""

from __future__ import annotations

import math

from multinash_ros.basics.arrays import Point, length, wrap
from multinash_ros.tracking.world import Estimate

PAUSE = 3.0  # s without a goal, after which the same one is meant anew
SAME_PLACE, SAME_HEADING = 0.15, 0.2  # m and rad
HELD = f"this goal has been repeated since the robot was stopped; send another, or pause for {PAUSE:g} s"


class GoalRepeats:
    def __init__(self) -> None:
        self._time = -math.inf  # when the last goal came
        self._goal: Point = (math.nan, math.nan)
        self._repeated = False  # whether it was a repeat
        self._held = False

    def hold(self) -> None:
        """Someone has stopped the robot, and a goal that was being repeated is not to start it."""
        self._held = self._repeated

    def is_held(self, time: float, goal: Point) -> bool:
        """To be asked of every goal."""
        self._repeated = abs(time - self._time) < PAUSE and math.dist(goal, self._goal) < SAME_PLACE
        self._held &= self._repeated
        self._time = time
        self._goal = goal
        return self._held


def stays(robot: Estimate, parked: Estimate) -> bool:
    turned = abs(wrap(robot.heading - parked.heading))
    return bool(length(robot.position - parked.position) < SAME_PLACE and turned < SAME_HEADING)
