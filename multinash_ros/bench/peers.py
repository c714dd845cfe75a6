"""Other people's methods, from navground: ORCA as a robot, and a pedestrian who reacts."""

from __future__ import annotations

from typing import Any

import numpy as np
from navground import core

from multinash_ros.basics.arrays import Array, length
from multinash_ros.control.command import ARRIVED, Command
from multinash_ros.control.planner import ControlSettings
from multinash_ros.encounter.references import best_way
from multinash_ros.scenario.models import TurtleBot4
from multinash_ros.scenario.scenario import Agent, Scenario
from multinash_ros.sim.base import Base
from multinash_ros.space.features import END, RADIUS, START
from multinash_ros.space.room import Room
from multinash_ros.tracking.tracker import Tracker, TrackingSettings


class Orca:
    """Steps like a `Navigator`, and sees through the same tracker. It heads for the corners of our route."""

    def __init__(self, scenario: Scenario) -> None:
        base, self._scenario = TurtleBot4(), scenario
        wheels = core.kinematics.TwoWheelsDifferentialDriveKinematics(base.max_speed, 2 * base.half_axle, base.max_turn)
        self._behaviour = _behaviour("ORCA", scenario.robot, scenario.room, wheels)
        self._tracker = Tracker(scenario, TrackingSettings())
        self.observe = self._tracker.observe
        self._corners = list(best_way(scenario, scenario.robot).corners[1:])

    def step(self, t: float) -> Command:
        world, scenario = self._tracker.world(t), self._scenario
        if world.robot is None:
            return Command()
        if length(scenario.robot.route[-1] - world.robot.position) < ControlSettings().goal_tolerance:
            return Command(reason=ARRIVED)
        while len(self._corners) > 1 and length(self._corners[0] - world.robot.position) < 0.3:
            self._corners.pop(0)
        self._behaviour.target = core.Target.Point(self._corners[0], 0.03)
        # ORCA's margin would also hold for walls, and close the doorway; so it is the people who are made wider.
        width = scenario.clearance - scenario.robot.model.radius
        self._behaviour.pose = core.Pose2(world.robot.position, world.robot.heading)
        self._behaviour.environment_state.neighbors = [
            core.Neighbor(person.position, width, person.velocity) for person in world.people.values()
        ]
        twist = self._behaviour.compute_cmd(0.1, core.Frame.relative)
        self._behaviour.actuate(twist, 0.1)
        return Command(float(twist.velocity[0]), float(twist.angular_speed))


class Reactive:
    """A pedestrian by navground's human-like behaviour, who steers around the robot and the walls."""

    def __init__(self, agent: Agent, scenario: Scenario) -> None:
        legs = core.kinematics.OmnidirectionalKinematics(agent.speed, 6.0)
        self._behaviour = _behaviour("HL", agent, scenario.room.for_people, legs)
        self._robot_radius = scenario.robot.model.radius
        self._behaviour.pose = core.Pose2(np.array(agent.start), 0.0)

    def advance(self, time: float, dt: float, robot: Base) -> Array:
        if dt:
            neighbour = core.Neighbor(robot.position, self._robot_radius + 0.1, robot.velocity)
            self._behaviour.environment_state.neighbors = [neighbour]
            self._behaviour.actuate(self._behaviour.compute_cmd(dt), dt)
        return np.array(self._behaviour.position, float)


def _behaviour(kind: str, agent: Agent, room: Room, kinematics: Any) -> Any:
    behaviour: Any = core.Behavior.make_type(kind)
    behaviour.kinematics, behaviour.radius, behaviour.optimal_speed = kinematics, agent.model.radius, agent.speed
    behaviour.safety_margin, behaviour.horizon, behaviour.rotation_tau = 0.05, 10.0, 0.3
    behaviour.target = core.Target.Point(np.array(agent.route[-1]), 0.03)
    rows, known = room.features.rows, behaviour.environment_state
    is_disc = (rows[:, START] == rows[:, END]).all(axis=1)
    known.line_obstacles = [core.LineSegment(row[START], row[END]) for row in rows[~is_disc]]
    known.static_obstacles = [core.Disc(row[START], row[RADIUS]) for row in rows[is_disc]]
    return behaviour
