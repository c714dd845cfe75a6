"""What the launch files turtlebot4 and stock take and start, as plain values. Needs no ROS to import."""

from __future__ import annotations

import difflib
import posixpath
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from multinash_ros.basics.errors import InputError
from multinash_ros.basics.files import expanded
from multinash_ros.basics.settings import suggestion
from multinash_ros.launching.nav2_arguments import UNUSED
from multinash_ros.launching.parameter_file import DRIVER, ParameterFile, lab_parameters, stock_parameters
from multinash_ros.ros.parameters import STAGES, node_settings
from multinash_ros.ros.sources import common_source, is_ros_name
from multinash_ros.scenario.file import load_scenario

PACKAGE, VICON_PORT = "multinash_ros", 801
MOST_RESPAWNS, BAD_INPUT = 5, 2  # of one node in a launch; and its exit code
FLAG = ("true", "false")
SWITCH = (*FLAG, "True", "False")  # Nav2's are written either way
LOG_LEVELS = ("debug", "info", "warn", "error", "fatal")
SIMULATED_TIME = {"use_sim_time": True}
OURS = "(cmd_vel|goal_pose|multinash/.*)"
THE_BASES = "((wheel|kidnap|dock)_status|hazard_detection|battery_state)"
OWN_TF = ("-r", "/tf:=tf", "-r", "/tf_static:=tf_static")  # a TurtleBot 4 keeps both in its namespace


@dataclass(frozen=True)
class Argument:
    default: str | None  # None: it must be given
    help: str
    choices: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Program:
    """A node; or, without a package, a command."""

    package: str | None
    executable: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    ros_arguments: Sequence[str] = ()
    arguments: Sequence[str] = ()
    essential: bool = True  # when it exits, so does all the rest
    respawns: bool = False  # unless it can be started again


_COMMON = {
    "params_file": Argument("", "Parameters, as in config/params.yaml; `paper` for the method as published"),
    "rviz": Argument("false", "Show the scene in RViz", FLAG),
}
TURTLEBOT4_ARGUMENTS = _COMMON | {
    "scenario": Argument(None, "A file, or a bundled name"),
    "namespace": Argument("", "The robot's"),
    "vicon_host": Argument("", "Start vicon_bridge for this HOST or HOST:PORT"),
    "subjects": Argument("", "Motion capture's names where they are not the agents': robot=tb4,human=cap"),
    "record": Argument("", "Record a bag into this new folder"),
    "nodes": Argument(",".join(STAGES), "Those that run on this host, or none"),
    "use_sim_time": Argument("false", "Keep time by /clock", SWITCH),
    "use_respawn": Argument("true", "Start a node again that has exited, instead of ending the launch", SWITCH),
    "log_level": Argument("info", "The nodes'", LOG_LEVELS),
}
STOCK_ARGUMENTS = _COMMON | {
    "people_topic": Argument("", "A people tracker's topic, to use besides the lidar"),
    "scenario": Argument("", "A file with an arena, obstacles that the lidar misses, or a route"),
    "keepout_mask": Argument("", "The YAML file of a Nav2 mask of where the robot must not drive"),
    "speed_mask": Argument("", "The YAML file of a Nav2 mask of where it must slow down"),
    **{
        name: TURTLEBOT4_ARGUMENTS[name]
        for name in ("namespace", "record", "nodes", "use_sim_time", "use_respawn", "log_level")
    },
}


def turtlebot4_programs(given: Mapping[str, str], share: Path) -> list[Program]:
    file, agents = ParameterFile(given["params_file"]), load_scenario(given["scenario"]).names
    values = {node: lab_parameters(node, file, given["scenario"], agents, given["subjects"]) for node in STAGES}
    programs = _beside_a_robot(given, share, values)
    if host := given["vicon_host"]:
        address = host if ":" in host else f"{host}:{VICON_PORT}"
        parameters = file.of(DRIVER) | {"host_name": address}
        programs.append(Program(DRIVER, DRIVER, parameters, respawns=_is_on(given["use_respawn"])))
    return programs


def stock_programs(given: Mapping[str, str], share: Path) -> list[Program]:
    file = ParameterFile(given["params_file"])
    chosen = {name: given[name] for name in ("scenario", "people_topic", "keepout_mask", "speed_mask")}
    return _beside_a_robot(given, share, {node: stock_parameters(node, file, chosen) for node in STAGES})


def _beside_a_robot(given: Mapping[str, str], share: Path, values: Mapping[str, Mapping[str, Any]]) -> list[Program]:
    """The chosen nodes, each with its `values`, and any recorder and RViz."""
    if _is_on(given["use_sim_time"]):
        values = {node: {**parameters, **SIMULATED_TIME} for node, parameters in values.items()}
    names = ["-r", f"__ns:={absolute_namespace(given['namespace'])}"]
    planner = values["mpc_planner"]
    node_settings(planner).masks()  # so that a bad one starts nothing
    nodes = [
        Program(PACKAGE, node, values[node], [*names, *_logging(given, node)], respawns=_is_on(given["use_respawn"]))
        for node in _chosen(given["nodes"])
    ]
    return nodes + _recorder(given, planner) + viewer(given, share, planner, names)


def successor(program: Program, exit_code: int, respawns: int) -> Program | None:
    """What is to take the place of a program that has exited, and has been started again so often before. It begins
    no trip by itself. Bad input would only fail again."""
    if not program.respawns or respawns >= MOST_RESPAWNS or (program.package == PACKAGE and exit_code == BAD_INPUT):
        return None
    return replace(
        program, parameters={name: value for name, value in program.parameters.items() if name != "autostart"}
    )


def _is_on(switch: str) -> bool:
    return switch.lower() == "true"


def _logging(given: Mapping[str, str], node: str) -> list[str]:
    """For the node's own logger, since `debug` for all of them floods the screen with rcl's lines."""
    logger = posixpath.join(absolute_namespace(given["namespace"]), node).strip("/").replace("/", ".")
    return [] if given["log_level"] == "info" else ["--log-level", f"{logger}:={given['log_level']}"]


def refuse_mistyped(given: Mapping[str, str], declared: Mapping[str, Argument]) -> None:
    """Only near misses, since a launch file that includes ours hands down its own arguments too."""
    for name in given.keys() - declared.keys() - UNUSED.keys():
        if close := difflib.get_close_matches(name, declared, n=1, cutoff=0.8):
            raise InputError(f"there is no launch argument {name!r}; did you mean {close[0]!r}?")


def absolute_namespace(namespace: str) -> str:
    if namespace.strip("/") and not is_ros_name(namespace.strip("/")):
        raise InputError(f"namespace is {namespace!r}, but each part takes a letter, then letters, digits and _")
    return "/" + namespace.strip("/")


def _chosen(nodes: str) -> list[str]:
    chosen = [] if nodes == "none" else list(dict.fromkeys(node.strip() for node in nodes.split(",")))
    for node in chosen:
        if node not in STAGES:
            raise InputError(f"nodes has {node!r}; {suggestion(node, [*STAGES, 'none'])}")
    return chosen


def _recorder(given: Mapping[str, str], parameters: Mapping[str, Any]) -> list[Program]:
    """Of all that the planner reads and says, if that is asked for."""
    if not given["record"]:
        return []
    if (folder := expanded(given["record"])).exists():
        raise InputError(f"{folder}: exists already; give record:= a new folder")
    settings, namespace = node_settings(parameters), absolute_namespace(given["namespace"])
    read = [source.topic for source in settings.sources(settings.loaded_scenario(), parameters).values()]
    read += [
        settings.scan_topic,
        settings.people_topic,
        "(tf|tf_static)" * settings.reads_tf,
        r"(map|\w+_filter_(mask|info))" * settings.by_tf,
    ]
    read += [common_source(parameters).topic_of(r"\w+")] if settings.people_subjects else []
    names = [*sorted(set(filter(None, read))), OURS, THE_BASES, "/diagnostics"]
    topics = [posixpath.join(namespace, name) for name in names]
    # A pattern, because the way to list topics differs between Humble and Kilted.
    clock = ["--use-sim-time"] if parameters.get("use_sim_time") else []
    arguments = ["bag", "record", *clock, "-o", str(folder), "-e", f"^({'|'.join(topics)})$"]
    return [Program(None, "ros2", arguments=arguments)]


def viewer(given: Mapping[str, str], share: Path, parameters: Mapping[str, Any], names: Sequence[str]) -> list[Program]:
    """RViz, if it is asked for, with the frame and the clock of a node that has these `parameters`."""
    if given["rviz"] != "true":
        return []
    settings, clock = node_settings(parameters), SIMULATED_TIME if parameters.get("use_sim_time") else {}
    layout, remaps = ("stock.rviz", OWN_TF) if settings.by_tf else ("multinash.rviz", ())
    arguments = ["-d", str(share / "config" / layout), "-f", settings.frame]
    return [Program("rviz2", "rviz2", clock, [*names, *remaps], arguments, essential=False)]
