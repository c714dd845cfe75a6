"""The scenario's own agents: their motion, how fresh it is, and what it means when one is not seen."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from multinash_ros.basics.arrays import HEADING, Array, dot, length
from multinash_ros.basics.errors import InputError
from multinash_ros.basics.placement import Placement
from multinash_ros.basics.settings import Settings, setting, suggestion
from multinash_ros.encounter.references import follow
from multinash_ros.scenario.scenario import Agent, Scenario
from multinash_ros.space.room import Room
from multinash_ros.tracking.motion import FROZEN, RESTART, Motion
from multinash_ros.tracking.robot import RobotMotion
from multinash_ros.tracking.world import WALKING, Estimate, closest_approach

NEAR = 2.5  # clearances
LATE = 0.5  # s; a pose that takes no longer to arrive is carried forward
JITTER = 0.05  # s by which a time may be off without meaning anything
ODOMETRY_GAP = 0.7  # s for which the commands stand in for odometry; a TurtleBot 4's has gaps of up to 0.61 s
TICK_DISTANCE, TICK_TURN = 0.1, 0.5  # m and rad that the robot does not cover within one tick of a clock
CLOCK_STANDS = "the clock stands still"


@dataclass(frozen=True)
class PoseSettings(Settings):
    smoothing: float = setting(0.07, "The least time over which poses are averaged into a velocity.", "s", (0.02, 1))
    pose_timeout: float = setting(
        0.2, "The robot stops when no pose has arrived for this long. People get 2.5 periods more.", "s", (0.02, 1)
    )
    memory: float = setting(5.0, "The least time for which a person lost nearby stops the robot.", "s", (0, 600))


class Named:
    def __init__(self, scenario: Scenario, settings: PoseSettings) -> None:
        self._scenario, self._settings, self._now = scenario, settings, -math.inf
        robot, smoothing = scenario.robot, settings.smoothing
        self.robot = RobotMotion(_first_heading(robot), robot.model.max_speed, smoothing)
        self._reported = self._at_tick = Placement(
            math.nan
        )  # the robot's last pose, and that when the clock last moved
        self._motions: dict[str, Motion] = {robot.name: self.robot}
        for person in self._scenario.people:
            self._motions[person.name] = Motion(_first_heading(person), person.model.max_speed, smoothing)
        self._arrivals = dict.fromkeys(self._motions, -math.inf)  # of the last usable poses
        self._lags: dict[str, float] = {}  # the longest since the clock was last told

    def observe(self, name: str, time: float, x: float, y: float, heading: float | None) -> None:
        if name not in self._motions:
            raise InputError(f"the scenario has no agent {name!r}; {suggestion(name, self._motions)}")
        motion, lag = self._motions[name], self._now - time
        if motion is self.robot and math.isfinite(x + y + (heading or 0.0)):
            self._reported = Placement(x, y, heading or 0.0)
        if lag > LATE + JITTER:
            motion.fault = f"more than {LATE:g} s late"
        elif motion.observe(time, x, y, heading):
            self._lags[name] = max(lag, self._lags.get(name, 0.0))
            self._arrivals[name] = time + self._lags[name]

    def ages(self, time: float) -> dict[str, float]:
        """Seconds since each agent's last usable pose; infinite before the first."""
        return {name: time - motion.time for name, motion in self._motions.items()}

    def places(self, time: float) -> dict[str, Array]:
        """Where those were at a recent time who were then being seen."""
        seen = {name: motion for name, motion in self._motions.items() if abs(time - motion.time) < RESTART}
        return {name: motion.place(time) for name, motion in seen.items()}

    def look(self, time: float, room: Room, frame: Placement) -> tuple[Estimate | None, dict[str, Estimate], str]:
        """The robot and the people to plan around, placed in a frame, and any reason to stop."""
        name = self._scenario.robot.name
        if self._clock_stands():
            return None, {}, CLOCK_STANDS
        if self._silence(name) > max(self._settings.pose_timeout, ODOMETRY_GAP * self.robot.is_odometry) + 1e-6:
            return None, {}, self._unseen(name)
        robot = self.robot.estimate(time).placed(frame)
        found = {agent.name: self._person(agent, robot, room, frame) for agent in self._scenario.people}
        people = {name: person for name, (person, _) in found.items() if person}
        return robot, people, "; ".join(why for _, why in found.values() if why)

    def keep_up(self, time: float) -> None:
        if time != self._now or math.isnan(self._at_tick.x):
            self._at_tick = self._reported
        self._now, self._lags = time, {}
        self._arrivals = {name: min(arrival, time) for name, arrival in self._arrivals.items()}

    def _clock_stands(self) -> bool:
        step = self._at_tick.inverse.then(self._reported)
        return math.hypot(step.x, step.y) > TICK_DISTANCE or abs(step.yaw) > TICK_TURN

    def _silence(self, name: str) -> float:
        """Seconds since a usable pose arrived. One from the future is none."""
        return self._now - self._arrivals[name] if self._motions[name].time < self._now + RESTART else math.inf

    def _person(self, agent: Agent, robot: Estimate, room: Room, frame: Placement) -> tuple[Estimate | None, str]:
        """What to plan around, and any reason to stop."""
        motion, silence = self._motions[agent.name], self._silence(agent.name)
        if math.isinf(silence):
            return None, "" if agent.optional else self._unseen(agent.name)
        if silence <= min(self._settings.pose_timeout + 2.5 * (motion.period or 0.3), RESTART):
            return motion.estimate(self._now).placed(frame), ""

        last, near = motion.estimate(motion.time).placed(frame), NEAR * self._scenario.clearance
        offset = last.position - robot.position
        if not room.in_arena(last.position) and dot(offset, last.velocity) >= -WALKING:
            return None, ""
        if last.speed < WALKING:
            stops = length(offset) < near and silence < self._settings.memory
        else:
            meeting, miss = closest_approach(offset, last.velocity)
            stops = meeting > 0 and miss < near and silence < max(self._settings.memory, meeting + near / last.speed)
        # One who stood, or is still being reported, may well be there; so the robot goes around the place.
        stays = last.speed < WALKING or motion.fault == FROZEN
        standing = replace(last, velocity=np.zeros(2), age=self._now - motion.time, stood=last.stood + silence)
        return standing if stays else None, self._unseen(agent.name) if stops else ""

    def _unseen(self, name: str) -> str:
        if fault := self._motions[name].fault:
            return f"the pose of {name} is {fault}"
        return f"no pose of {name} yet" if math.isinf(self._motions[name].time) else f"the pose of {name} is stale"


def _first_heading(agent: Agent) -> float:
    return float(follow(agent.route, 0.0, np.zeros(1))[0, HEADING]) if agent.heading is None else agent.heading
