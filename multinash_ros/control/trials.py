"""Trial after trial: when a trip begins, where it goes, and what ends it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from multinash_ros.basics.arrays import Point, as_point
from multinash_ros.basics.settings import Settings, setting
from multinash_ros.control.base_status import BaseStatus
from multinash_ros.control.command import ARRIVED
from multinash_ros.control.goal_fit import unfit
from multinash_ros.control.goal_repeats import HELD, GoalRepeats, stays
from multinash_ros.scenario.scenario import Scenario
from multinash_ros.space.floor import Floor
from multinash_ros.tracking.trip import Trip
from multinash_ros.tracking.world import Estimate, World

IDLE, STOPPED, EMERGENCY = "idle", "stopped on request", "the emergency stop is engaged"
SETTLING = 0.6  # s after the clock jumped back, in which poses from before the jump may still be believed
NO_ROUTE = "there is no scenario, and so no route to start; send a goal"


@dataclass(frozen=True)
class TrialSettings(Settings):
    autostart: bool = setting(False, "Start the trip as soon as the modes and the poses are there.")
    swap_ends: bool = setting(False, "After each arrival, the next trip takes the scenario's route the other way.")
    goal_pose_heading: bool = setting(False, "Turn to the orientation of a `goal_pose`. With `localization: tf`, true.")
    goal_patience: float = setting(
        60.0, "An action's goal is aborted when the robot has been stuck for this long.", "s", (5, 3600)
    )
    min_battery: float = setting(
        0.12, "No trip begins with a smaller share of a full charge. A TurtleBot 4 switches off at 0.12.", "", (0, 1)
    )


@dataclass(frozen=True)
class Status:
    """The planner's word on the trip. The other nodes follow it."""

    running: bool
    reason: str  # why the robot stands or swerves; empty while it follows the MPC
    trip: Trip

    @property
    def as_planned(self) -> bool:
        return self.reason in ("", IDLE, ARRIVED, STOPPED)


class Trials:
    def __init__(
        self, scenario: Scenario, settings: TrialSettings, number: int = 0, enters: bool = False, routed: bool = True
    ) -> None:
        """Trips are numbered on from `number`. If it `enters`, the robot may begin one outside the arena. Unless it is
        `routed`, the scenario's route is a placeholder, and every trip needs a goal."""
        self.status = Status(False, IDLE, Trip.of(scenario.robot, number))
        self.base = BaseStatus()
        self.starts = 0  # how often a trip was begun or a goal taken
        self._emergency = False
        self._scenario, self._settings, self._enters, self._routed = scenario, settings, enters, routed
        self._starts_at = -math.inf if settings.autostart else math.inf  # by itself, from this time on
        self._goal: Point | None = None  # of the latest trip, where that was not along the scenario's route
        self._heading: float | None = None
        self._homeward = False
        self._world = World(0.0, scenario, None)  # the latest
        self._parked: Estimate | None = None  # the robot, when the latest trip arrived
        self._repeats = GoalRepeats()

    @property
    def floor(self) -> Floor:
        """What a goal must fit into: the latest room, since a map may grow, but nothing that may be gone by then."""
        return Floor(self._world.scenario.room.bare.with_hazards(()), self._scenario.robot.model.radius)

    @property
    def interlock(self) -> str:
        """What has ended any trip, and refuses every start for as long as it lasts."""
        return EMERGENCY if self._emergency else self.base.interlock

    def ignores(self, goal: Point, heading: float | None) -> str:
        """Why a goal that may be sent at any rate starts nothing: the robot is there, or someone has stopped it."""
        if self._repeats.is_held(self._world.time, goal):
            return self.interlock or HELD
        trip, robot = self.status.trip, self._world.robot
        same = (goal, heading) == (trip.goal, trip.heading) and self._starts_at == math.inf
        return ARRIVED if same and self._parked and (robot is None or stays(robot, self._parked)) else ""

    def start(
        self,
        world: World,
        hindrance: str,
        goal: Point | None = None,
        heading: float | None = None,
        via: tuple[Point, ...] = (),
    ) -> str:
        """Begin a trip along the route, or to a goal, which also redirects a running trip. Returns why not."""
        if refusal := self._refusal(world, hindrance, goal):
            return self.refuse(refusal)
        assert world.robot is not None
        robot, trip = self._scenario.robot, self.status.trip
        targets = (*via, goal) if goal else robot.route[:: -1 if self._homeward else 1][1:]
        heading = heading if goal or self._homeward else robot.goal_heading
        if not self.status.running or (targets, heading) != (trip.targets, trip.heading):
            # A trip that is redirected keeps its number, and with it all that is believed of the people.
            # With waypoints it cannot, since it would be taken for an earlier stage of the last trip to that goal.
            anew = bool(via) or not self.status.running
            trip = Trip(as_point(world.robot.position), targets, trip.number + anew, heading)
        self.status, self._starts_at = Status(True, "", trip), math.inf
        self._goal, self._heading = goal, heading if goal else None
        self._parked = None
        self.starts += 1
        return ""

    def start_soon(self, goal: Point | None = None, heading: float | None = None) -> None:
        """Have `start` tried at every step until it succeeds."""
        self._goal, self._heading, self._starts_at = goal, heading, -math.inf

    def refuse(self, reason: str) -> str:
        """A running trip goes on as it was."""
        if not self.status.running:
            self.status = replace(self.status, reason=reason)
        return reason

    def start_if_due(self, world: World, hindrance: str) -> None:
        self._world = world
        if world.time >= self._starts_at:
            self.start(world, hindrance, self._goal, self._heading)

    def go_on(self, trip: Trip, reason: str) -> None:
        self.status = Status(reason != ARRIVED, reason, trip)
        self._parked = self._world.robot if reason == ARRIVED else None
        if reason == ARRIVED and self._settings.swap_ends and self._goal is None:
            self._homeward = not self._homeward

    def end(self, reason: str) -> None:
        """Also of a trip that is yet to start by itself."""
        if self.status.running or self._starts_at < math.inf:
            self.status, self._starts_at = replace(self.status, running=False, reason=reason), math.inf

    def halt(self, reason: str) -> None:
        """`end`, so that not even a goal that keeps being sent begins the trip again."""
        self.end(reason)
        self._repeats.hold()

    def set_emergency(self, engaged: bool) -> None:
        before = self.interlock
        self._emergency = engaged
        self._heed_interlock(before)

    def set_base(self, base: BaseStatus) -> None:
        before = self.interlock
        self.base = base
        self._heed_interlock(before)

    def pause(self, reason: str) -> None:
        if self.status.running or self._starts_at < math.inf:
            self.status = replace(self.status, reason=reason)

    def rewind(self, now: float) -> None:
        """Simulated time jumped back: the world is as it was, so the trip starts afresh."""
        again = self._settings.autostart and self.status.reason == ARRIVED
        if self.status.running or again or self._starts_at < math.inf:
            self.end("the clock jumped back")
            self._starts_at = now + SETTLING
        self._homeward = False

    def _heed_interlock(self, before: str) -> None:
        if self.interlock or before:
            self.halt(self.interlock or before)
        if self.interlock != before:
            self.status = replace(self.status, reason=self.interlock or IDLE)

    def _refusal(self, world: World, hindrance: str, goal: Point | None) -> str:
        room, robot = world.scenario.room, self._scenario.robot
        if self.interlock:
            return self.interlock
        if not self.status.running and (refusal := self.base.refusal(self._settings.min_battery)):
            return refusal
        if goal and (problem := unfit(self.floor, goal)):
            return problem
        if self.status.running and not goal:
            return "a trip is running"
        if not (goal or self._routed):
            return NO_ROUTE
        if hindrance or world.trouble or world.robot is None:
            return hindrance or world.trouble
        return f"{robot.name} is outside the arena" if not (self._enters or room.in_arena(world.robot.position)) else ""
