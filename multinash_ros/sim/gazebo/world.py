"""From a scenario to a world in SDF. Only numbers and validated agent names go into the templates."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import starmap
from pathlib import Path
from string import Template
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
from scipy.spatial import cKDTree

from multinash_ros.basics.arrays import HEADING, Array, Point, as_point, direction, length, resampled
from multinash_ros.basics.errors import InputError
from multinash_ros.basics.placement import Placement
from multinash_ros.encounter.game import ScenarioGame
from multinash_ros.encounter.references import best_way
from multinash_ros.scenario.models import Person, TurtleBot4
from multinash_ros.scenario.scenario import Scenario
from multinash_ros.sim import lidar
from multinash_ros.sim.gazebo import turtlebot4
from multinash_ros.sim.gazebo.figures import HIDDEN, STANDING, figure_names
from multinash_ros.sim.gazebo.names import (
    LIDAR_FRAME,
    LIDAR_HEIGHT,
    SCAN,
    WHEEL_ODOMETRY,
    WORLD,
    model_name,
    odometry_topic,
    velocity_topic,
)
from multinash_ros.sim.gazebo.release import Release
from multinash_ros.space.features import END, FEATURE_SIZE, RADIUS, START, segments
from multinash_ros.space.room import Box, Segment

STEP = 0.01  # s; every step is a message on /clock, which each node has to read
FIXTURE_HEIGHT, PAINT_HEIGHT = 1.0, 0.002  # m
LINE_WIDTH = 0.02  # m; a scenario's walls have no thickness
GOAL_RADIUS, LEAST_RADIUS = 0.1, 0.05  # m
MOST_PIECES = 500  # of the outline; twice as many take a third of a core
AXLE_HEIGHT = 0.036  # m, where the robot's model has its origin
AGENT_RATE, FIGURE_RATE = 50, 20  # Hz of poses
ORANGE, SAND, BLACK = "0.9 0.45 0.1", "0.75 0.7 0.55", "0.15 0.15 0.15"

Part = tuple[str, dict[str, Any]]  # a template's name, and its values; a list among them holds further parts


class Setup(NamedTuple):
    """What a world holds besides the scenario."""

    official: bool = False  # the robot is left for the TurtleBot 4 packages to spawn
    lidar: bool = False
    crowd: str = ""  # as the parameter


def start_poses(scenario: Scenario) -> dict[str, Placement]:
    headings = ScenarioGame.of(scenario).start[:, HEADING].tolist()
    return {agent.name: Placement(*agent.start, heading) for agent, heading in zip(scenario.agents, headings)}


def world_sdf(scenario: Scenario, release: Release, templates: Path, setup: Setup) -> str:
    if not isinstance(scenario.robot.model, TurtleBot4):
        raise InputError(
            f"the robot in Gazebo is a TurtleBot 4, but {scenario.robot.name} is a {scenario.robot.model.name}; "
            "give it `model: turtlebot4`, or use sim.launch.py"
        )

    def filled(template: str, values: dict[str, Any]) -> str:
        text = Template((templates / f"{template}.sdf").read_text(encoding="utf-8"))
        inner = {key: "".join(starmap(filled, parts)) for key, parts in values.items() if isinstance(parts, list)}
        return text.substitute(values | inner, **vars(release))

    step = turtlebot4.STEP if setup.official else STEP
    sdf = ElementTree.fromstring(filled("world", {"name": WORLD, "step": step}))
    robot = [_dock_namesake(scenario)] if setup.official else _robot(scenario, setup.lidar)
    parts = [*_room(scenario), *robot, *_people(scenario), *_figures(scenario, setup.crowd)]
    sdf[0].extend(ElementTree.fromstring(filled(*part)) for part in parts)
    ElementTree.indent(sdf)
    return ElementTree.tostring(sdf, encoding="unicode")


def _room(scenario: Scenario) -> Iterator[Part]:
    room = scenario.room
    for n, obstacle in enumerate(room.obstacles, 1):
        yield "fixture", _disc(f"obstacle_{n}", obstacle.center, obstacle.radius, FIXTURE_HEIGHT)
    for n, wall in enumerate(room.walls, 1):
        yield "fixture", _line(f"wall_{n}", wall, FIXTURE_HEIGHT)
    for n, box in enumerate(room.boxes, 1):
        yield "fixture", _box(f"box_{n}", box, FIXTURE_HEIGHT)
    if room.polygons or room.map:
        yield "outline", {"pieces": [_piece(f"piece_{n}", row) for n, row in enumerate(_outline(scenario), 1)]}
    for n, edge in enumerate(room.edges, 1):  # people may cross it
        yield "marking", _line(f"arena_{n}", edge, PAINT_HEIGHT)
    yield "marking", _disc("goal", scenario.robot.route[-1], GOAL_RADIUS, PAINT_HEIGHT)


def _outline(scenario: Scenario) -> Array:
    """The features of the polygons and the map that are nearest to the agents' ways."""
    room = scenario.room
    sides = [segments(corners, closed=True) for corners in room.polygons]
    rows = np.vstack([*sides, room.map.outline[0] if room.map else np.empty((0, FEATURE_SIZE))])
    ways = cKDTree(np.vstack([resampled(best_way(scenario, agent).corners, 0.2) for agent in scenario.agents]))
    # No part of a feature is nearer than this, so a long wall that passes close by is never left out.
    distances = ways.query((rows[:, START] + rows[:, END]) / 2)[0] - length(rows[:, END] - rows[:, START]) / 2
    return rows[np.argsort(distances)[:MOST_PIECES]]


def _piece(name: str, feature: Array) -> Part:
    ends = as_point(feature[START]), as_point(feature[END])
    return "piece", _line(name, ends, FIXTURE_HEIGHT, max(LINE_WIDTH, 2 * feature[RADIUS]))


def _robot(scenario: Scenario, with_lidar: bool) -> Iterator[Part]:
    base = TurtleBot4()
    size = {"radius": base.radius, "half_axle": base.half_axle, "axle": 2 * base.half_axle}
    places = lidar.MOUNT[:2] + lidar.SELF * direction(lidar.STANDOFFS)
    parts = [
        _column("base", (0, 0), base.radius, (-0.005, 0.11), BLACK),
        *(_column(f"standoff_{n}", at, lidar.SELF * lidar.SHADOW, (0.11, 0.3), BLACK) for n, at in enumerate(places)),
        _column("plate", (0, 0), base.radius, (0.3, 0.315), BLACK),
    ]
    if with_lidar:
        parts.append(_lidar())
        yield "sensors", {}
    yield "robot", _agent(scenario, scenario.robot.name) | size | {"wheel_topic": f"/{WHEEL_ODOMETRY}", "parts": parts}


def _lidar() -> Part:
    mount = lidar.MOUNT._asdict() | {"z": LIDAR_HEIGHT - AXLE_HEIGHT, "frame": LIDAR_FRAME, "topic": f"/{SCAN}"}
    rays = {"rays": lidar.RAYS, "first": lidar.ANGLE_MIN, "last": lidar.ANGLE_MIN + (lidar.RAYS - 1) * lidar.INCREMENT}
    return "lidar", mount | rays | {"rate": 1 / lidar.PERIOD, "reach": lidar.RANGE, "noise": lidar.NOISE}


def _dock_namesake(scenario: Scenario) -> Part:
    """The official launch file always puts a dock in the robot's way, but Gazebo refuses a name that is taken."""
    return "marking", _disc(turtlebot4.DOCK, scenario.robot.start, LEAST_RADIUS, PAINT_HEIGHT)


def _people(scenario: Scenario) -> Iterator[Part]:
    for n, person in enumerate(scenario.people):
        # People do not avoid each other, so each gets a collision bit of their own and passes through the rest.
        radius = max(person.model.radius, LEAST_RADIUS)
        parts = [("bulk", {"radius": radius, "bitmask": 1 << n}), *_body(radius, ORANGE)]
        yield "person", _agent(scenario, person.name) | {"z": STANDING, "rate": AGENT_RATE, "parts": parts}


def _figures(scenario: Scenario, crowd: str) -> Iterator[Part]:
    """Nothing collides with them: they pass through the floor, and a recorded person would shove the robot along."""
    place = Placement(*scenario.robot.start)._asdict() | {"z": HIDDEN}
    for name in figure_names(crowd):
        yield "person", {"name": name, "rate": FIGURE_RATE, "parts": _body(Person.radius, SAND)} | place | _topics(name)


def _body(radius: float, colour: str) -> list[Part]:
    """A trunk, on legs that stay in a short stride."""
    legs = enumerate(lidar.legs(np.zeros(2), 0.0, lidar.STEP / 6))
    trunk = _column("trunk", (0, 0), radius, (0, STANDING), colour)
    return [trunk, *(_column(f"leg_{n}", (x, y), size, (-STANDING, 0), colour) for n, (x, y, size) in legs)]


def _agent(scenario: Scenario, name: str) -> dict[str, Any]:
    return {"name": model_name(scenario, name), **start_poses(scenario)[name]._asdict(), **_topics(name)}


def _topics(name: str) -> dict[str, str]:
    return {"odometry_topic": f"/{odometry_topic(name)}", "velocity_topic": f"/{velocity_topic(name)}"}


def _column(name: str, center: Point, radius: float, heights: tuple[float, float], colour: str) -> Part:
    bottom, top = heights
    return "column", _disc(name, center, radius, top - bottom) | {"z": (bottom + top) / 2, "colour": colour}


def _disc(name: str, center: Point, radius: float, height: float) -> dict[str, Any]:
    shape = f"<cylinder><radius>{radius}</radius><length>{height}</length></cylinder>"
    return {"name": name, "x": center[0], "y": center[1], "z": height / 2, "yaw": 0, "shape": shape}


def _line(name: str, ends: Segment, height: float, width: float = LINE_WIDTH) -> dict[str, Any]:
    (x0, y0), (x1, y1) = ends
    box = Box(((x0 + x1) / 2, (y0 + y1) / 2), (math.dist(*ends), width), math.atan2(y1 - y0, x1 - x0))
    return _box(name, box, height)


def _box(name: str, box: Box, height: float) -> dict[str, Any]:
    (x, y), shape = box.center, f"<box><size>{box.size[0]} {box.size[1]} {height}</size></box>"
    return {"name": name, "x": x, "y": y, "z": height / 2, "yaw": box.heading, "shape": shape}
