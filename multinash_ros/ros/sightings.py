"""What only the planner sees, as it tells the other nodes, so that all call a stranger by one name. Needs no ROS."""

from __future__ import annotations

import json
from dataclasses import dataclass, field, replace

import numpy as np

from multinash_ros.basics.placement import Placement
from multinash_ros.scenario.scenario import Scenario
from multinash_ros.space.room import Obstacle, Scanned
from multinash_ros.tracking.world import Estimate, World

SIGHTINGS = "multinash/sightings"  # a private topic
DIGITS = 3


@dataclass(frozen=True)
class Sightings:
    stamp: float = 0.0  # on the planner's clock
    strangers: dict[str, Estimate] = field(default_factory=dict)  # in the trackers' frame, which does not jump
    cast: tuple[str, ...] = ()
    scanned: Scanned = ()  # in the scenario's
    hazards: tuple[Obstacle, ...] = ()  # likewise

    @staticmethod
    def of(world: World, written: Scenario, frame: Placement, stamp: float) -> Sightings:
        back = frame.inverse
        strangers = {name: person.placed(back) for name, person in world.people.items() if name not in written.names}
        room = world.scenario.room
        return Sightings(stamp, strangers, world.scenario.names[len(written.agents) :], room.scanned, room.hazards)

    def encoded(self) -> str:
        rows = {
            name: _rounded([*p.position, *p.velocity, p.heading, p.age, p.stood]) for name, p in self.strangers.items()
        }
        hazards = [(*hazard.center, hazard.radius) for hazard in self.hazards]
        room = {"scanned": _rounded(self.scanned), "hazards": hazards}
        return json.dumps({"stamp": self.stamp, "strangers": rows, "cast": self.cast} | room)

    @staticmethod
    def decoded(text: str) -> Sightings:
        fields = json.loads(text)
        strangers = {name: _estimate(*map(float, row)) for name, row in fields["strangers"].items()}
        scanned = tuple((float(x), float(y), float(radius)) for x, y, radius in fields["scanned"])
        hazards = tuple(Obstacle((float(x), float(y)), float(radius)) for x, y, radius in fields["hazards"])
        return Sightings(float(fields["stamp"]), strangers, tuple(map(str, fields["cast"])), scanned, hazards)

    def joined(self, world: World, frame: Placement, age: float) -> World:
        """Another node's world, `age` s later."""
        if world.robot is None or not (self.strangers or self.cast or self.scanned or self.hazards):
            return world
        strangers = {
            name: replace(person, position=person.position + age * person.velocity, age=person.age + age).placed(frame)
            for name, person in self.strangers.items()
        }
        room = world.scenario.room.with_hazards(self.hazards).with_scanned(self.scanned)
        scenario = world.scenario.joined_by(self.cast, room)
        return replace(world, scenario=scenario, people={**world.people, **strangers})


def _rounded(numbers: list[float] | Scanned) -> list:
    return np.round(numbers, DIGITS).tolist()


def _estimate(x: float, y: float, vx: float, vy: float, heading: float, age: float, stood: float) -> Estimate:
    return Estimate(np.array([x, y]), np.array([vx, vy]), heading, age, stood)
