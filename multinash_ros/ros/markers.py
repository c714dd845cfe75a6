"""The scene for RViz: the room and its map, everyone in it, the route, and the modes weighted by belief."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, Vector3
from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from multinash_ros.basics.arrays import POSITION, direction
from multinash_ros.control.trials import Status
from multinash_ros.encounter.search import ScenarioModes
from multinash_ros.inference.belief import Belief
from multinash_ros.ros import topics
from multinash_ros.ros.node import StageNode
from multinash_ros.scenario.scenario import Agent, Scenario
from multinash_ros.space.features import END, START
from multinash_ros.space.floor_map import FloorMap
from multinash_ros.space.room import Room, Scanned
from multinash_ros.tracking.world import Estimate, World

Colour = tuple[float, float, float]
ROBOT, PERSON, ROOM, TEXT = (0.2, 0.6, 1.0), (1.0, 0.6, 0.1), (0.6, 0.6, 0.6), (1.0, 1.0, 1.0)
OTHER, THING = (0.75, 0.7, 0.55), (0.8, 0.3, 0.7)  # a person who is not in the cast, and what the lidar adds
FORBIDDEN = (0.9, 0.2, 0.2)
POINTS = 30  # along a mode
FREE, OCCUPIED = np.int8(0), np.int8(100)


def scene(
    node: StageNode, world: World, modes: ScenarioModes | None, belief: Belief, status: Status | None
) -> MarkerArray:
    groups = {
        "room": _room(node.scenario),
        "scanned": _scanned(world.scenario.room.scanned),
        "forbidden": _forbidden(world.scenario.room),
        "agents": _agents(world),
        "others": _others(world),
        "modes": _modes(modes, belief) if modes else (),
        "trip": _trip(status, world) if status else (),
    }
    header = topics.header(node)
    markers = [Marker(header=header, action=Marker.DELETEALL)]
    for group, members in groups.items():
        for number, marker in enumerate(members):
            marker.header, marker.ns, marker.id = header, group, number
            markers.append(marker)
    return MarkerArray(markers=markers)


def map_message(node: StageNode, floor: FloorMap) -> OccupancyGrid:
    """Apart from the scene, since a building is too large to send again and again."""
    grid = OccupancyGrid(header=topics.header(node), data=array("b", np.where(floor.free, FREE, OCCUPIED).tobytes()))
    grid.info.resolution, (grid.info.height, grid.info.width) = floor.resolution, floor.shape
    grid.info.origin.position = _point(floor.origin, 0.0)
    return grid


def _room(scenario: Scenario) -> Iterator[Marker]:
    yield from (_cylinder(obstacle.center, obstacle.radius, 0.5, ROOM) for obstacle in scenario.room.obstacles)
    yield from (_line(wall, 0.06, ROOM) for wall in scenario.room.walls)
    yield from (_line([*corners, corners[0]], 0.06, ROOM) for corners in scenario.room.solids.values())
    yield from (_line(edge, 0.02, ROOM) for edge in scenario.room.edges)


def _forbidden(room: Room) -> Iterator[Marker]:
    """Keep-out zones, and the places of bumps and cliffs."""
    if room.keepout:
        ends = np.stack([room.keepout.outline[:, START], room.keepout.outline[:, END]], axis=1)
        outline = _line(ends.reshape(-1, 2), 0.03, FORBIDDEN)
        outline.type = Marker.LINE_LIST
        yield outline
    yield from (_cylinder(hazard.center, hazard.radius, 0.05, FORBIDDEN) for hazard in room.hazards)


def _scanned(discs: Scanned) -> Iterator[Marker]:
    """A marker for each size, since there may be thousands."""
    widths = [round(2 * radius, 1) for *_, radius in discs]
    for width in sorted(set(widths)):
        points = [_point(disc, 0.1) for disc, own in zip(discs, widths) if own == width]
        scale = Vector3(x=width, y=width, z=width)
        yield Marker(type=Marker.SPHERE_LIST, points=points, scale=scale, color=_rgba(THING, 0.8))


def _agents(world: World) -> Iterator[Marker]:
    """The game's players."""
    scenario = world.scenario
    if robot := world.robot:
        yield _cylinder(robot.position, scenario.robot.model.radius, 0.35, ROBOT)
        yield _line([robot.position, robot.position + 0.4 * direction(robot.heading)], 0.04, TEXT)
    for agent, person in zip(scenario.people, world.among(scenario)):
        if person:
            yield from _person(agent, person, PERSON)


def _others(world: World) -> Iterator[Marker]:
    for name, person in world.people.items():
        if name not in world.scenario.names:
            yield from _person(world.scenario.person(name), person, OTHER)


def _person(agent: Agent, person: Estimate, colour: Colour) -> Iterator[Marker]:
    yield _cylinder(person.position, agent.model.radius, 1.7, colour)
    yield _text(person.position, 1.9, agent.name)
    if person.speed:
        yield _line(person.ahead(np.array([0.0, 1.0])), 0.03, colour)


def _modes(modes: ScenarioModes, belief: Belief) -> Iterator[Marker]:
    for mode in modes:
        weight = belief.modes.get(mode.label, 1 / len(modes))
        paths = mode.states[:: max(1, len(mode.states) // POINTS), :, POSITION].swapaxes(0, 1)
        for n, path in enumerate(paths):
            yield _line(path, 0.01 + 0.07 * weight, PERSON if n else ROBOT, 0.15 + 0.85 * weight)
        yield _text(paths[0, len(paths[0]) // 2], 0.2, f"{mode.label} {weight:.0%}")


def _trip(status: Status, world: World) -> Iterator[Marker]:
    if status.running and status.trip.route and world.robot:
        yield _line([world.robot.position, *status.trip.route], 0.02, TEXT)
    yield from (_cylinder(target, 0.1, 0.02, ROBOT) for target in status.trip.targets)
    yield _text(status.trip.goal, 0.5, status.reason or "driving")


def _cylinder(centre: Any, radius: float, height: float, colour: Colour) -> Marker:
    width = 2 * max(radius, 0.05)
    marker = Marker(type=Marker.CYLINDER, scale=Vector3(x=width, y=width, z=height), color=_rgba(colour, 0.8))
    marker.pose.position = _point(centre, height / 2)
    return marker


def _line(points: Iterable, width: float, colour: Colour, alpha: float = 1.0) -> Marker:
    corners = [_point(point, 0.01) for point in points]
    return Marker(type=Marker.LINE_STRIP, points=corners, scale=Vector3(x=width), color=_rgba(colour, alpha))


def _text(place: Any, height: float, text: str) -> Marker:
    marker = Marker(type=Marker.TEXT_VIEW_FACING, text=text, scale=Vector3(z=0.15), color=_rgba(TEXT, 1.0))
    marker.pose.position = _point(place, height)
    return marker


def _point(place: Sequence[float], height: float) -> Point:
    return Point(x=float(place[0]), y=float(place[1]), z=height)


def _rgba(colour: Colour, alpha: float) -> ColorRGBA:
    return ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=alpha)
