"""Trajectories from outside, set against those of modes: as observations, and as guesses."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from multinash_ros.basics.arrays import Array
from multinash_ros.basics.errors import InputError
from multinash_ros.basics.settings import suggestion
from multinash_ros.game.transcription import Trajectory, Transcription
from multinash_ros.modes.frechet import frechet

Players = Mapping[str, Trajectory]


def distances_to(modes: Sequence[Players], observed: Mapping[str, Any]) -> Array:
    """The Fréchet distance from the observed players' joint path to theirs in each mode, up to the same step."""
    paths = _tables(observed, modes[0], "observed")
    steps = min(len(path) for path in paths.values())
    for name, path in paths.items():
        known = modes[0][name].positions
        if path.shape[1] != known.shape[1] or len(path) != steps or steps > len(known):
            shape = f"(up to {len(known)}, {known.shape[1]}), as long as the others"
            raise InputError(f"observed: player {name!r} must have positions of shape {shape}, but has {path.shape}")
    expected = np.stack([np.hstack([mode[name].positions[:steps] for name in paths]) for mode in modes], axis=1)
    return frechet(np.hstack(list(paths.values()))[:, None], expected)


def guessed(game: Transcription, guess: Any, shift: int) -> Array:
    """Stage variables from a mode, or from some players' states or positions, `shift` steps on. All else is as in the
    references. Beyond its end, a guess goes on as it ended."""
    players = game.trajectories(game.references())
    earlier: Players = getattr(guess, "players", {})
    given = {name: one.states for name, one in earlier.items() if name in players} if earlier else guess
    for name, table in _tables(given, players, "a guess").items():
        own = players[name]
        states = players[name].states.copy()
        if table.shape[1] not in (states.shape[1], len(own.position)) or len(table) < 2:
            shapes = f"states {states.shape} or positions {own.positions.shape}"
            raise InputError(f"a guess: player {name!r} must have {shapes}, but has {table.shape}")
        index = shift + np.arange(len(states))
        last = np.minimum(index, len(table) - 1)
        columns = range(states.shape[1]) if table.shape[1] == states.shape[1] else own.position
        states[:, columns] = table[last] + (index - last)[:, None] * (table[-1] - table[-2])
        fits = name in earlier and earlier[name].controls.shape[1] == own.controls.shape[1]
        controls = earlier[name].controls[np.minimum(last[:-1], len(table) - 2)] if fits else own.controls
        players[name] = replace(own, states=states, controls=controls)
    return game.variables_of(players)


def _tables(given: Any, players: Players, what: str) -> dict[str, Array]:
    """A row for each step. A vector is taken for one column."""
    if not isinstance(given, Mapping) or not given:
        raise InputError(f"{what} must give arrays for some of the players {', '.join(players)}, but is {given!r:.80}")
    tables = {}
    for name, rows in given.items():
        if name not in players:
            raise InputError(f"{what}: there is no player {name!r}; {suggestion(name, players)}")
        try:
            tables[name] = np.asarray(rows, float).reshape(len(rows), -1)
        except (TypeError, ValueError):
            raise InputError(f"{what}: player {name!r} must have a row of numbers for each step") from None
        if not np.isfinite(tables[name]).all():
            raise InputError(f"{what}: player {name!r} has a value that is not finite")
    return tables
