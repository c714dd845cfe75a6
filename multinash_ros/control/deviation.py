"""Notices motion that differs from the commands."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from multinash_ros.basics.arrays import bearing, direction, length, wrap
from multinash_ros.control.command import Command
from multinash_ros.tracking.robot import HOLD, Reading
from multinash_ros.tracking.world import Estimate

WINDOW = 1.5  # s of commands and poses that are compared
FAR = 0.15  # m; the direction of a shorter path is not judged
OFF_CENTRE = 0.1  # m by which a tracked point may lie beside the axle's middle, and so move in a turn
EXCESS = 0.3  # m beyond the commanded distance
HEADING_ERROR = math.radians(30)


class Deviation:
    def __init__(self) -> None:
        self._steps: deque[tuple[float, ...]] = deque()  # time, x, y, heading, linear, and x and y as measured

    def record(self, time: float, robot: Estimate | None, reading: Reading | None, command: Command) -> None:
        if robot and reading:
            self._steps.append((time, *robot.position, robot.heading, command.linear, reading.x, reading.y))
        while self._steps and self._steps[0][0] < time - WINDOW:
            self._steps.popleft()

    def complaint(self) -> str:
        """How it differs, and what may be the cause. Empty if it does not."""
        if len(self._steps) < 2:
            return ""
        times, x, y, heading, linear, *measured = np.array(self._steps).T
        distances = np.diff(times, append=times[-1]).clip(max=HOLD) * linear
        moved = np.array([x[-1] - x[0], y[-1] - y[0]])
        # An estimate that is carried over a gap in the poses can overshoot, so only readings show an excess.
        if (went := math.hypot(*(column[-1] - column[0] for column in measured))) > distances.sum() + EXCESS:
            return f"it went {went:.1f} m, further than it was told; was it carried, or are the subjects swapped?"
        commanded = distances @ direction(heading)  # along the measured headings, so that lag in a turn is no offset
        error = abs(wrap(bearing(moved) - bearing(commanded)))
        swing = OFF_CENTRE * abs(wrap(np.diff(heading)).sum())
        if min(length(commanded), length(moved)) > FAR + swing and error > HEADING_ERROR:
            return f"it drives {math.degrees(error):.0f}° off its heading; run `multinash calibrate`"
        return ""
