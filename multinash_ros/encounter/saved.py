"""A scenario's modes as versioned JSON: the format of saved files, and of the message between nodes."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from multinash_ros.basics.arrays import CONTROL_SIZE, STATE_SIZE
from multinash_ros.basics.document import Entry
from multinash_ros.basics.errors import InputError
from multinash_ros.encounter.game import by_agent
from multinash_ros.encounter.modes import ScenarioMode, priors
from multinash_ros.encounter.search import ScenarioModes
from multinash_ros.modes.saved import check_format, damaged, parsed
from multinash_ros.scenario.file import parse_scenario, scenario_document
from multinash_ros.scenario.scenario import Scenario

FORMAT, VERSION = "multinash modes", 1


def encode_modes(modes: ScenarioModes, written: Scenario | None = None) -> str:
    """Between nodes, which all have the `written` scenario, only its outline is sent, and who has joined it."""
    entries = [
        {"label": mode.label, "cost": mode.cost, "first": mode.first, "ways": mode.ways, "prior": mode.prior}
        | {"states": mode.states.tolist(), "controls": mode.controls.tolist()}
        | {"costs": [None if np.isnan(one.cost) else one.cost for one in mode.players.values()]}
        | ({} if written else {"multipliers": {name: values.tolist() for name, values in mode.multipliers.items()}})
        for mode in modes
    ]
    head = {"format": FORMAT, "version": VERSION, "scenario": scenario_document(written or modes.scenario, not written)}
    head |= {"strangers": modes.scenario.names[len(written.agents) :]} if written else {}
    return json.dumps(head | {"goal": modes.goal, "more": modes.more, "modes": entries})


def decode_modes(text: str, scenario: Scenario | None, origin: str) -> ScenarioModes:
    return decode_scenario_modes(parsed(text, origin), scenario, origin)


def decode_scenario_modes(document: dict[str, Any], scenario: Scenario | None, origin: str) -> ScenarioModes:
    check_format(document, FORMAT, VERSION, origin)
    saved = document.get("scenario")
    scenario = scenario or parse_scenario(Entry(saved, origin, "scenario"))
    if differences := list(_differences(saved, scenario_document(scenario, whole_map=False), "")):
        raise InputError(f"{origin}: these modes belong to another scenario: {'; '.join(differences[:5])}")
    try:
        scenario = scenario.joined_by(map(str, document.get("strangers", ())))
        x, y = map(float, document["goal"])
        entries = document["modes"]
        by_cost = priors(np.array([entry["cost"] for entry in entries], float)) if entries else ()
        modes = tuple(_mode(entry, scenario, prior) for entry, prior in zip(entries, by_cost))
        return ScenarioModes(modes, bool(document["more"]), scenario=scenario, goal=(x, y))
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise damaged(origin, error) from None


def _mode(entry: dict, scenario: Scenario, prior: float) -> ScenarioMode:
    states, controls = np.array(entry["states"], float), np.array(entry["controls"], float)
    steps, agents, cost = scenario.steps, len(scenario.agents), float(entry["cost"])
    if states.shape != (steps + 1, agents, STATE_SIZE) or controls.shape != (steps, agents, CONTROL_SIZE):
        raise ValueError(f"a mode has states of shape {states.shape} and controls of shape {controls.shape}")
    if not np.isfinite(states.sum() + controls.sum() + cost + (prior := float(entry.get("prior", prior)))):
        raise ValueError("a mode holds a value that is not finite")
    first = tuple(map(int, entry.get("first") or [0] * (agents - 1)))
    if len(first) != agents - 1:
        raise ValueError(f"a mode says who goes first for {len(first)} people")
    costs = np.array(entry.get("costs") or [None] * agents, float).reshape(agents)  # early files have none
    multipliers = {name: np.array(values, float) for name, values in entry.get("multipliers", {}).items()}
    players, ways = by_agent(scenario.names, states, controls, costs), tuple(map(str, entry.get("ways", ())))
    return ScenarioMode(str(entry["label"]), cost, players, multipliers, None, first, ways, prior)


def _differences(saved: Any, current: Any, key: str) -> Iterator[str]:
    if isinstance(saved, dict) and isinstance(current, dict):
        if key == "agents" and list(saved) != list(current):
            yield f"the agents were {', '.join(saved)} and are {', '.join(current)}"
            return
        for name in current if key == "map" else {**saved, **current}:
            yield from _differences(saved.get(name), current.get(name), f"{key}.{name}".lstrip("."))
    elif saved != current and key == "map.checksum":
        yield "the map's free cells have changed"
    elif saved != current and key == "map":
        yield "there was no map, and there is one" if current else "there was a map, and there is none"
    elif saved != current:
        was, now = ("left out" if value is None else json.dumps(value)[:200] for value in (saved, current))
        yield f"{key or 'the scenario'} was {was} and is {now}"
