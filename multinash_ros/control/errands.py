"""Trips for a client who waits for the outcome, and so must get one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from multinash_ros.basics.arrays import Point, arc_lengths, as_point
from multinash_ros.control.command import ARRIVED
from multinash_ros.control.goal_fit import eased, unfit
from multinash_ros.control.route import NO_WAY
from multinash_ros.control.trials import Trials
from multinash_ros.tracking.world import World

GRACE = 10.0  # s for a hindrance to clear before a leg, or for a growing map to show a way
HEADWAY = 0.5  # m; a robot that stays within this is stuck, as for Nav2's progress checker
SLOWEST = 5  # times the patience and the time that the route takes, after which a robot that roams gives up too
PREEMPTED = "preempted by a new goal"


class Ending(Enum):
    ARRIVED = auto()
    CALLED_OFF = auto()  # by anything but the way there
    UNFIT = auto()
    NO_WAY = auto()
    STUCK = auto()


class Outcome(NamedTuple):
    ending: Ending
    reason: str = ""


class Remainder(NamedTuple):
    metres: float  # as the crow flies where no route is known
    seconds: float  # at cruising speed
    targets: int


@dataclass(frozen=True)
class Leg:
    targets: tuple[Point, ...]  # the waypoints to drive through, then where to halt
    heading: float | None = None


@dataclass(eq=False)
class Errand:
    """A leg that fails is missed, and the next one begins. The errand fails if all of a round do."""

    legs: Sequence[Leg]
    leg: int = 0  # the current one
    loops: int = 0  # rounds after this one
    kind: str = ""  # only an errand of the same kind preempts it
    missed: dict[int, Outcome] = field(default_factory=dict)  # by leg
    outcome: Outcome | None = None
    _reached_any: bool = False  # in this round

    def conclude_leg(self, outcome: Outcome) -> None:
        if outcome.ending is Ending.ARRIVED:
            self._reached_any = True
        else:
            self.missed[self.leg] = outcome
        if self.leg + 1 < len(self.legs):
            self.leg += 1
        elif self._reached_any and self.loops:
            self.leg, self.loops, self._reached_any = 0, self.loops - 1, False
        else:
            self.outcome = Outcome(Ending.ARRIVED) if self._reached_any else outcome


class Dispatcher:
    """Runs one errand at a time on the `Trials`. Call `advance` after each control step."""

    def __init__(self, trials: Trials, patience: float) -> None:
        self._trials, self._patience = trials, patience
        self._errand: Errand | None = None
        self._underway, self._began = False, 0.0  # whether the leg's trip runs, and since when it runs or waits to
        self._moved, self._place = 0.0, (0.0, 0.0)  # when and where the robot last made headway
        self._longest = 0.0  # s, the most that has remained of the leg

    @property
    def errand(self) -> Errand | None:
        return self._errand if self._errand and not self._errand.outcome else None

    def take(self, errand: Errand, world: World, hindrance: str) -> None:
        if self.errand and self.errand.kind != errand.kind:
            errand.outcome = Outcome(Ending.CALLED_OFF, "a goal of another action is running; cancel that first")
            return
        self.call_off(PREEMPTED)
        self._errand, self._underway, self._began = errand, False, world.time
        self.advance(world, hindrance)

    def call_off(self, reason: str) -> None:
        """Ends the errand. The trip is for the caller to end or redirect."""
        if self.errand:
            self.errand.outcome = Outcome(Ending.CALLED_OFF, reason)

    def advance(self, world: World, hindrance: str) -> None:
        errand, status = self.errand, self._trials.status
        if errand is None:
            return
        if self._trials.interlock:
            self.call_off(self._trials.interlock)
        elif self._underway and not status.running and status.reason != ARRIVED:
            self.call_off(status.reason)
            self._trials.end(status.reason)  # or it would start afresh after a jump of the clock
        elif outcome := self._watch(world) if self._underway else self._set_out(errand, world, hindrance):
            self._halt(outcome.reason or ARRIVED)
            errand.conclude_leg(outcome)
            self._underway, self._began = False, world.time

    def remaining(self, world: World) -> Remainder:
        """Of the current leg."""
        assert self.errand and world.robot
        trip = self._trials.status.trip
        targets = trip.targets if self._underway else self.errand.legs[self.errand.leg].targets
        way = trip.route if self._underway and trip.route else targets
        metres = float(arc_lengths(np.array([world.robot.position, *way, targets[-1]]))[-1])
        return Remainder(metres, metres / max(world.scenario.robot.speed, 0.01), len(targets))  # a unicycle's may be 0

    def _set_out(self, errand: Errand, world: World, hindrance: str) -> Outcome | None:
        leg = errand.legs[errand.leg]
        floor = self._trials.floor
        via, goal = leg.targets[:-1], eased(floor, leg.targets[-1])
        if problem := next(filter(None, (unfit(floor, target) for target in (*via, goal))), ""):
            return Outcome(Ending.UNFIT, problem)
        if refusal := self._trials.start(world, hindrance, goal, leg.heading, via):
            self._halt(refusal)
            return Outcome(Ending.CALLED_OFF, refusal) if abs(world.time - self._began) > GRACE else None
        assert world.robot
        self._underway, self._began = True, world.time
        self._moved, self._place, self._longest = world.time, as_point(world.robot.position), 0.0
        return None

    def _watch(self, world: World) -> Outcome | None:
        status = self._trials.status
        if status.reason == ARRIVED:
            return Outcome(Ending.ARRIVED)
        if world.robot:
            self._longest = max(self._longest, self.remaining(world).seconds)
            if math.dist(world.robot.position, self._place) > HEADWAY:
                self._moved, self._place = world.time, as_point(world.robot.position)
        stood, took = world.time - self._moved, world.time - self._began
        if status.trip.obstruction == NO_WAY and stood > min(GRACE, self._patience):
            return Outcome(Ending.NO_WAY, NO_WAY)
        if stood > self._patience:
            return Outcome(Ending.STUCK, f"gave up after {stood:.0f} s in one place: {status.reason or 'no headway'}")
        if took > SLOWEST * (self._patience + self._longest):
            return Outcome(Ending.STUCK, f"gave up after {took:.0f} s on a way that takes {self._longest:.0f} s")
        return None

    def _halt(self, reason: str) -> None:
        """Also the trip of a preempted errand, whose client no longer watches it."""
        self._trials.end(reason)
        self._trials.refuse(reason)
