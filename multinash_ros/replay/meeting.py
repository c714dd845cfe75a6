"""How near the robot and one person came, and how they passed. None stands for what was not seen."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.signal import find_peaks

from multinash_ros.basics.arrays import Array, dot, length, swept_angle
from multinash_ros.encounter.modes import LEFT, RIGHT, SIDE_NAMES
from multinash_ros.replay.course import STEP, Course

MEETING = 3.0  # m between centres, within which two meet
PARTED = 1.0  # m by which they must part before they can meet again
PASSING = math.radians(60)  # through which the line between them turns in a pass, at least
STRAYING, STRAYED = 0.5, 1.0  # m/s, and m in all, by which someone unseen may leave a straight line
CLOSING = 0.1  # m/s; two who close in faster than this have not yet been nearest
HORIZON = 10.0  # s; whoever is further from a collision is on no course for it
SMOOTHING = 0.5  # s over which a velocity is taken


@dataclass(frozen=True)
class Approach:
    passes: int | None
    contact: bool | None
    side: str | None = None  # of the nearest pass
    least_distance: float | None = None  # m between centres
    closest_at: float | None = None
    time_to_collision: float | None = None  # the least; infinite if they never were on a collision course


def approach(robot: Course, person: Course, touching: float, whole: bool) -> Approach:
    """Bodies touch at `touching` m. Unless the trial is known to be `whole`, a pass may lie just beyond its ends."""
    offsets, seen = person.position - robot.position, robot.seen & person.seen
    distances, possible = length(offsets), nearest_possible(robot, person)
    closest = int(possible.argmin())
    if not seen[closest] or (not whole and _is_cut_off(distances, closest)):
        if possible[closest] > MEETING and seen.any():
            return Approach(passes=0, contact=False)
        return Approach(passes=None, contact=True if (distances[seen] < touching).any() else None)

    sides = _sides(offsets)
    return Approach(
        passes=len(sides),
        contact=bool(distances[closest] < touching),
        side=next((side for steps, side in sides.items() if closest in steps), None),
        least_distance=round(float(distances[closest]), 3),
        closest_at=float(robot.times[closest]),
        time_to_collision=_time_to_collision(robot, person, touching),
    )


def approach_to_all(robot: Course, people: Sequence[Course], each: Sequence[Approach], touching: float) -> Approach:
    """To a crowd as one: that to the nearest, unless someone unseen may have been nearer. It counts the passes seen."""
    pairs = [(robot.beside(person), person) for person in people]
    possible = min(float(nearest_possible(*pair).min()) for pair in pairs)
    known = (one for one in each if one.least_distance is not None and one.least_distance <= possible + 1e-3)
    return replace(
        min(known, key=lambda one: one.least_distance or 0.0, default=Approach(None, None)),
        passes=sum(one.passes or 0 for one in each),
        contact=any(one.contact for one in each) or (None if possible < touching else False),
        time_to_collision=min(_time_to_collision(*pair, touching) for pair in pairs),
    )


def nearest_possible(robot: Course, person: Course) -> Array:
    """(n,) m between centres where both are seen. Elsewhere, the least that it may have been."""
    doubt = sum(np.where(body.seen, 0, np.minimum(STRAYING * body.age, STRAYED)) for body in (robot, person))
    return length(person.position - robot.position) - doubt


def _is_cut_off(distances: Array, closest: int) -> bool:
    last, near = len(distances) - 1, round(0.2 / STEP)
    if 0 < closest < last:
        return False
    inner = min(near, last) if closest == 0 else max(last - near, 0)
    return bool(distances[inner] - distances[closest] >= CLOSING * STEP * abs(inner - closest))


def _sides(offsets: Array) -> dict[range, str]:
    """The side of each pass, by its steps."""
    distances, sides = length(offsets), {}
    for first, after in pairwise([0, *find_peaks(distances, prominence=PARTED)[0], len(distances)]):
        apart = distances[first:after]
        turned = swept_angle(offsets[first:after][apart < apart.min() + MEETING])
        if apart.min() < MEETING and abs(turned) >= PASSING:
            sides[range(first, after)] = SIDE_NAMES[RIGHT if turned > 0 else LEFT]
    return sides


def _time_to_collision(robot: Course, person: Course, touching: float) -> float:
    """The least s, while both are seen, until the bodies would touch at constant velocities."""
    seen = robot.seen & person.seen
    offsets = (person.position - robot.position)[seen]
    velocities = (person.velocity(SMOOTHING) - robot.velocity(SMOOTHING))[seen]
    closing, room = -dot(offsets, velocities), dot(offsets, offsets) - touching**2
    discriminant = closing**2 - dot(velocities, velocities) * room
    hits, times = (closing > 1e-9) & (discriminant > 0), np.full(len(offsets), np.inf)
    times[hits] = room[hits] / (closing[hits] + np.sqrt(discriminant[hits]))
    return float(np.where(room < 0, 0, np.where(times <= HORIZON, times, np.inf)).min(initial=np.inf))
