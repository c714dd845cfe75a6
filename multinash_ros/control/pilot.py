"""All that lies between "these poses arrived" and "send this command". `Navigator` and the nodes both fly with it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from multinash_ros.basics.arrays import Array
from multinash_ros.basics.settings import setting
from multinash_ros.control.command import ARRIVED, Command
from multinash_ros.control.planner import Plan
from multinash_ros.control.reflexes import MOST, Reflexes
from multinash_ros.control.route import NO_WAY
from multinash_ros.control.safety import guard
from multinash_ros.control.trials import Trials
from multinash_ros.control.watchdog import Deviation, Standstill
from multinash_ros.inference.belief import Belief
from multinash_ros.modes.mode import Modes
from multinash_ros.scenario.scenario import Scenario
from multinash_ros.tracking.named import JITTER
from multinash_ros.tracking.tracker import Tracker, TrackingSettings
from multinash_ros.tracking.trip import Trip
from multinash_ros.tracking.world import World

FRESH = 0.3  # s for which a belief or a plan is acted on
NO_FINDER = "waiting for mode_finder"
NO_BELIEF, NO_PLAN = "waiting for mode_inference", "waiting for the solver"
NO_RESPONSE = "the base does not respond"
CRAWL = 0.1  # m/s, while that is so: the robot may be moving unseen, or someone may be bent over it

Planning = Callable[[World, Trip, Modes, Belief], Plan | None]  # may answer with an earlier plan, or with none


@dataclass(frozen=True)
class PilotSettings(TrackingSettings):
    check_motion: bool = setting(False, "Stop a robot that does not move as commanded. The nodes do so by default.")


@dataclass(frozen=True, eq=False)
class Advice:
    """The latest word of the stages before the pilot."""

    modes: Modes
    belief: Belief
    trip: int  # the number of the one that the belief is about
    age: float = 0.0  # s
    orphaned: bool = False  # whether the modes' finder has gone


class Pilot:
    """Poses go to its `tracker` and orders to its `trials`. Each step is a `look`, and then a `steer`."""

    def __init__(self, scenario: Scenario, settings: PilotSettings, trials: Trials, planning: Planning) -> None:
        self.tracker, self.trials = Tracker(scenario, settings), trials
        self.path: Array | None = None  # the robot's, in the plan that it follows
        self._scenario, self._checks_motion, self._planning = scenario, settings.check_motion, planning
        self._time = -math.inf
        self._reflexes = Reflexes(scenario.robot.model.radius)
        self._deviation = Deviation()
        self._standstill = Standstill()
        self._starts = trials.starts  # that the standstill has been told of

    def look(self, time: float, hindrance: str = "") -> World:
        """Who is where. Begins a trip that is due, unless there is a `hindrance`, and ends one that has gone wrong."""
        if time < self._time - JITTER:
            self.trials.rewind(time)
            self._standstill = Standstill()
        if self.trials.status.running and self._checks_motion:
            self._watch(time)
        self._time = time
        if not self.trials.status.running:
            self._deviation = Deviation()
            self._standstill = Standstill()
            self._reflexes.rest(time)
        self.tracker.hazards = tuple(mark.obstacle for mark in self._reflexes.marks)
        world = self.tracker.world(time)
        self.trials.start_if_due(world, hindrance)
        if self.trials.starts != self._starts:
            self._starts = self.trials.starts
            self._standstill.retry()
        return self._restrained(world) if world.robot else world

    def steer(self, world: World, advice: Advice | None) -> Command | None:
        """The command to send; None while no trip is running."""
        self.path = None
        if not self.trials.status.running:
            return None
        command, trip = self._planned(world, self.trials.status.trip, advice)
        if self._standstill.doubtful and not command.reason:
            command = replace(command, reason=NO_RESPONSE)
        self.tracker.robot.commanded(world.time, command.linear, command.angular)
        self._deviation.record(world.time, world.robot and world.robot.placed(self.tracker.frame.inverse), command)
        self.trials.go_on(trip, command.reason)
        return command

    def _watch(self, time: float) -> None:
        """Ends a trip on which the robot does not move as commanded, or cannot get past what it has met."""
        robot, reflexes = self.tracker.robot, self._reflexes
        was_active = reflexes.active(self._time)
        begins = reflexes.watch(time, robot, self.tracker.frame, self.trials.base.hazards or frozenset())
        if was_active != reflexes.active(time):  # the motion until now was not all that of the commands
            self._deviation = Deviation()
            self._standstill = Standstill()
        self._standstill.watch(robot)
        if self._standstill.frozen:
            self._deviation = Deviation()
        if complaint := self._deviation.complaint() or self._standstill.complaint():
            self.trials.halt(f"{self._scenario.robot.name} does not move as commanded: {complaint}")
            self.tracker.forget()  # a yaw that was wrongly taken for a glitch would otherwise stay corrected
        elif (begins and len(reflexes.marks) >= MOST) or (
            reflexes.marks and self.trials.status.trip.obstruction == NO_WAY
        ):
            self.trials.halt(
                f"gave up after {reflexes.marks[-1].kind.value}, with no way round; clear the way, or fence it off"
            )
            reflexes.forget_bumps()

    def _restrained(self, world: World) -> World:
        if self._standstill.frozen:
            return replace(world, robot=None, trouble=f"the pose of {self._scenario.robot.name} is frozen")
        if self._reflexes.active(world.time) and self._reflexes.marks:
            return replace(world, trouble=f"the base backs away from {self._reflexes.marks[-1].kind.value}")
        if self._standstill.doubtful:
            return replace(world, speed_limit=min(world.speed_limit, CRAWL))
        return world

    def _planned(self, world: World, trip: Trip, advice: Advice | None) -> tuple[Command, Trip]:
        if world.trouble:
            return Command(reason=world.trouble), trip
        if advice and advice.orphaned:
            return Command(reason=NO_FINDER), trip
        if advice is None or advice.trip != trip.number or advice.age > FRESH:
            return Command(reason=NO_BELIEF), trip
        plan = self._planning(world, trip, advice.modes, advice.belief)
        if plan is None or not plan.trip.continues(trip) or abs(world.time - plan.time) > FRESH:
            return Command(reason=NO_PLAN), trip
        self.path = plan.path
        return plan.command if plan.command.reason == ARRIVED else guard(plan.command, world), plan.trip
