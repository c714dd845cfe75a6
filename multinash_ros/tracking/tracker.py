"""From all that the sensors report to one world."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from multinash_ros.basics.arrays import Array, length
from multinash_ros.basics.errors import InputError
from multinash_ros.basics.placement import Placement
from multinash_ros.basics.settings import setting
from multinash_ros.scenario.file import MAX_AGENTS
from multinash_ros.scenario.scenario import Scenario
from multinash_ros.space.masks import SpeedMask
from multinash_ros.space.room import Obstacle, Room
from multinash_ros.tracking.cast import choose_cast
from multinash_ros.tracking.crowd import Crowd, Source
from multinash_ros.tracking.feed import Feed
from multinash_ros.tracking.lidar import PERSON, Lidar, checked_ranges, sweep
from multinash_ros.tracking.named import JITTER, Named, PoseSettings
from multinash_ros.tracking.things import within
from multinash_ros.tracking.world import World

MAX_DETECTIONS = 256  # in one report; the nearest are kept
ECHO = 0.13  # m beyond the robot's body, within which a detection is of the robot
WALKS = 0.3  # m that something in the scans must move to be a person
STANDS = 20.0  # s after which one whom only the lidar sees is a thing again


@dataclass(frozen=True)
class TrackingSettings(PoseSettings):
    cast: int = setting(2, "How many people whom the scenario does not name may play the game at once.", within=(0, 5))


class Tracker:
    """All that it observes is in one frame without jumps: motion capture's, or the robot's odometry. `frame` places
    that in the scenario, so a correction of the robot's place on its map is no motion. It forgets all when the clock
    jumps back."""

    def __init__(self, scenario: Scenario, settings: TrackingSettings) -> None:
        self.frame, self.lost = Placement(), ""  # and why that is not known, if it is not
        self.room: Room = scenario.room  # without what the lidar and the base's reflexes add
        self.hazards: tuple[Obstacle, ...] = ()
        self.speed_mask: SpeedMask | None = None
        self._on_odometry = False
        self.people_feed, self.scan_feed = Feed("the people tracker"), Feed("the lidar")
        self._written, self._settings, self._now = scenario, settings, -math.inf
        self.forget()

    def forget(self) -> None:
        self.named, self._crowd, self._lidar = Named(self._written, self._settings), Crowd(self._written.names), Lidar()
        self._reported, self._scanned, self._scenario = Source(), Source(proof=WALKS), self._written
        self.robot = self.named.robot
        self.robot.is_odometry = self._on_odometry
        self.people_feed.forget()
        self.scan_feed.forget()

    def localize(self, frame: Placement) -> None:
        """Tell that the robot's poses are odometry, and where their frame lies."""
        self.frame = frame
        self._on_odometry = self.robot.is_odometry = True

    def observe(
        self, name: str, time: float, x: float, y: float, heading: float | None = None, arrival: float | None = None
    ) -> None:
        """Where an agent was at `time`. Without an `arrival`, all that is known is that it came after the last step."""
        self._keep_up(arrival)
        self.named.observe(name, time, x, y, heading)

    def observe_people(
        self, time: float, positions: Any, ids: Sequence[Any] | None = None, arrival: float | None = None
    ) -> None:
        """Everyone whom a tracker saw at `time`, if anyone."""
        places, labels = _checked(positions, ids)
        self._keep_up(arrival)
        finite = np.isfinite(places).all(axis=1)
        if self.people_feed.accepts(time, self._now, "invalid" * (len(places) > 0 and not finite.any())):
            bodies, unnamed = self._bodies(time), np.array([label not in self._written.names for label in labels], bool)
            kept = np.flatnonzero(finite & unnamed & ~within(places, bodies))
            if len(kept) > MAX_DETECTIONS:
                kept = kept[length(places[kept] - self.robot.pose(time)[:2]).argsort()[:MAX_DETECTIONS]]
            self._crowd.observe(time, places[kept], [labels[n] for n in kept], self._reported, self.people_feed.period)

    def observe_scan(
        self,
        time: float,
        ranges: Sequence[float] | Array,
        angle_min: float,
        angle_increment: float,
        mount: Sequence[float] = (0.0, 0.0, 0.0),
        arrival: float | None = None,
    ) -> None:
        """`mount` is the lidar's (x, y, yaw) on the robot."""
        checked, robot = checked_ranges(ranges, (angle_min, angle_increment), mount), self.robot
        self._keep_up(arrival)
        usable = self.scan_feed.accepts(time, self._now, "" if (checked > 0).any() else "invalid")
        if usable and abs(time - robot.time) < 1.0:  # without a pose the robot stands anyway
            first, radius = Placement(mount[0], mount[1], mount[2] + angle_min), self._written.robot.model.radius
            scan = sweep(time, robot.pose(time), radius, checked, first, angle_increment)
            followed, bodies = self._crowd.followed(time, STANDS), self._bodies(time, echo=0.0)
            places = self._lidar.observe(scan, robot.turning(time), self.room, self.frame, followed, bodies)
            self._crowd.observe(time, places, [None] * len(places), self._scanned, self.scan_feed.period)

    def name_of(self, person: str) -> str:
        """The name of the track with this id, if there is one."""
        return person if person in self._written.names else self._crowd.name_of(person) or person

    def world(self, time: float) -> World:
        self._keep_up(time)
        frame, timeout = self.frame, self._settings.pose_timeout
        robot, named, trouble = self.named.look(time, self.room, frame)
        if robot is None or self.lost:
            return World(time, self._scenario, None, trouble=self.lost or trouble)
        strangers = self._crowd.estimates(time, self.robot.pose(time), frame)
        before, seats = self._scenario.names[len(self._written.agents) :], MAX_AGENTS - len(self._written.agents)
        cast = choose_cast(self._written, robot, strangers, before, min(self._settings.cast, seats))
        room = self.room.with_hazards(self.hazards).with_scanned(self._lidar.scanned(time, frame))
        own = self._written.robot
        limit = self.speed_mask.limit(robot.position, own.speed) if self.speed_mask else math.inf
        speed = min(own.speed, limit)
        if cast != before or room is not self._scenario.room or speed != self._scenario.robot.speed:
            slowed = replace(self._written, agents=(replace(own, speed=speed), *self._written.people))
            self._scenario = slowed.joined_by(cast, room)
        troubles = trouble, self.people_feed.trouble(time, timeout), self.scan_feed.trouble(time, timeout)
        twist, trouble = self.robot.twist(time), "; ".join(filter(None, troubles))
        return World(time, self._scenario, robot, named | strangers, trouble, twist, self._lidar.sight(frame), limit)

    def _keep_up(self, time: float | None) -> None:
        if time is not None:
            if time < self._now - JITTER:
                self.forget()
            self._now = time
            self.named.keep_up(time)

    def _bodies(self, time: float, echo: float = ECHO) -> Array:
        """Discs (n, 3) around the robot and the named people, who are not to be found a second time."""
        robot, places = self._written.robot, self.named.places(time)
        discs = [(*at, robot.model.radius + echo if name == robot.name else PERSON) for name, at in places.items()]
        return np.reshape(discs, (-1, 3))


def _checked(positions: Any, ids: Sequence[Any] | None) -> tuple[Array, list[str | None]]:
    try:
        places = np.array(positions, float)
    except (TypeError, ValueError) as error:
        raise InputError(f"people's positions must be numbers, as (n, 2): {error}") from None
    if places.shape != (0,) and places.shape[1:] != (2,):
        raise InputError(f"people's positions have the shape {places.shape}; give (n, 2), or an empty list for nobody")
    if ids is not None and len(ids) != len(places):
        raise InputError(f"there are {len(ids)} ids for {len(places)} positions; give one for each, or none")
    labels = [None if one is None else str(one) or None for one in ([None] * len(places) if ids is None else ids)]
    return places.reshape(-1, 2), labels
