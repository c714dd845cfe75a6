"""The record of a run: what the stages made of each step, and where everyone really was."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from multinash_ros.basics.arrays import Array
from multinash_ros.control.command import ARRIVED
from multinash_ros.control.frame import Frame
from multinash_ros.encounter.modes import SIDE_NAMES
from multinash_ros.inference.belief import UNDECIDED
from multinash_ros.recordings import Track
from multinash_ros.replay.course import Course, moments
from multinash_ros.replay.meeting import Approach, approach, approach_to_all
from multinash_ros.replay.strangers import as_tracks, followed, seating, visits
from multinash_ros.scenario.scenario import Scenario
from multinash_ros.tracking.world import Estimate

PATH_ENDS = "the recorded path ends"
TURNS: dict[bool | None, str] = {True: "to give way", False: "to go first"}  # by whether the person leads
COMMAND_LIFE = 0.5  # s after which a base stops by itself


@dataclass(frozen=True)
class Meeting:
    """What happened between the robot and one person, and what it had committed to by the time they were nearest."""

    person: str
    approach: Approach
    decided_side: str | None = None
    decided_at: float | None = None
    side_changes: int = 0
    decided_leads: bool | None = None


@dataclass(frozen=True)
class Decision:
    time: float
    person: str
    side: str | None  # None: undecided again
    step: int
    leads: bool | None = None  # whether the person is to go first, where the two take turns


@dataclass(frozen=True)
class Stop:
    """A stretch in which the command was a stop or an escape, and not the MPC's."""

    start: float
    end: float
    reason: str


@dataclass(frozen=True, eq=False)
class Run:
    """All its times are in s, and begin at `start`."""

    scenario: Scenario
    settings: dict[str, Any]  # those that were set
    frames: list[Frame]
    title: str = ""
    names: dict[str, str] = field(default_factory=dict)  # by agent: its track's name in the recording
    start: float = 0.0
    closed_loop: bool = True  # whether the robot obeyed the commands
    tracks: dict[str, Track] = field(default_factory=dict)  # by agent
    has_goal: bool = True  # whether anybody gave the scenario's goals, which are otherwise guesses
    recorded_commands: Array | None = None  # (n, 3): time, linear, angular
    strangers: dict[str, Track] | None = field(default_factory=dict)  # by id; None if only the robot's lidar saw them

    @cached_property
    def times(self) -> Array:
        return np.array([frame.world.time for frame in self.frames]) - self.frames[0].world.time + self.start

    @cached_property
    def courses(self) -> dict[str, Course]:
        """By agent, for those who were ever seen."""
        times = moments(self.start, self.times[-1])
        return {name: Course.of(track, times) for name, track in self.tracks.items()}

    @cached_property
    def positions(self) -> Array:
        """(frames, agents, 2); NaN for an agent who is not seen."""
        unseen, courses = np.full((len(self.frames), 2), np.nan), map(self.courses.get, self.scenario.names)
        return np.stack([course.at(self.times) if course else unseen for course in courses], axis=1)

    @cached_property
    def tracked(self) -> list[dict[str, Estimate]]:
        """At each frame: the robot's tracks of strangers, by name."""
        named = self.scenario.names
        return [{name: one for name, one in f.world.people.items() if name not in named} for f in self.frames]

    @cached_property
    def seats(self) -> list[dict[str, int]]:
        """At each frame: a number for each who plays, from the robot's 0 on."""
        return seating(frame.world for frame in self.frames)

    @cached_property
    def visits(self) -> dict[str, Course]:
        """Like `courses`, of the strangers."""
        tracks = as_tracks(self.times, self.tracked) if self.strangers is None else self.strangers
        return visits(tracks, moments(self.start, self.times[-1]))

    @cached_property
    def places(self) -> list[dict[str, Array]]:
        """At each frame: where the strangers are who are seen, by id."""
        places: list[dict[str, Array]] = [{} for _ in self.frames]
        for id_, course in self.visits.items():
            path = course.at(self.times)
            for step in np.flatnonzero(np.isfinite(path[:, 0])):
                places[step][id_] = path[step].copy()  # a view would keep all of the path
        return places

    @cached_property
    def followed(self) -> list[dict[str, str]]:
        """At each frame: the id of the stranger whom each track follows, if anyone."""
        return list(map(followed, self.tracked, self.places))

    @cached_property
    def nearest_stranger(self) -> Array:
        """(frames,) m between centres; NaN where none is seen, or the robot is not."""
        pairs = zip(self.positions[:, 0], self.places)
        return np.array([min((math.dist(robot, at) for at in some.values()), default=np.nan) for robot, some in pairs])

    @property
    def has_strangers(self) -> bool:
        return bool(self.visits) or any(self.tracked)

    @cached_property
    def commands(self) -> Array:
        """(frames, 2) linear and angular speed."""
        return np.array([(frame.command.linear, frame.command.angular) for frame in self.frames], float)

    @cached_property
    def sent(self) -> Array | None:
        """Like `commands`, the recorded one that held at each frame; NaN where none did."""
        if self.recorded_commands is None:
            return None
        rows = np.vstack([[-np.inf, np.nan, np.nan], self.recorded_commands])
        latest = rows[rows[:, 0].searchsorted(self.times + 1e-3) - 1]
        return np.where(self.times[:, None] - latest[:, :1] <= COMMAND_LIFE, latest[:, 1:], np.nan)

    @cached_property
    def reasons(self) -> list[str]:
        """Of the commands."""
        reasons = [frame.command.reason for frame in self.frames]
        return [PATH_ENDS if reason == ARRIVED and not self.has_goal else reason for reason in reasons]

    @cached_property
    def arrival(self) -> float | None:
        """When the planner found the robot at its goal."""
        return float(self.times[self.reasons.index(ARRIVED)]) if ARRIVED in self.reasons else None

    @cached_property
    def decisions(self) -> list[Decision]:
        decisions: list[Decision] = []
        latest: dict[str, tuple[int, bool | None]] = {}
        for step, (time, frame) in enumerate(zip(self.times.tolist(), self.frames)):
            for person, side in frame.belief.sides.items():
                before, led = latest.get(person, (UNDECIDED, None))
                leads = frame.belief.leads(person)
                if side != before or leads not in (None, led):
                    decisions.append(Decision(time, person, SIDE_NAMES.get(side), step, leads))
                    latest[person] = side, leads
        return decisions

    @cached_property
    def stops(self) -> list[Stop]:
        times, stops = self.times.tolist(), []
        for reason, steps in groupby(range(len(times)), self.reasons.__getitem__):
            if reason not in ("", ARRIVED, PATH_ENDS):
                within = list(steps)
                stops.append(Stop(times[within[0]], times[min(within[-1] + 1, len(times) - 1)], reason))
        return stops

    @cached_property
    def meetings(self) -> list[Meeting]:
        """One for each of the scenario's people who was ever seen."""
        seen = self.courses if self.scenario.robot.name in self.courses else {}
        return [self._meeting(name, seen[name]) for name in self.scenario.names[1:] if name in seen]

    @cached_property
    def encounters(self) -> list[Meeting]:
        """Like `meetings`, with the strangers."""
        seen = self.visits if self.scenario.robot.name in self.courses else {}
        return [self._meeting(id_, course) for id_, course in seen.items()]

    @cached_property
    def crowd(self) -> Meeting | None:
        """With all strangers as one. Its person is the nearest, or empty where that is unknown."""
        if not self.encounters:
            return None
        robot, each = self.courses[self.scenario.robot.name], [meeting.approach for meeting in self.encounters]
        found = approach_to_all(robot, [*self.visits.values()], each, self.touching(self.encounters[0].person))
        if found.least_distance is None:
            return Meeting("", found)
        nearest = next(one for one in self.encounters if one.approach.least_distance == found.least_distance)
        return replace(nearest, approach=found)

    @property
    def has_scanned(self) -> bool:
        """Whether the lidar ever added something to the room."""
        return any(frame.world.scenario.room.scanned for frame in self.frames)

    @property
    def had_contact(self) -> bool:
        return any(meeting.approach.contact for meeting in (*self.meetings, *self.encounters))

    def touching(self, person: str) -> float:
        """m between centres."""
        return self.scenario.person(person).model.radius + self.scenario.robot.model.radius

    def _meeting(self, person: str, course: Course) -> Meeting:
        robot, whole = self.courses[self.scenario.robot.name], self.closed_loop or self.arrival is not None
        found = approach(robot.beside(course), course, self.touching(person), whole)
        until = np.inf if found.closest_at is None else found.closest_at
        commitments = [d for d in self.decisions if self._about(d) == person and d.side and d.time <= until]
        if not commitments:
            return Meeting(person, found)
        changes, last = sum(before.side != after.side for before, after in pairwise(commitments)), commitments[-1]
        return Meeting(person, found, last.side, last.time, changes, last.leads)

    def _about(self, decision: Decision) -> str | None:
        named = decision.person in self.scenario.names
        return decision.person if named else self.followed[decision.step].get(decision.person)
