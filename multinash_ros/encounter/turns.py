"""Who goes first. Where the robot and people want through a bottleneck from opposite ends, either may step aside and
wait. That is a choice of references, as a way round a table is, and the time that is lost is its toll."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, product

import numpy as np

from multinash_ros.basics.arrays import arc_lengths, dot, length, point_at
from multinash_ros.encounter.references import AFTER, BEFORE, Way, floor_of
from multinash_ros.encounter.waiting import BERTH, BEYOND, SQUEEZE, Party, places_to_wait, stepping_aside
from multinash_ros.scenario.scenario import Agent, Scenario
from multinash_ros.space.bottlenecks import Narrows, narrows

SNUG = 0.8  # clearances
LONG = 3.0  # m
SLACK = 1.5  # s by which two may miss each other at a bottleneck and still have to choose
PACE = 1.0  # m of detour that a second of waiting is worth


def turns(scenario: Scenario, ways: Sequence[Way]) -> list[tuple[Way, ...]]:
    """These ways with the people first and with the robot first, or just as they are if nobody need wait."""
    for stretch in bottlenecks(scenario, scenario.robot, ways[0]):
        robot = Party(scenario.robot, ways[0], stretch)
        people = {n: party for n in range(1, len(ways)) if (party := _oncoming(scenario, n, ways[n], robot))}
        if people and robot.time(stretch.begin) < scenario.duration:
            choices = [_people_first(scenario, robot, people), *_robot_first(scenario, robot, people)]
            if found := [tuple(choice.get(n, way) for n, way in enumerate(ways)) for choice in choices if choice]:
                return found
    return [tuple(ways)]


def snug(scenario: Scenario) -> float:
    """The clearance that does where the room is narrow."""
    return min(max(SNUG * scenario.clearance, _bodies(scenario) + SQUEEZE), scenario.clearance)


def narrows_on(scenario: Scenario, agent: Agent, way: Way) -> list[Narrows]:
    """Where the robot and a person cannot keep the clearance."""
    if not (scenario.people and agent.speed):
        return []
    room, reach = floor_of(scenario, agent).room.for_people, agent.speed * scenario.duration + 2 * LONG
    return narrows(room, way.corners, scenario.clearance + _bodies(scenario) + SQUEEZE / 2, reach)


def bottlenecks(scenario: Scenario, agent: Agent, way: Way) -> list[Narrows]:
    """Of those, the short ones, and those in which two cannot pass at all."""
    least = 2 * _bodies(scenario) + SQUEEZE if _bodies(scenario) else scenario.clearance
    return [one for one in narrows_on(scenario, agent, way) if one.end - one.begin < LONG or one.width < least]


def _bodies(scenario: Scenario) -> float:
    return scenario.robot.model.radius + max((person.model.radius for person in scenario.people), default=0.0)


def _oncoming(scenario: Scenario, n: int, way: Way, robot: Party) -> Party | None:
    """Someone who wants through the robot's bottleneck the other way, at about the same time."""
    agent, own = scenario.agents[n], robot.stretch
    mouth, course = robot.at(own.end), robot.at(own.end + 0.3) - robot.at(own.end - 0.3)
    for stretch in bottlenecks(scenario, agent, way):
        person, marks = Party(agent, way, stretch), np.arange(stretch.begin, stretch.end + 0.1, 0.1)
        offsets = length(person.at(marks)[:, None] - robot.at(np.linspace(own.begin, own.end, 10))).min(axis=1)
        at = marks[length(person.at(marks) - mouth).argmin()]
        opposed = dot(person.at(at + 0.3) - person.at(at - 0.3), course) < 0
        late = person.time(stretch.begin - scenario.clearance) - robot.time(own.end + scenario.clearance)
        early = robot.time(own.begin - scenario.clearance) - person.time(stretch.end + scenario.clearance)
        if opposed and offsets.min() < own.width / 2 and max(early, late) < SLACK * (early > late):
            return person
    return None


def _people_first(scenario: Scenario, robot: Party, people: dict[int, Party]) -> dict[int, Way]:
    last = max(people.values(), key=lambda person: person.time(person.stretch.end))
    places = places_to_wait(scenario, robot, last)
    if not places or (aside := stepping_aside(scenario, robot, next(iter(places.values())))) is None:
        return {}
    ways = {n: _leading(scenario, person, robot, aside[1], BEFORE) for n, person in people.items()}
    delay = max(way.pauses[0][1] for way in ways.values())
    return ways | {0: _waiting(robot, last, *aside, delay, 0)}


def _robot_first(scenario: Scenario, robot: Party, people: dict[int, Party]) -> Iterator[dict[int, Way]]:
    """Someone who is alone may stand aside to either hand; several take their best places. One who has halted in the
    way is not about to leave it."""
    places = {n: places_to_wait(scenario, person, robot) for n, person in people.items()}
    for choice in islice(product(*(own.items() for own in places.values())), 2 if len(people) == 1 else 1):
        asides, hand = {}, choice[0][0]
        for n, (_, place) in zip(people, choice):
            stays = people[n].way.halted and length(place - people[n].at(0.0)) > scenario.clearance / 2
            if not stays and (aside := stepping_aside(scenario, people[n], place)):
                asides[n] = aside
        if len(asides) == len(people):
            slowest = max(asides, key=lambda n: asides[n][1])
            own = _leading(scenario, robot, people[slowest], asides[slowest][1], 0)
            if [len(each) for each in places.values()] == [2]:
                own = replace(own, turn=f"{own.turn}, {people[slowest].agent.name} waits to their {hand}")
            yield {0: own} | {
                n: _waiting(people[n], robot, *aside, own.pauses[0][1], AFTER) for n, aside in asides.items()
            }


def _leading(scenario: Scenario, own: Party, other: Party, cleared: float, first: int) -> Way:
    """One who goes first still halts before the bottleneck, for as long as the other needs to get out of the way."""
    delay = max(cleared - own.time(own.stretch.end), 0.0) * (other.stretch.begin < scenario.clearance)
    marks = np.arange(0, own.stretch.begin, 0.1)
    halt = marks[length(own.at(marks) - other.at(0.0)) > BERTH * scenario.clearance].max(initial=0.0)
    words = f"{own.agent.name} first through the {max(own.stretch, other.stretch, key=lambda s: s.end - s.begin).name}"
    return replace(own.way, pauses=((halt, delay),), detour=own.way.detour + PACE * delay, first=first, turn=words)


def _waiting(own: Party, leader: Party, way: Way, arrival: float, metres: float, delay: float, first: int) -> Way:
    marks = leader.stretch.end + np.arange(0, 2 * BEYOND[-1], 0.1)
    abreast = marks[length(leader.at(marks) - point_at(way.corners, np.array(metres))).argmin()]
    wait = max(leader.time(abreast + 0.3) + delay - arrival, 0.0)
    lost = wait + arrival + own.time(arc_lengths(way.corners)[-1] - metres - arc_lengths(own.way.corners)[-1])
    return replace(way, pauses=(*way.pauses, (metres, wait)), detour=way.detour + PACE * max(lost, 0.0), first=first)
