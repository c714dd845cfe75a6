"""Where a robot believes itself to be: odometry with drift and gaps, and a correction that jumps as AMCL's does."""

from __future__ import annotations

import math

import numpy as np

from multinash_ros.basics.placement import Placement

SCALE, VEER = 0.02, 0.02  # the share by which ways and turns are too long, and rad in each m
TRAVEL, TURN = 0.25, 0.2  # m and rad after which the correction is renewed
ERROR = (0.015, 0.015, 0.005)  # m, m and rad of a corrected pose
GAPS, BETWEEN_GAPS = (0.61, 0.23, 0.45, 0.3), 7.0  # s, as long as those in a TurtleBot 4's tf


def in_gap(time: float) -> bool:
    """Whether the odometry of this moment is lost."""
    count, since = divmod(time, BETWEEN_GAPS)
    return since > BETWEEN_GAPS - GAPS[int(count) % len(GAPS)]


class Odometry:
    def __init__(self, truth: Placement, rng: np.random.Generator) -> None:
        self.pose = Placement()  # of the robot in `odom`, which begins wherever the robot is
        self.correction = truth  # of `odom` in `map`
        self._truth, self._corrected, self._rng = truth, self.pose, rng
        self._veer = VEER * rng.choice([-1, 1])

    def follow(self, truth: Placement) -> None:
        if truth == self._truth:  # at rest it repeats exactly
            return
        (x, y, turn), self._truth = self._truth.inverse.then(truth), truth
        self.pose = self.pose.then(Placement((1 + SCALE) * x, y, (1 + SCALE) * turn + self._veer * x))
        since = self._corrected.inverse.then(self.pose)
        if math.hypot(since.x, since.y) > TRAVEL or abs(since.yaw) > TURN:
            believed = truth.then(Placement(*self._rng.normal(0, ERROR).tolist()))
            self.correction, self._corrected = believed.then(self.pose.inverse), self.pose
