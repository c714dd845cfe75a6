"""What is wrong with a lab's graph, in plain words, and how to mend it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from multinash_ros.basics.arrays import POSITION, length
from multinash_ros.doctor.base import CLOCK_OFFSET, base, clock_offset
from multinash_ros.doctor.finding import NOTE, OK, PROBLEM, Finding, listed
from multinash_ros.doctor.sensing import sensing
from multinash_ros.doctor.survey import Sample, Survey
from multinash_ros.ros.sources import DRIVERS, TYPES, PoseSource
from multinash_ros.scenario.scenario import Agent, Scenario

SLOW = 15.0  # Hz
FAR = 50.0  # m from an agent's start, which no lab spans
DELAY = 0.1  # s
OWN_NODES = ("mpc_planner", "observer", "rosbag2_recorder")  # listen to cmd_vel, and are no base
NAV2 = ("bt_navigator", "controller_server", "velocity_smoother", "behavior_server", "collision_monitor")
DRIVING = ("cmd_vel", "cmd_vel_nav", "goal_pose")


def findings(survey: Survey, scenario: Scenario) -> list[Finding]:
    tracked = (agent for agent in scenario.agents if agent.name in survey.sources)
    poses = (finding for agent in tracked for finding in _poses(survey, scenario, agent))
    return [*_commands(survey), *_nav2(survey), *base(survey), *poses, *sensing(survey)]


def _commands(survey: Survey) -> Iterator[Finding]:
    listeners = [end for end in survey.subscribers if end.node not in OWN_NODES and end.topic.endswith("/cmd_vel")]
    # ROS hides a name with a part that begins with _. A TurtleBot 4 keeps its base's own topics in /_do_not_use.
    public = sorted({end.topic for end in listeners if "/_" not in end.topic}, key=lambda topic: (len(topic), topic))
    bases = [end for end in listeners if end.topic == survey.cmd_vel]
    matching = [end for end in bases if end.type == survey.cmd_vel_type]
    if not listeners:
        yield Finding(PROBLEM, f"nothing subscribes to {survey.cmd_vel}", _discovery(survey.environment))
    elif not bases and not public:
        yield Finding(
            PROBLEM,
            f"nothing subscribes to {survey.cmd_vel}; the base is there, but only under its private names",
            "restart turtlebot4.service on the Raspberry Pi, whose create3_republisher passes commands on",
        )
    elif not bases:
        namespace = public[0].removesuffix("/cmd_vel") or "/"
        yield Finding(
            PROBLEM,
            f"nothing subscribes to {survey.cmd_vel}, but something does to {listed(public)}",
            f"give --namespace {namespace} here, and namespace:={namespace} to the launch file",
        )
    elif not matching:
        theirs, ours = _short(bases[0].type), _short(survey.cmd_vel_type)
        text = f"{bases[0].node} takes {theirs} on {survey.cmd_vel}, and would ignore our {ours}"
        yield Finding(PROBLEM, text, f"set `cmd_vel_type: {theirs}`")
    elif all(end.latched for end in matching):
        text = f"{matching[0].node} asks for transient-local QoS on {survey.cmd_vel}, and commands are volatile"
        yield Finding(PROBLEM, text, "make that subscription volatile")
    else:
        yield Finding(OK, f"{matching[0].node} takes {_short(survey.cmd_vel_type)} on {survey.cmd_vel}")


def _nav2(survey: Survey) -> Iterator[Finding]:
    namespace = survey.cmd_vel.removesuffix("cmd_vel")
    ends = [*survey.publishers, *survey.subscribers]
    if nodes := [end.node for end in ends if end.node in NAV2 and end.topic.removeprefix(namespace) in DRIVING]:
        text = f"Nav2 runs beside us ({listed(nodes)}), so one goal would start two drivers"
        yield Finding(PROBLEM, text, "end nav2.launch.py, and keep only localization.launch.py or slam.launch.py")


def _discovery(environment: Mapping[str, str]) -> str:
    server, domain = environment.get("ROS_DISCOVERY_SERVER"), environment.get("ROS_DOMAIN_ID") or "0"
    reach = environment.get("ROS_AUTOMATIC_DISCOVERY_RANGE")
    steps = [f"switch the robot on, and check that its ROS_DOMAIN_ID is {domain}, as in this shell"]
    if environment.get("ROS_LOCALHOST_ONLY") == "1":
        steps.append("unset ROS_LOCALHOST_ONLY, which hides every other host")
    if reach in ("LOCALHOST", "OFF"):
        steps.append(f"unset ROS_AUTOMATIC_DISCOVERY_RANGE, since {reach} hides every other host")
    if not server:
        steps.append("if the robot uses a discovery server, set ROS_DISCOVERY_SERVER to it")
    elif environment.get("ROS_SUPER_CLIENT", "").lower() in ("true", "1"):
        steps.append(f"check that the robot uses the discovery server {server}, and that it runs")
    else:
        steps.append(f"set ROS_SUPER_CLIENT=true, without which the discovery server {server} shows only a part")
    return "; ".join(steps)


def _poses(survey: Survey, scenario: Scenario, agent: Agent) -> Iterator[Finding]:
    source, samples = survey.sources[agent.name], survey.samples.get(agent.name, [])
    valid = [sample for sample in samples if np.isfinite(sample.pose).all()]
    level = NOTE if agent.optional else PROBLEM
    if not samples:
        yield Finding(level, *_silence(survey, agent.name, source))
    elif not valid:
        yield Finding(level, f"the poses of {agent.name} are all zero or NaN", "bring its markers into view")
    else:
        wrong = [*_timing(agent.name, valid), *_place(scenario, agent, source, valid)]
        x, y, _ = valid[-1].pose
        if all(finding.level != PROBLEM for finding in wrong):
            yield Finding(OK, f"{agent.name} is at ({x:.2f}, {y:.2f}), read from {source.topic}")
        yield from wrong


def _silence(survey: Survey, agent: str, source: PoseSource) -> tuple[str, str]:
    types = {end.type for end in survey.publishers if end.topic == source.topic}
    if types and TYPES[source.type] not in types:
        found = min(types)
        remedy = f"set `poses.{agent}.type: {_short(found)}`" if found in TYPES.values() else "update the driver"
        return f"{source.topic} carries {found}, not {source.type}", remedy
    if survey.frames and source.type == "TFMessage":
        text = f"{source.topic} has no frame {source.subject}, but {listed(survey.frames)}"
        return text, f"set `poses.{agent}.subject` to one of them"
    if types:
        return f"{source.topic} is advertised, but silent", f"bring the markers of {source.subject} into view"
    others = {end.topic for end in survey.publishers if end.type in TYPES.values()}
    if not others:
        return f"nothing publishes {source.topic}, nor any other pose", "start the driver, in this ROS_DOMAIN_ID"
    drivers = [name for name, (topic, _) in DRIVERS.items() if topic.format(subject=source.subject) in others]
    remedy = f"set `poses.{agent}.subject`, or `poses.{agent}.topic`"
    if drivers and drivers[0] != "tf":
        remedy = f"set `poses.driver: {drivers[0]}`"
    return f"nothing publishes {source.topic}; there are poses on {listed(others)}", remedy


def _timing(agent: str, samples: list[Sample]) -> Iterator[Finding]:
    rate = (len(samples) - 1) / max(samples[-1].arrival - samples[0].arrival, 1e-3)
    if rate < SLOW:
        remedy = f"raise the driver's rate to {SLOW:.0f} Hz or more, and look for occlusions and a weak network"
        yield Finding(PROBLEM, f"the poses of {agent} arrive at only {rate:.0f} Hz", remedy)
    offset = float(np.median([sample.stamp - sample.arrival for sample in samples]))
    if abs(offset) > CLOCK_OFFSET:
        remedy = "the nodes go by arrival, but a recording is easier to read with the clocks set by NTP"
        yield Finding(NOTE, f"the stamps of {agent} are {clock_offset(offset)}", remedy)
    elif offset < -DELAY:
        remedy = "the nodes carry them forward by that much; if it is the clocks that differ, set them by NTP"
        yield Finding(NOTE, f"the poses of {agent} arrive {-offset:.1f} s after their stamps", remedy)


def _place(scenario: Scenario, agent: Agent, source: PoseSource, samples: list[Sample]) -> Iterator[Finding]:
    position = np.array(samples[-1].pose[POSITION])
    where = f"{agent.name} is at ({position[0]:.2f}, {position[1]:.2f})"
    if length(position - agent.start) > FAR and source.scale > 0.001:
        yield Finding(PROBLEM, f"{where}, which looks like millimetres", "set `poses.scale: 0.001`")
    elif agent is scenario.robot and not scenario.room.in_arena(position):
        yield Finding(
            PROBLEM, f"{where}, outside the arena", "move it in, or mend the arena or `poses.origin_x` and _y"
        )
    elif agent is scenario.robot and scenario.room.free_space(position) < 0:
        yield Finding(
            PROBLEM, f"{where}, inside an obstacle, or where the map is not free", "move it, or mend the scenario"
        )


def _short(message_type: str) -> str:
    return message_type.rpartition("/")[2]
