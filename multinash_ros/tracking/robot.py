"""The robot's motion, of which more is known than of a person's: it has a heading, and it was told what to do."""

from __future__ import annotations

import cmath
import math
from collections import deque
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from multinash_ros.basics.arrays import as_point
from multinash_ros.basics.placement import Placement
from multinash_ros.scenario.models import TurtleBot4
from multinash_ros.tracking.heading import Heading
from multinash_ros.tracking.motion import RESTART, Motion
from multinash_ros.tracking.world import WALKING

LAG = 0.06  # s from a command to the wheels
RECENT = 0.5  # s over which turning is judged
HOLD = 0.5  # s for which a base obeys one command
RESTING = 0.05  # m/s of a wheel, from which it stops at once


class Reading(NamedTuple):
    """A pose as it was measured."""

    time: float
    x: float
    y: float
    heading: float

    @property
    def pose(self) -> Placement:
        return Placement(self.x, self.y, self.heading)

    def seen_from(self, other: Reading) -> Placement:
        return other.pose.inverse.then(self.pose)


class RobotMotion(Motion):
    # A simulated base can stop dead, and would then never be told to move again. The watchdog knows better.
    SUDDEN, PATIENCE = 2 * WALKING, 2.0

    def __init__(self, heading: float, max_speed: float, smoothing: float) -> None:
        super().__init__(heading, max_speed, smoothing)
        self._sent: deque[tuple[float, float, float]] = deque(maxlen=100)  # time, linear, angular; the newest first
        self._readings = Heading()
        self._poses: deque[Reading] = deque(maxlen=150)  # with unwrapped headings
        self._changes: deque[tuple[Reading, Reading]] = deque(maxlen=12)  # the last pairs of readings that differed
        self._reported: tuple[float, float, float | None] | None = None
        self._repeats = False  # whether the pose that is being observed does
        self._unseen_turn = 0.0  # rad commanded since the pose last changed
        self.is_odometry = False  # whether that is known
        self.unchanged_since = -math.inf  # the time of the last pose that differed from the one before

    @property
    def reading(self) -> Reading | None:
        return self._poses[-1] if self._poses else None

    @property
    def noise(self) -> float:
        """The standard deviation of a position, in m."""
        return self._noise.deviation

    @property
    def may_be_frozen(self) -> bool:
        """Whether the pose repeats, and is not that of a base at rest. Odometry slows down before it repeats, and does
        not jitter as motion capture does."""
        if self.is_odometry or self.unchanged_since == self.time or not self._changes:
            return False
        steps = [complex(after.x - before.x, after.y - before.y) for before, after in self._changes]
        reversals = sum((one * other.conjugate()).real < 0 for one, other in pairwise(steps))
        before, after = self._changes[-1]
        elapsed = after.time - before.time
        travel = abs(steps[-1]) + TurtleBot4.half_axle * abs(after.heading - before.heading)
        return reversals > 1 or travel > elapsed * (RESTING + TurtleBot4.acceleration * elapsed)

    def observe(self, time: float, x: float, y: float, heading: float | None) -> bool:
        self._repeats = (x, y, heading) == self._reported
        if not super().observe(time, x, y, heading):
            return False
        before = self.reading
        turned = before.heading if before else 0.0
        self._poses.append(Reading(time, x, y, turned + math.remainder(self._heading - turned, math.tau)))
        if not self._repeats:
            self._reported = x, y, heading
            self._unseen_turn = 0.0
            self.unchanged_since = time
            self._changes.extend([(before, self._poses[-1])] if before else [])
        return True

    def pose(self, time: float) -> Placement:
        """Also at a time that has just gone by, as a scan's has."""
        if time >= self.time or not self._poses:
            now = self.estimate(time if self._poses else self.time)
            return Placement(*as_point(now.position), now.heading)
        times, *columns = zip(*self._poses)
        return Placement(*(float(np.interp(time, times, column)) for column in columns))

    def turning(self, time: float) -> float:
        """The rate in rad/s at which it has turned of late."""
        yaws = np.unwrap([self.pose(then).yaw for then in np.linspace(time - RECENT, time, 4).tolist()])
        return float(np.abs(np.diff(yaws)).max()) * 3 / RECENT

    def commanded(self, time: float, linear: float, angular: float) -> None:
        self._sent.appendleft((time, linear, angular))

    def twist(self, time: float) -> tuple[float, float] | None:
        """The last command, if it still holds."""
        return self._sent[0][1:] if self._sent and 0 <= time - self._sent[0][0] < HOLD else None

    def _restart(self, time: float, place: complex) -> None:
        super()._restart(time, place)
        self._poses.clear()
        self._readings = Heading()

    def _turn(self, time: float, reading: float | None) -> None:
        elapsed = min(abs(time - self.time), RESTART)
        spans = list(self.commands(time - elapsed, time))
        way, turn = (sum(span[0] * span[n] for span in spans) for n in (1, 2))
        self._unseen_turn += turn
        if reading is None:
            self._heading += turn
            super()._turn(time, None)
        elif self.is_odometry:  # whose yaw does not flip
            self._heading = reading
        else:
            turn = 0.0 if self._repeats else self._unseen_turn  # or one while the pose was frozen would pass for a flip
            self._heading = self._readings.checked(time, reading, turn, way, self._position, self._noise.excess)

    def _carried(self, age: float) -> tuple[complex, complex, float]:
        """The measured velocity changes as the commands since the pose have changed."""
        shift, heading, change, first = age * self._velocity, self._heading, 0j, None
        for span, linear, angular in reversed(list(self.commands(self.time, self.time + age))):
            first = cmath.rect(linear, heading) if first is None else first
            change = cmath.rect(linear, heading + span * angular / 2) - first
            shift, heading = shift + span * change, heading + span * angular
        return shift, self._velocity + change, math.remainder(heading, math.tau)

    def commands(self, begin: float, end: float) -> Iterator[tuple[float, float, float]]:
        """The duration and the twist of each command that acts between two times, the last first."""
        for time, linear, angular in self._sent:
            if (span := min(end, time + LAG + HOLD) - max(begin, time + LAG)) > 0:
                yield span, linear, angular
            if (end := min(end, time + LAG)) <= begin:
                return
