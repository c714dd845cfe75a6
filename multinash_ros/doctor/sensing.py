"""What is wrong with localization, the map, the lidar and people trackers, and which of them could be used."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from multinash_ros.doctor.base import clocks_disagree
from multinash_ros.doctor.finding import NOTE, OK, PROBLEM, Finding, listed
from multinash_ros.doctor.survey import Input, Located, Survey
from multinash_ros.launching.nav2_arguments import LOCALIZE
from multinash_ros.ros.detections import BODIES, READERS
from multinash_ros.ros.frames import NO_ODOMETRY, NOT_LOCALIZED

SCAN, GRID, TF = "sensor_msgs/msg/LaserScan", "nav_msgs/msg/OccupancyGrid", "tf2_msgs/msg/TFMessage"


def sensing(survey: Survey) -> Iterator[Finding]:
    if survey.located:
        yield from _map(survey, survey.located)
        yield _localization(survey, survey.located)
    yield from _scan(survey, survey.scan)
    yield from _people(survey, survey.people)


def _map(survey: Survey, located: Located) -> Iterator[Finding]:
    topic, problem = located.map.topic, located.map.problem
    ends = [end for end in survey.publishers if end.topic == topic]
    if not problem:
        yield Finding(OK, f"the map has {located.free_area:.0f} m² of free floor")
        yield from (Finding(OK, f"a {kind} mask is in force") for kind in located.masks)
    elif not ends:
        yield Finding(PROBLEM, f"no map: {_unpublished(survey, topic, [GRID])}", f"{LOCALIZE}, in this namespace")
    elif not any(end.latched for end in ends):
        yield Finding(PROBLEM, f"{ends[0].node} does not latch {topic}", "publish it reliable and transient-local")
    else:
        yield Finding(PROBLEM, problem, f"see what {ends[0].node} logs")


def _localization(survey: Survey, located: Located) -> Finding:
    nodes = {end.node for end in survey.publishers if end.topic == located.tf}
    if located.problem.startswith(NO_ODOMETRY):
        text = located.problem if nodes else f"{NO_ODOMETRY}: {_unpublished(survey, located.tf, [TF])}"
        return Finding(PROBLEM, text, "check the namespace, and that the base is on and reaches the Raspberry Pi")
    if located.problem and clocks_disagree(survey):
        return Finding(PROBLEM, located.problem.partition(";")[0], "synchronise the clocks first, as said above")
    if located.problem.startswith(NOT_LOCALIZED) and "amcl" in nodes:
        remedy = "give it one with RViz's 2D Pose Estimate, while the lidar runs"
        return Finding(PROBLEM, f"{NOT_LOCALIZED}: AMCL has no initial pose", remedy)
    if located.problem.startswith(NOT_LOCALIZED):
        return Finding(PROBLEM, located.problem.partition(";")[0], f"{LOCALIZE}; either needs the lidar")
    if located.problem:
        return Finding(
            PROBLEM,
            located.problem,
            "see that the lidar, and AMCL or slam_toolbox, still run; a script's lifecycleShutdown() ends AMCL",
        )
    if located.place is None:
        return Finding(PROBLEM, "odometry does not arrive steadily", "look for a weak network")
    if located.conflict:
        return Finding(PROBLEM, f"the robot at {located.conflict}", "set the initial pose again, or move it")
    return Finding(OK, f"the robot is at ({located.place[0]:.2f}, {located.place[1]:.2f}), read from {located.tf}")


def _scan(survey: Survey, scan: Input | None) -> Iterator[Finding]:
    offered = _carrying(survey, [SCAN])
    if scan is None:
        if offered:
            yield Finding(NOTE, f"the lidar on {listed(offered)} is not used", f"set `scan_topic: {min(offered)}`")
    elif not scan.problem:
        yield Finding(OK, f"scans arrive on {scan.topic} at {scan.rate:.0f} Hz")
    elif not scan.silent:
        yield Finding(PROBLEM, scan.problem, "check the lidar's driver, and that robot_state_publisher runs")
    elif survey.base.docked:
        yield Finding(PROBLEM, "the lidar is asleep on the dock", "undock the robot, which wakes it")
    elif scan.topic in offered:
        yield Finding(PROBLEM, f"{scan.topic} is advertised, but silent", "the lidar sleeps on the dock: undock")
    else:
        yield Finding(
            PROBLEM, _unpublished(survey, scan.topic, [SCAN]), "start the lidar's driver, or set `scan_topic`"
        )


def _people(survey: Survey, people: Input | None) -> Iterator[Finding]:
    offered = _carrying(survey, READERS)
    if people is None:
        for topic in sorted(offered):
            remedy = f"set `people_topic: {topic}`" + ", and `people_subjects`" * (topic in _carrying(survey, BODIES))
            yield Finding(NOTE, f"{topic} may carry people, and is not used", remedy)
        if survey.spare_subjects:
            text = f"motion capture also tracks {listed(survey.spare_subjects)}, which the robot ignores"
            yield Finding(NOTE, text, "set `people_subjects` to a pattern for those that are people")
    elif not people.problem:
        yield Finding(OK, f"people are read from {people.topic}; {survey.strangers} in view")
    elif not people.silent:
        yield Finding(PROBLEM, people.problem, "mend the tracker, tf or `people_topic`")
    elif people.topic in offered:
        yield Finding(PROBLEM, f"{people.topic} is advertised, but silent", "a tracker must also report nobody")
    else:
        yield Finding(PROBLEM, _unpublished(survey, people.topic, READERS), "start the tracker, or set `people_topic`")


def _carrying(survey: Survey, types: Collection[str]) -> set[str]:
    return {end.topic for end in survey.publishers if end.type in types and "/multinash/" not in end.topic}


def _unpublished(survey: Survey, topic: str, types: Collection[str]) -> str:
    others = _carrying(survey, types)
    return f"nothing publishes {topic}" + (f", but there is {listed(others)}" if others else "")
