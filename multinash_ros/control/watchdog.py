"""Watches how the base answers the commands. It holds the robot back while that is in doubt, or ends the trip."""

from __future__ import annotations

import math
from dataclasses import replace

from multinash_ros.control.command import Command
from multinash_ros.control.deviation import Deviation
from multinash_ros.control.reflexes import Reflexes
from multinash_ros.control.route import NO_WAY
from multinash_ros.control.standstill import Standstill
from multinash_ros.control.trials import Trials
from multinash_ros.scenario.scenario import Agent
from multinash_ros.tracking.tracker import Tracker
from multinash_ros.tracking.world import World

NO_RESPONSE = "the base does not respond"
CRAWL = 0.1  # m/s, while that is so: the robot may be moving unseen, or someone may be bent over it
MOST_HAZARDS = 5  # places of bumps and cliffs, at which the robot gives up


class Watchdog:
    """Unless it `checks_motion`, it goes only by what the base's sensors tell."""

    def __init__(self, robot: Agent, tracker: Tracker, trials: Trials, checks_motion: bool) -> None:
        self._name = robot.name
        self._tracker = tracker
        self._trials = trials
        self._checks_motion = checks_motion
        self._reflexes = Reflexes(robot.model.radius, checks_motion)
        self._time = -math.inf
        self._starts = trials.starts
        self._begin_anew()

    def check(self, time: float) -> None:
        """At each step, before the world is looked at."""
        if self._trials.status.running:
            self._check_reflexes(time)
        if self._trials.status.running and self._checks_motion:
            self._check_motion()
        if not self._trials.status.running:
            self._begin_anew()
            self._reflexes.rest(time)
        self._time = time
        self._tracker.hazards = tuple(mark.obstacle for mark in self._reflexes.marks)

    def restrained(self, world: World) -> World:
        if world.robot is None:
            return world
        if self._standstill.frozen:
            return replace(world, robot=None, trouble=f"the pose of {self._name} is frozen")
        if self._reflexes.active(world.time):
            return replace(world, trouble=f"the base backs away from {self._reflexes.marks[-1].kind.value}")
        return replace(world, speed_limit=min(world.speed_limit, CRAWL)) if self._standstill.doubtful else world

    def sent(self, world: World, command: Command) -> Command:
        """The command, with a reason if it was held back."""
        if self._checks_motion:
            robot = world.robot and world.robot.placed(self._tracker.frame.inverse)
            self._deviation.record(world.time, robot, self._tracker.robot.reading, command)
        return replace(command, reason=command.reason or NO_RESPONSE) if self._standstill.doubtful else command

    def _begin_anew(self) -> None:
        self._deviation = Deviation()
        self._standstill = Standstill()

    def _check_reflexes(self, time: float) -> None:
        reflexes = self._reflexes
        was_active = reflexes.active(self._time)
        reflexes.watch(time, self._tracker.robot, self._tracker.frame, self._trials.base.hazards or frozenset())
        if was_active != reflexes.active(time):  # the motion until now was not all that of the commands
            self._begin_anew()
        shut_in = self._trials.status.trip.obstruction == NO_WAY
        if reflexes.on_this_trip and (shut_in or len(reflexes.marks) >= MOST_HAZARDS):
            met = reflexes.marks[-1].kind.value
            self._trials.halt(f"gave up after {met}, with no way round; clear the way, or fence it off")
        if shut_in or not self._trials.status.running:
            reflexes.forget_bumps()

    def _check_motion(self) -> None:
        if self._trials.starts != self._starts:
            self._starts = self._trials.starts
            self._standstill.retry()
        self._standstill.watch(self._tracker.robot)
        if self._standstill.frozen:
            self._deviation = Deviation()
        if complaint := self._deviation.complaint() or self._standstill.complaint():
            self._trials.halt(f"{self._name} does not move as commanded: {complaint}")
            self._tracker.forget()  # a yaw that was wrongly taken for a glitch would otherwise stay corrected
