"""The field's measures of a trip, as docs/metrics.md defines them. None stands for what was not seen."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import binary_dilation
from scipy.signal import find_peaks, savgol_filter

from multinash_ros.basics.arrays import Array, arc_lengths, as_point, length
from multinash_ros.encounter.references import best_way
from multinash_ros.replay.course import STEP, Course, strides
from multinash_ros.replay.meeting import CLOSING, nearest_possible
from multinash_ros.replay.run import Meeting, Run
from multinash_ros.scenario.scenario import Agent, Scenario
from multinash_ros.sim.loop import patience
from multinash_ros.tracking.world import WALKING

GOAL_RADIUS = 0.25  # m, as in Nav2
STALLED, STALL = 0.02, 0.48  # m/s, and the s for which it must last
SET_OFF = 0.2  # m from its start, or its end, beyond which the robot is surely under way
STRIDE, WOBBLE = 0.1, 0.03  # m and rad; less is noise
JERK_WINDOW, JERK_PERIOD = 51, 0.15  # steps to which a cubic is fitted, and the most s between the samples
ZONES = (0.45, 1.2, 3.6)  # m between bodies: intimate, personal, social
UNDISTURBED = 2.0  # m from the robot, beyond which a person walks at their own pace
ROUNDABOUT = 1.5  # times the shortest way; one who walks further was not going there


@dataclass(frozen=True)
class Metrics:
    success: bool | None = None
    arrived_at: float | None = None
    time_to_goal: float | None = None
    spl: float | None = None
    travel_time: float | None = None
    path_length: float | None = None
    stalled: float | None = None
    jerk: float | None = None
    heading_change: float | None = None
    intrusions: tuple[float | None, ...] = (None,) * len(ZONES)  # % of the time in each zone


def measure(run: Run) -> Metrics:
    robot = run.courses.get(run.scenario.robot.name)
    if robot is None:
        return Metrics()
    stalled = _stalled(robot)
    first, last = (0, len(stalled) - 1) if run.closed_loop else _under_way(robot, stalled)
    trip, success = slice(first, last + 1), _success(run, robot)
    departure, rest = robot.times[[first, last]].tolist()
    reached = rest if run.arrival is None else run.arrival
    arrival = reached if success and _is_seen_around(robot, reached) else None
    found = Metrics(success, arrival, spl=0.0 if success is False else None, intrusions=_intrusions(run, robot, trip))
    if arrival is not None and _is_seen_around(robot, departure):
        found = replace(found, time_to_goal=max(arrival - departure, 0.0))
    if not robot.seen[trip].all():
        return found

    path = robot.position[trip]
    driven, shortest = _length(path), _shortest(run.scenario, replace(run.scenario.robot, start=as_point(path[0])))
    return replace(
        found,
        spl=(shortest / driven if driven > shortest else 1.0) if success else found.spl,
        travel_time=rest - departure if driven > SET_OFF else None,
        path_length=driven,
        stalled=STEP * int(stalled[first:last].sum()),
        jerk=_jerk(path) if robot.period <= JERK_PERIOD else None,
        heading_change=None if robot.heading is None else _turning(robot.heading[trip], path),
    )


def time_lost(run: Run, meeting: Meeting) -> float | None:
    """s that a person took beyond the shortest way at their own pace, from when they reach that until they leave it."""
    if meeting.approach.passes != 1 or (closest_at := meeting.approach.closest_at) is None:
        return None
    robot, person = run.courses[run.scenario.robot.name], run.courses[meeting.person]
    speed, sure = length(person.velocity(over=1.0)), ~binary_dilation(~person.seen, iterations=round(0.5 / STEP))
    free = sure & (speed > WALKING) & (length(person.position - robot.position) > UNDISTURBED)
    if STEP * free.sum() < 1:
        return None
    cruising = free & (speed > 0.75 * np.percentile(speed[free], 90))  # without setting off and stopping
    pace = float(np.median(speed[cruising]))
    first, last = np.flatnonzero(sure & (speed >= 0.9 * pace))[[0, -1]]
    path, (start, end) = person.position[first : last + 1], person.times[[first, last]].tolist()
    agent = run.scenario.agents[run.scenario.names.index(meeting.person)]
    shortest = _shortest(run.scenario, replace(agent, start=as_point(path[0]), goal=as_point(path[-1]), waypoints=()))
    return end - start - shortest / pace if start < closest_at < end and _length(path) < ROUNDABOUT * shortest else None


def _is_seen_around(robot: Course, time: float) -> bool:
    """What happens while the robot is unseen shows only when it is back, which is too late to be timed."""
    return bool(robot.seen[np.abs(robot.times - time) < STALL].all())


def _stalled(robot: Course) -> Array:
    """(n,) whether the step from each moment to the next lies in a stall."""
    steps, moved = round(STALL / STEP), np.full(len(robot.times), np.inf)
    moved[:-steps] = length(robot.position[steps:] - robot.position[:-steps])
    covered = np.r_[0, np.ones(steps - 2)]  # its outer steps may hold all of the movement that is allowed
    return np.convolve(moved < STALLED * STALL, covered)[: len(moved)] > 0


def _under_way(robot: Course, stalled: Array) -> tuple[int, int]:
    """The steps at which it sets off and comes to rest; all of them for a robot that goes nowhere."""
    out, left = (np.flatnonzero(length(robot.position - robot.position[end]) > SET_OFF) for end in (0, -1))
    stalls, last = np.flatnonzero(stalled), len(stalled) - 1
    if not (len(out) and len(left)):
        return 0, last
    return stalls[stalls < out[0]].max(initial=-1) + 1, stalls[stalls > max(left[-1], out[0])].min(initial=last)


def _success(run: Run, robot: Course) -> bool | None:
    """Unknown also where the record ends while the robot still nears its goal in good time."""
    if not run.has_goal or run.arrival is not None:
        return run.has_goal or None
    left = length(robot.position[-round(STALL / STEP) - 1 :] - run.scenario.robot.route[-1])
    if not robot.seen[-1]:
        return None
    if left[-1] <= GOAL_RADIUS and len(run.frames[-1].trip.targets) == 1 and not run.closed_loop:
        return True
    nearing = left[0] - left[-1] >= CLOSING / 2 * STEP * (len(left) - 1)
    return None if nearing and run.times[-1] - run.start < patience(run.scenario) - 1 else False


def _intrusions(run: Run, robot: Course, trip: slice) -> tuple[float | None, ...]:
    """By the gap to the nearest person. A zone is unknown if someone unseen may have been in it, or nearer."""
    people = [(name, course) for name, course in run.courses.items() if course is not robot] + [*run.visits.items()]
    if not people or run.strangers is None:
        return Metrics.intrusions
    gaps = np.full((2, len(robot.times)), np.inf)  # the least that was seen, and the least that may have been
    for name, person in people:
        steps, gap = robot.steps_of(person), nearest_possible(robot.beside(person), person) - run.touching(name)
        gaps[:, steps] = np.minimum(gaps[:, steps], [np.where(robot.seen[steps] & person.seen, gap, np.inf), gap])
    known, possible = np.digitize(gaps[:, trip], ZONES)
    doubtful = possible[possible != known].min(initial=len(ZONES))
    return tuple(100 * float(np.mean(known == zone)) if zone < doubtful else None for zone in range(len(ZONES)))


def _length(path: Array) -> float:
    return float(arc_lengths(path[strides(path, STRIDE)])[-1])


def _shortest(scenario: Scenario, agent: Agent) -> float:
    """m along the best way of one of the scenario's agents, who has been given other ends."""
    agents = tuple(agent if other.name == agent.name else other for other in scenario.agents)
    return float(arc_lengths(best_way(replace(scenario, agents=agents), agent).corners)[-1])


def _jerk(path: Array) -> float | None:
    if len(path) < JERK_WINDOW:
        return None
    fitted = savgol_filter(path - path[0], JERK_WINDOW, 3, deriv=3, delta=STEP, axis=0)
    return float(length(fitted[JERK_WINDOW // 2 : -(JERK_WINDOW // 2)]).mean())


def _turning(heading: Array, path: Array) -> float | None:
    """From one extreme to the next, so that noise does not add up. One value all along a curve is a filler."""
    if np.ptp(heading) == 0 and _length(path) > length(path[-1] - path[0]) + WOBBLE:
        return None
    extremes = [step for sign in (1, -1) for step in find_peaks(sign * heading, prominence=WOBBLE)[0]]
    return float(np.abs(np.diff(heading[sorted([0, *extremes, len(heading) - 1])])).sum())
