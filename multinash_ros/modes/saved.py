"""Modes as versioned JSON."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from multinash_ros.basics.errors import InputError
from multinash_ros.game.joint import JointGame
from multinash_ros.game.solution import FEASIBLE
from multinash_ros.game.transcription import Trajectory
from multinash_ros.modes.game_modes import GameModes
from multinash_ros.modes.mode import Mode

FORMAT, VERSION = "multinash game modes", 1


def parsed(text: str, origin: str) -> dict[str, Any]:
    """Any file of modes, before its format is known."""
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{origin}: is not a whole file of saved modes ({error})") from None
    return document if isinstance(document, dict) else {}


def check_format(document: dict[str, Any], name: str, version: int, origin: str) -> None:
    if document.get("format") != name:
        raise InputError(f"{origin}: does not hold saved modes; write some with `multinash modes SCENARIO -o FILE`")
    if document.get("version") != version:
        raise InputError(f"{origin}: has version {document.get('version')!r}, and this release reads {version}")


def damaged(origin: str, error: Exception) -> InputError:
    return InputError(f"{origin}: is damaged: {f'{error} is missing' if isinstance(error, KeyError) else error}")


def encode_game_modes(modes: GameModes) -> str:
    entries = [
        {
            "label": mode.label,
            "players": {
                name: {"states": one.states, "controls": one.controls, "position": one.position, "cost": one.cost}
                for name, one in mode.players.items()
            },
            "multipliers": mode.multipliers,
        }
        for mode in modes
    ]
    document = {"format": FORMAT, "version": VERSION, "more": modes.more, "modes": entries}
    return json.dumps(document, default=np.ndarray.tolist)


def decode_game_modes(document: dict[str, Any], game: JointGame | None, origin: str) -> GameModes:
    """The file holds no formulas, so modes belong to a game if they are feasible in it and cost the same."""
    check_format(document, FORMAT, VERSION, origin)
    try:
        modes = GameModes(tuple(_mode(entry, game) for entry in document["modes"]), bool(document["more"]))
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise damaged(origin, error) from None
    for mode in modes:
        if game and (difference := _difference(mode, game)):
            raise InputError(f"{origin}: these modes belong to another game: {difference}")
    return modes


def _mode(entry: dict[str, Any], game: JointGame | None) -> Mode:
    players = {}
    for name, one in entry["players"].items():
        states = np.array(one["states"], float)
        controls = np.array(one["controls"], float)
        players[name] = own = Trajectory(states, controls, tuple(map(int, one["position"])), float(one["cost"]))
        if not states.ndim == controls.ndim == 2 or len(states) != len(controls) + 1:
            raise ValueError(f"{name!r} has states of shape {states.shape} and controls of shape {controls.shape}")
        if not set(own.position) <= set(range(states.shape[1])) or not np.isfinite(states.sum() + controls.sum()):
            raise ValueError(f"{name!r} has a position that is no state, or a value that is not finite")
    multipliers = {name: np.array(values, float) for name, values in entry["multipliers"].items()}
    return Mode(str(entry["label"]), sum(one.cost for one in players.values()), players, multipliers, game)


def _difference(mode: Mode, game: JointGame) -> str:
    expected = game.trajectories(game.references())
    if list(mode.players) != list(expected):
        return f"the players were {', '.join(mode.players)} and are {', '.join(expected)}"
    for name, one in expected.items():
        if (one.states.shape, one.controls.shape) != (mode[name].states.shape, mode[name].controls.shape):
            return f"{name!r} has other numbers of steps, states or controls"
        if not np.allclose(one.states[0], mode[name].states[0]):
            return f"{name!r} has another start"
    variables = game.variables_of(mode.players)
    for name, one in game.trajectories(variables).items():
        if not np.isclose(one.cost, mode[name].cost):
            return f"the cost of {name!r} was {mode[name].cost:.6g} and is {one.cost:.6g}"
    _, defects, values = game.evaluated(variables)
    feasible = max(np.abs(defects).max(), -values.min(initial=0)) < 10 * FEASIBLE
    return "" if feasible else f"mode {mode.label} breaks its dynamics or constraints"
