"""The base's reflexes: it backs away by itself from a bump or a cliff, whose place is then an obstacle."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from multinash_ros.basics.arrays import as_point, direction
from multinash_ros.basics.placement import Placement
from multinash_ros.control.base_status import Hazard, HazardKind
from multinash_ros.control.deviation import OFF_CENTRE
from multinash_ros.space.room import Obstacle
from multinash_ros.tracking.motion import RESTART
from multinash_ros.tracking.robot import Reading, RobotMotion

BACKING = 0.025  # m backward that show a reflex; a Create 3 backs at least twice as far
CREEP = 0.003  # m between two control steps, below which the robot is not backing
SETTLING = 0.5  # s without a sign of it, after which a reflex is over
MEMORY = 120.0  # s, since feet and doors move


class Mark(NamedTuple):
    time: float
    kind: HazardKind
    obstacle: Obstacle  # in the scenario's frame


class Reflexes:
    """Told by the base's sensors where those are relayed, and otherwise seen in its motion."""

    def __init__(self, radius: float, checks_motion: bool) -> None:
        self.marks: list[Mark] = []
        self._checks_motion = checks_motion
        self._radius = radius
        self._last_sign = -math.inf
        self._felt: frozenset[Hazard] = frozenset()
        self._backing = Backing()

    @property
    def on_this_trip(self) -> bool:
        return math.isfinite(self._last_sign)

    def active(self, time: float) -> bool:
        return 0 <= time - self._last_sign < SETTLING

    def watch(self, time: float, robot: RobotMotion, frame: Placement, felt: frozenset[Hazard]) -> None:
        """A sensor that stays pressed counts once, so that the robot can turn away."""
        if robot.reading is None:
            return
        turning_point = self._backing.since(robot.reading, robot.noise) if self._checks_motion else None
        new = felt - self._felt
        self._felt = felt
        if not (new or turning_point):
            return
        if not self.active(time):
            self._forget_old(time)
            pose = frame.then((turning_point or robot.reading).pose)
            self.marks.append(self._mark(time, pose, new or {Hazard(HazardKind.UNKNOWN)}))
        self._last_sign = time

    def rest(self, time: float) -> None:
        """Between trips, when others may drive or push the robot."""
        self._forget_old(time)
        self._last_sign = -math.inf
        self._felt = frozenset()
        self._backing = Backing()

    def _forget_old(self, time: float) -> None:
        self.marks = [mark for mark in self.marks if 0 <= time - mark.time < MEMORY]

    def forget_bumps(self) -> None:
        """What was bumped into may have been cleared away by the next try. A cliff stays."""
        self.marks = [mark for mark in self.marks if mark.kind is HazardKind.CLIFF]

    def _mark(self, time: float, pose: Placement, hazards: frozenset[Hazard] | set[Hazard]) -> Mark:
        """A disc of the robot's own size, which touches it between the sensors that have tripped."""
        kinds = {hazard.kind for hazard in hazards}
        bearing = np.mean([hazard.bearing for hazard in hazards])
        centre = as_point(pose.placed(2 * self._radius * direction(bearing)))
        return Mark(
            time, HazardKind.CLIFF if HazardKind.CLIFF in kinds else kinds.pop(), Obstacle(centre, self._radius)
        )


class Backing:
    """Notices backward motion, which is never commanded. A robot whose heading is off by half a turn also moves
    backward, but has not moved forward before; and a jump of the pose takes only one step."""

    def __init__(self) -> None:
        self._run: list[Reading] = []  # each further back than the one before
        self._travel = 0.0  # m forward, in all

    def since(self, reading: Reading, noise: float) -> Reading | None:
        """Where the robot began to back, if it is backing. `noise` is the standard deviation of a position."""
        if not self._run or not 0 <= reading.time - self._run[-1].time < RESTART:
            self._run = [reading]
            self._travel = 0.0
        if reading.time == self._run[-1].time:
            return None
        self._travel += reading.seen_from(self._run[-1]).x
        if _retreat(self._run[-1], reading) < CREEP:
            self._run.clear()
        self._run.append(reading)
        least, retreat = BACKING + 6 * noise, _retreat(self._run[0], reading)
        backs = len(self._run) > 2 and retreat > least and self._travel + retreat > least
        return self._run[0] if backs else None


def _retreat(before: Reading, after: Reading) -> float:
    step = after.seen_from(before)
    return -step.x - OFF_CENTRE * abs(step.yaw)
