"""Where each frame of tf lies for a `Tracker`, whose own frame is without jumps. Needs no ROS to import."""

from __future__ import annotations

import math

from multinash_ros.basics.arrays import Array
from multinash_ros.basics.placement import Placement
from multinash_ros.ros.parameters import NodeSettings
from multinash_ros.ros.tf_tree import StaleError, TfTree, flat, matrix_of
from multinash_ros.tracking.motion import RESTART
from multinash_ros.tracking.tracker import Tracker

ODOM, BASE = "odom", "base_link"
NO_ODOMETRY, NOT_LOCALIZED, STALE = "no odometry", "not localized", "localization is stale"


class Frames:
    def __init__(self, tracker: Tracker, settings: NodeSettings) -> None:
        self.tree, self._tracker, self._scenario = TfTree(), tracker, settings.frame.lstrip("/")
        self._own, self._stamp = ODOM if settings.by_tf else self._scenario, -math.inf

    def odometry(self, now: float) -> tuple[float, Placement] | None:
        """The robot's pose and its stamp, once for each stamp."""
        try:
            matrix, stamp = self.tree.lookup(ODOM, BASE, now)
        except LookupError:
            return None
        before, self._stamp = self._stamp, stamp
        return None if stamp == before else (stamp, flat(matrix))

    def localize(self, now: float) -> str:
        """Hands the latest correction to the tracker, or says why there is none."""
        if not self.tree.connects(ODOM, BASE):
            return f"{NO_ODOMETRY}: tf has no {ODOM} → {BASE}"
        try:
            self._tracker.localize(flat(self.tree.lookup(self._scenario, ODOM, now)[0]))
        except StaleError as error:
            return f"{STALE}: {error}"
        except LookupError:
            return f"{NOT_LOCALIZED}: tf has no {self._scenario} → {ODOM}; set the initial pose"
        return ""

    def mount(self, frame: str, now: float) -> Array:
        """The matrix (4, 4) that takes a frame's points onto the robot."""
        return self.tree.lookup(BASE, frame.lstrip("/"), now)[0]

    def placing(self, frame: str, time: float, now: float) -> Array:
        """The matrix (4, 4) that takes a frame's points, as they were at `time`, to the tracker's frame."""
        frame, tree, robot = frame.lstrip("/"), self.tree, self._tracker.robot
        if frame in ("", self._scenario):
            return matrix_of(self._tracker.frame.inverse)
        # Under motion capture, the robot's pose is all that joins its own tree to the room.
        rides = BASE in tree.ancestry(frame) or (tree.connects(BASE, frame) and not tree.connects(self._own, frame))
        if not rides:
            return tree.lookup(self._own, frame, now)[0]
        if abs(time - robot.time) > RESTART:
            raise LookupError("the robot's pose at that time is not known")
        return matrix_of(robot.pose(time)) @ self.mount(frame, now)

    def located(self, frame: str, pose: Placement, now: float) -> Placement:
        """A pose of some frame, in the scenario's."""
        if frame.lstrip("/") in ("", self._scenario):
            return pose
        if self._tracker.lost:
            raise LookupError(self._tracker.lost)
        return self._tracker.frame.then(flat(self.placing(frame, now, now) @ matrix_of(pose)))
