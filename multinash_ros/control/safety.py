"""The last word on every command. It depends on no solver, and gives a reason whenever it steps in."""

from __future__ import annotations

import math

import numpy as np

from multinash_ros.basics.arrays import Array, direction, dot, length
from multinash_ros.control.command import Command
from multinash_ros.space.room import SCANNED
from multinash_ros.tracking.world import Estimate, World

TIMES = np.linspace(0.1, 2.0, 20)  # s; an escape is judged until a walker has gone by
HOLDING = 10  # of those, for which a command is taken to hold; then the robot goes straight on
BRAKING = 5  # of those, for things that stand still: lag and braking take less than 0.5 s
SKIN = 0.05  # m beyond touching a person
STOP = 4  # its place among the options
HAIR = 0.01  # m beyond touching a point of the scan
HEEDED = 1.5  # m by which someone must be able to come within reach
WORTHWHILE = 0.03  # m that an escape must gain


def guard(command: Command, world: World) -> Command:
    if world.trouble or world.robot is None:
        return Command(reason=world.trouble)
    if not (math.isfinite(command.linear) and math.isfinite(command.angular)):
        command = Command(reason="the planned command is not a number")
    scenario, robot, model = world.scenario, world.robot, world.scenario.robot.model

    # The command, the same more slowly and on the spot, a stop, and arcs at full speed.
    wishes = [(share * command.linear, command.angular) for share in (1.0, 0.5, 0.25, 0.0)] + [(0.0, 0.0)]
    wishes += [(scenario.robot.speed, turn) for turn in (0.0, -0.7, 0.7, -2.0, 2.0)]
    options = np.array([model.attainable(*wish) for wish in wishes])
    options /= np.maximum(options[:, :1] / world.speed_limit, 1)  # along the same arcs
    paths = _arcs(robot, options)

    # What each option would drive into. Whoever is already too near to something may still move away from it.
    blocked, room = np.full(len(options), "", object), scenario.room.bare
    ahead = length(paths[:, :BRAKING, None] - world.sight.points).min(axis=-1, initial=np.inf) - HAIR
    blocked[_too_near(ahead, model.radius)] = SCANNED
    ahead = room.free_space(paths[:, :BRAKING])
    if (hits := _too_near(ahead, model.radius)).any():
        blocked[hits] = room.nearest(paths[0, ahead[0].argmin()])
    gap, nearest = np.full((len(options), len(TIMES)), np.inf), ""
    courses = world.positions + TIMES[::3, None, None] * world.velocities
    near = length(courses - robot.position).min(axis=0) < HEEDED + TIMES[-1] * scenario.robot.speed
    for agent, person in world.some(near):
        touching, offset = model.radius + agent.model.radius + SKIN, person.position - robot.position
        if dot(offset, direction(robot.heading)) > 0.3 * length(offset):
            reaches = length(person.position - paths[:, :BRAKING]).min(axis=1) < touching
            blocked[reaches & (options[:, 0] > 0)] = agent.name
        gaps = length(person.ahead(TIMES) - paths) - touching
        gap, nearest = np.minimum(gap, gaps), agent.name if gaps[0].min() < gap[0].min() else nearest

    # Standing in a walker's way is no safer than driving, so the widest berth wins over a stop.
    allowed, berth = np.flatnonzero(blocked == ""), gap.min(axis=1)
    choice, widest = allowed[0], allowed[berth[allowed].argmax()]
    reason = f"too near to {blocked[0]}" if choice else command.reason
    if gap[choice, :HOLDING].min() < 0 and berth[widest] > berth[choice] + WORTHWHILE:
        choice = widest
        reason = f"getting out of the way of {nearest}" if options[widest, 0] else f"too near to {nearest}"
    linear, angular = options[choice].tolist()
    return Command(linear, angular, reason)


def _too_near(distances: Array, radius: float) -> Array:
    """For each option, from (options, times) distances to the nearest thing."""
    return np.asarray(distances.min(axis=1) < min(radius, distances[STOP, 0] - 1e-9))


def _arcs(robot: Estimate, options: Array) -> Array:
    """Positions (options, times, 2) under each held (linear, angular)."""
    step = TIMES[0]
    headings = robot.heading + options[:, 1:] * (np.minimum(TIMES, TIMES[HOLDING - 1]) - step / 2)
    return robot.position + np.cumsum(step * options[:, :1, None] * direction(headings), axis=1)
