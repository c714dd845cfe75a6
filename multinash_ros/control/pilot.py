"""All that lies between "these poses arrived" and "send this command". `Navigator` and the nodes both fly with it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from multinash_ros.basics.arrays import Array
from multinash_ros.basics.settings import setting
from multinash_ros.control.command import ARRIVED, Command
from multinash_ros.control.planner import Plan
from multinash_ros.control.safety import guard
from multinash_ros.control.trials import Trials
from multinash_ros.control.watchdog import Watchdog
from multinash_ros.encounter.search import ScenarioModes
from multinash_ros.inference.belief import Belief
from multinash_ros.scenario.scenario import Scenario
from multinash_ros.tracking.named import JITTER
from multinash_ros.tracking.tracker import Tracker, TrackingSettings
from multinash_ros.tracking.trip import Trip
from multinash_ros.tracking.world import World

FRESH = 0.3  # s for which a belief or a plan is acted on
NO_FINDER = "waiting for mode_finder"
NO_BELIEF, NO_PLAN = "waiting for mode_inference", "waiting for the solver"

Planning = Callable[[World, Trip, ScenarioModes, Belief], Plan | None]  # may answer with an earlier plan, or with none


@dataclass(frozen=True)
class PilotSettings(TrackingSettings):
    check_motion: bool = setting(False, "Stop a robot that does not move as commanded. The nodes do so by default.")


@dataclass(frozen=True, eq=False)
class Advice:
    """The latest word of the stages before the pilot."""

    modes: ScenarioModes
    belief: Belief
    trip: int  # the number of the one that the belief is about
    age: float = 0.0  # s
    orphaned: bool = False  # whether the modes' finder has gone


class Pilot:
    """Poses go to its `tracker` and orders to its `trials`. Each step is a `look`, and then a `steer`."""

    def __init__(self, scenario: Scenario, settings: PilotSettings, trials: Trials, planning: Planning) -> None:
        self.tracker, self.trials = Tracker(scenario, settings), trials
        self.path: Array | None = None  # the robot's, in the plan that it follows
        self._planning = planning
        self._time = -math.inf
        self._watchdog = Watchdog(scenario.robot, self.tracker, trials, settings.check_motion)

    def look(self, time: float, hindrance: str = "") -> World:
        """Who is where. Begins a trip that is due, unless there is a `hindrance`, and ends one that has gone wrong."""
        if time < self._time - JITTER:
            self.trials.rewind(time)
        self._time = time
        self._watchdog.check(time)
        world = self.tracker.world(time)
        self.trials.start_if_due(world, hindrance)
        return self._watchdog.restrained(world)

    def steer(self, world: World, advice: Advice | None) -> Command | None:
        """The command to send; None while no trip is running."""
        self.path = None
        if not self.trials.status.running:
            return None
        command, trip = self._planned(world, self.trials.status.trip, advice)
        command = self._watchdog.sent(world, command)
        self.tracker.robot.commanded(world.time, command.linear, command.angular)
        self.trials.go_on(trip, command.reason)
        return command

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
