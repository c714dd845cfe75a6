"""Whether the robot can stand at a goal."""

from __future__ import annotations

import math

import numpy as np

from multinash_ros.basics.arrays import Point, as_point
from multinash_ros.basics.document import MAX_COORDINATE
from multinash_ros.space.floor import Floor

LEEWAY = 0.25  # m by which Nav2 may miss a goal


def unfit(floor: Floor, goal: Point) -> str:
    """Why it cannot, if it cannot."""
    if not all(abs(coordinate) <= MAX_COORDINATE for coordinate in goal):
        return f"the goal {goal} is no place: it must be finite, and within {MAX_COORDINATE:g} m"
    conflict = floor.room.conflict(goal, floor.radius)
    return f"the goal {conflict}" if conflict else ""


def eased(floor: Floor, goal: Point) -> Point:
    """The nearest place where it fits, if Nav2 would count that as the goal."""
    place = np.array(goal)
    if abs(place).max() <= MAX_COORDINATE and floor.radius - LEEWAY < floor.room.free_space(place) < floor.radius:
        free = floor.room.nearest_free(place, floor.radius)
        if free is not None and math.dist(free, goal) <= LEEWAY:
            return as_point(free)
    return goal
