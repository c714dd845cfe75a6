"""Notices a robot that is seen to stand in spite of the commands."""

from __future__ import annotations

import math

import numpy as np

from multinash_ros.basics.arrays import Array, length
from multinash_ros.basics.placement import Placement
from multinash_ros.scenario.models import TurtleBot4
from multinash_ros.tracking.robot import Reading, RobotMotion

LAG = 0.4  # s that the network and the base may take to obey
FROZEN = 0.2  # s of commands to move, without the least change in the pose
DOUBTFUL, DEAF = 0.8, 2.0  # s of commands without a response: the robot then crawls, and then the trip ends
MOVING = 0.015  # m/s of a wheel; a base may ignore less
RESPONSE, SHARE = 0.02, 0.3  # m of a wheel, or a share of what was commanded


class Standstill:
    """Either the base is deaf to them, or the pose is frozen and the robot moves.

    A deaf base is commanded on for a while, since a link may be back in a moment. A frozen pose stops the robot. When
    it changes again, how far it has come tells whether it was the base that stood after all.
    """

    def __init__(self) -> None:
        self._frozen_since: float | None = None  # the time of the pose that is frozen, if one is
        self._anchor: Reading | None = None  # where the base last responded
        self._time = -math.inf  # of the last reading
        self._commanded = np.zeros(2)  # m of a wheel since then: forward, and by turning
        self._unanswered = 0.0  # s of commands to move since then
        self._retried: float | None = None  # that of the last one to have had a second chance

    @property
    def frozen(self) -> bool:
        return self._frozen_since is not None

    @property
    def doubtful(self) -> bool:
        return self._unanswered > DOUBTFUL

    def watch(self, robot: RobotMotion) -> None:
        if (reading := robot.reading) is None:
            return
        if self._anchor is None:
            self._anchor = reading
            self._time = reading.time
        commands = _wheel_commands(robot, self._time, reading.time)
        self._commanded += commands[:, 0] @ commands[:, 1:]
        self._unanswered += reading.time - self._time if self.frozen else _moving_time(commands)
        self._time = reading.time
        if self._responded(reading.seen_from(self._anchor)):
            self._begin_at(reading)
        if self._frozen_since != robot.unchanged_since:
            freezes = robot.may_be_frozen and self._should_have_moved(robot)
            self._frozen_since = robot.unchanged_since if freezes else None

    def retry(self) -> None:
        """For a new goal, in case it was the base that stopped dead. Only once, or many goals would drive it blind."""
        if self.frozen and self._frozen_since != self._retried:
            self._retried = self._frozen_since
            self._frozen_since = None
            self._begin_at(self._anchor)

    def complaint(self) -> str:
        if self.frozen or self._unanswered < DEAF or length(self._commanded) < RESPONSE:
            return ""
        forward, turning = np.abs(self._commanded)
        if turning > forward:
            return "it does not turn; is its emergency stop engaged, is it blocked, or is the up axis wrong?"
        return (
            "it stays where it is; is its emergency stop engaged, is it blocked or deaf to cmd_vel, "
            "or are the subjects swapped?"
        )

    def _begin_at(self, anchor: Reading | None) -> None:
        self._anchor = anchor
        self._commanded = np.zeros(2)
        self._unanswered = 0.0

    def _responded(self, step: Placement) -> bool:
        """A turn to either side counts, since a sluggish base takes long to reverse one."""
        commanded = length(self._commanded)
        moved = np.array([step.x, TurtleBot4.half_axle * abs(step.yaw)])
        return bool(moved @ np.abs(self._commanded) >= commanded * min(RESPONSE, SHARE * commanded))

    def _should_have_moved(self, robot: RobotMotion) -> bool:
        """A base that sets out from rest is given time to obey."""
        moving = _moving_time(_wheel_commands(robot, robot.unchanged_since, self._time))
        rested = self._time - robot.unchanged_since - moving > FROZEN
        return min(moving, self._unanswered) > FROZEN + LAG * rested


def _wheel_commands(robot: RobotMotion, begin: float, end: float) -> Array:
    """(n, 3): how long each command acted between two times, and a wheel's speed forward and by turning."""
    return np.reshape(list(robot.commands(begin, end)), (-1, 3)) * [1, 1, TurtleBot4.half_axle]


def _moving_time(commands: Array) -> float:
    return float(commands[:, 0] @ (length(commands[:, 1:]) > MOVING))
