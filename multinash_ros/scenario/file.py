"""Scenario files: YAML to a validated `Scenario`, and back."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from multinash_ros.basics.arrays import arc_lengths
from multinash_ros.basics.document import Entry, as_document, read_document
from multinash_ros.basics.errors import InputError
from multinash_ros.basics.files import expanded
from multinash_ros.basics.settings import suggestion
from multinash_ros.scenario import rooms
from multinash_ros.scenario.models import MODELS, Model, Person
from multinash_ros.scenario.scenario import Agent, Scenario

VERSION = 1
BUNDLED = Path(__file__).parents[1] / "scenarios"
MAX_AGENTS, MAX_STEPS, MAX_WAYPOINTS = 6, 2000, 50
MAX_SIZE = 50_000  # steps × agents²
NAME = re.compile(r"[A-Za-z](_?[A-Za-z0-9])*")  # of an agent
_WIDE = 500.0  # m; a wider scene is likely in centimetres or millimetres


def load_scenario(path: str | os.PathLike[str] | Mapping[str, Any], *, models: Iterable[Model] = ()) -> Scenario:
    """Read a scenario file, a bundled scenario by its name, or a dict with a file's keys. `models` are known besides
    the built-in ones."""
    if isinstance(path, Mapping):
        document = as_document({"version": VERSION, **path}, "scenario")
        folder = Path()
    else:
        file = scenario_file(path)
        document = read_document(file)
        folder = file.parent
    scenario = parse_scenario(document, models, folder)
    for doubt in _doubts(scenario):
        warnings.warn(f"{document.file}: {doubt}", stacklevel=2)
    return scenario


def scenario_file(path: str | os.PathLike[str]) -> Path:
    file = expanded(path)
    if not os.path.isfile(file) and str(path) in bundled_scenarios():  # noqa: PTH113 (Path raises on long names)
        file = BUNDLED / f"{path}.yaml"
    elif not os.path.lexists(file):
        hint = "" if file.suffix else f", nor a bundled scenario; {suggestion(path, bundled_scenarios())}"
        raise InputError(f"{path}: no such file{hint}")
    return file


def bundled_scenarios() -> list[str]:
    return sorted(file.stem for file in BUNDLED.glob("*.yaml"))


def parse_scenario(document: Entry, models: Iterable[Model] = (), folder: Path = Path()) -> Scenario:
    version = document.named().get("version")
    if version and (version.value != VERSION or version.value is True):
        version.expected(f"{VERSION}, the version that this release reads", f"write version: {VERSION}")
    keys = document.fields(["version", "duration", "dt", "clearance", "agents"], rooms.KEYS)
    duration, dt = keys["duration"].number(0.1, 3600), keys["dt"].number(0.001, 1)
    entries = keys["agents"].named()
    if not 1 <= len(entries) <= MAX_AGENTS:
        keys["agents"].fail(f"has {len(entries)} entries; there must be from 1 to {MAX_AGENTS}")
    known = {model.name: model for model in (*MODELS, *models)}
    agents = tuple(_agent(name, entry, known, duration) for name, entry in entries.items())
    scenario = Scenario(duration, dt, keys["clearance"].number(0.01, 1000), agents, rooms.parse_room(keys, folder))
    _check_size(scenario, keys["duration"])
    _check_clearance(scenario, keys["clearance"])
    for agent in agents:
        _check_placement(scenario, agent, entries[agent.name])
    return scenario


def _agent(name: str, entry: Entry, models: dict[str, Model], duration: float) -> Agent:
    if not NAME.fullmatch(name):
        entry.fail("a name becomes part of a topic: use a letter, then letters, digits and single underscores")
    optional = ["goal", "goal_heading", "waypoints", "heading", "speed", "optional"]
    keys = entry.fields(["model", "start"], [*optional, "radius", "max_speed", "weights", "effort"])
    model = _tuned(models[keys["model"].choice(models)], keys)
    if "goal" not in keys and (not isinstance(model, Person) or "waypoints" in keys):
        entry.fail("the key 'goal' is missing; only a person without waypoints may go without")
    agent = Agent(
        name,
        model,
        start=keys["start"].point("write [x, y] in metres, and the direction under `heading`"),
        goal=keys["goal"].point("write [x, y] in metres, and the direction under `goal_heading`")
        if "goal" in keys
        else None,
        speed=0.0,
        waypoints=tuple(w.point() for w in keys["waypoints"].items(MAX_WAYPOINTS)) if "waypoints" in keys else (),
        heading=keys["heading"].angle() if "heading" in keys else None,
        goal_heading=keys["goal_heading"].angle() if "goal_heading" in keys else None,
        optional="optional" in keys and keys["optional"].flag(),
    )
    if "speed" in keys:
        return replace(agent, speed=keys["speed"].number(0.01, model.max_speed))
    return replace(agent, speed=_default_speed(agent, duration))


def _tuned(model: Model, keys: dict[str, Entry]) -> Model:
    if "radius" in keys:
        model = replace(model, radius=keys["radius"].number(0, 100))
    if "max_speed" in keys:
        model = replace(model, max_speed=keys["max_speed"].number(0.01, 100))
    if "weights" in keys:
        model = replace(model, weights=keys["weights"].numbers(5, 0.01, 1e4))
    if "effort" in keys:
        model = replace(model, effort=keys["effort"].numbers(2, 0.01, 1e4))
    return model


def _check_size(scenario: Scenario, duration: Entry) -> None:
    if not 2 <= scenario.steps <= MAX_STEPS:
        duration.fail(f"makes {scenario.steps} steps of dt; there must be from 2 to {MAX_STEPS}")
    size = scenario.steps * len(scenario.agents) ** 2
    if size > MAX_SIZE:
        duration.fail(f"steps × agents² is {size}; the limit is {MAX_SIZE}: raise dt")


def _check_clearance(scenario: Scenario, entry: Entry) -> None:
    for a, b in combinations(scenario.agents, 2):
        if scenario.clearance < (bodies := a.model.radius + b.model.radius) - 1e-9:
            entry.fail(f"is measured between centres, so {a.name} and {b.name} need at least {bodies:g} m")


def _check_placement(scenario: Scenario, agent: Agent, entry: Entry) -> None:
    driven = agent is scenario.robot
    if driven and (agent.goal is None or agent.optional):
        entry.fail("the first agent is the one that is driven: it needs a goal and cannot be optional")
    room, keys = scenario.room if driven else scenario.room.for_people, entry.named()
    if not driven and agent.goal_heading is not None:
        keys["goal_heading"].fail("only the first agent, which is the one that is driven, turns at its goal")
    places = [keys["start"], *([keys["goal"]] if agent.goal else [])]
    for place in places + (keys["waypoints"].items(MAX_WAYPOINTS) if agent.waypoints else []):
        if problem := room.conflict(place.point(), agent.model.radius):
            place.fail(problem)


def _doubts(scenario: Scenario) -> Iterator[str]:
    """What is allowed, but seldom meant."""
    width = np.ptp([point for agent in scenario.agents for point in agent.route], axis=0).max()
    if width > _WIDE:
        yield f"the scene is {width / 1000:.2g} km wide; units are metres, so convert any centimetres or millimetres"
    robots = [agent.name for agent in scenario.agents if agent.model.name == "turtlebot4"]
    if robots and scenario.robot.name not in robots:
        yield f"{scenario.robot.name} is driven, being the first agent; to drive the turtlebot4, put {robots[0]} first"


def scenario_document(scenario: Scenario, whole_map: bool = True) -> dict[str, Any]:
    """What a scenario file would hold, in plain types and without the keys that are at their defaults.

    A map stands in it with all its cells; or, without `whole_map`, with only what tells it from another.
    """
    return {
        "version": VERSION,
        "duration": scenario.duration,
        "dt": scenario.dt,
        "clearance": scenario.clearance,
        "agents": {agent.name: _agent_document(agent, scenario.duration) for agent in scenario.agents},
    } | rooms.room_document(scenario.room, whole_map)


def _agent_document(agent: Agent, duration: float) -> dict[str, Any]:
    model = agent.model
    plain = next((known for known in MODELS if known.name == model.name), Model())
    keys = {
        "model": model.name,
        "start": list(agent.start),
        "goal": list(agent.goal) if agent.goal else None,
        "waypoints": [list(waypoint) for waypoint in agent.waypoints] or None,
        "heading": agent.heading,
        "goal_heading": agent.goal_heading,
        "speed": None if agent.speed == _default_speed(agent, duration) else agent.speed,
        "optional": agent.optional or None,
    }
    for key in ("radius", "max_speed", "weights", "effort"):
        if (value := getattr(model, key)) != getattr(plain, key):
            keys[key] = list(value) if isinstance(value, tuple) else value
    return {key: value for key, value in keys.items() if value is not None}


def _default_speed(agent: Agent, duration: float) -> float:
    return agent.model.cruising_speed(float(arc_lengths(np.array(agent.route))[-1]), duration)
