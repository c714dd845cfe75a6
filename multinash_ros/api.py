"""The public functions that take a game or a scenario alike."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any, overload

from multinash_ros.basics.errors import InputError
from multinash_ros.basics.files import read_text
from multinash_ros.basics.outputs import Outputs
from multinash_ros.basics.settings import Declaration
from multinash_ros.encounter.game import games
from multinash_ros.encounter.saved import decode_scenario_modes, encode_modes
from multinash_ros.encounter.search import ScenarioModes, search
from multinash_ros.game.game import LIMITS, Game
from multinash_ros.game.scaling import transcribed
from multinash_ros.modes import saved
from multinash_ros.modes.find import ModeSettings
from multinash_ros.modes.game_modes import GameModes, search_game
from multinash_ros.modes.mode import Mode, Modes
from multinash_ros.scenario.scenario import Scenario

MAX_BYTES = 200_000_000


@overload
def find_modes(scenario: Scenario, seed: int = 0, **settings: Any) -> ScenarioModes: ...
@overload
def find_modes(scenario: Game, seed: int = 0, **settings: Any) -> GameModes: ...
def find_modes(
    scenario: Scenario | Game, seed: int = 0, *, guesses: Iterable[Any] = (), shift: int = 0, **settings: Any
) -> Modes[Any]:
    """Local equilibria of a game or a scenario, one for each homotopy class that is found, cheapest first.

    `guesses` are solved first. Each is a mode, or a dict of some players' states or positions, and is taken from its
    step `shift` on.
    """
    chosen = ModeSettings.of(settings)
    if isinstance(seed, Real) and (seed < 0 or not isinstance(seed, Integral)):
        raise InputError(f"seed is {seed!r}, but must be a whole number of at least 0")
    shift = Declaration(0, "", within=(0, LIMITS["steps"])).check("shift", shift)
    listed = [guesses] if isinstance(guesses, (Mode, Mapping)) or not isinstance(guesses, Iterable) else list(guesses)
    if isinstance(scenario, Game):
        return search_game(transcribed(scenario), chosen, seed, listed, shift)
    if not isinstance(scenario, Scenario):
        raise InputError(f"find_modes takes a Game, or a scenario from load_scenario, but got {scenario!r:.80}")
    return search(scenario, games(scenario), chosen, seed, guesses=listed, shift=shift)


def save_modes(modes: Modes[Any], path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    if not isinstance(modes, (GameModes, ScenarioModes)):
        raise InputError(f"save_modes takes what find_modes returns, but got {modes!r:.80}")
    text = saved.encode_game_modes(modes) if isinstance(modes, GameModes) else encode_modes(modes)
    with Outputs([Path(path)], overwrite=overwrite) as outputs:
        with outputs.draft(Path(path)) as draft:
            draft.write_text(text + "\n", encoding="utf-8")
        outputs.commit()


def load_modes(path: str | os.PathLike[str], scenario: Scenario | Game | None = None) -> Any:
    """Modes that were saved for this game or scenario, if one is given. Those of another are refused."""
    document = saved.parsed(read_text(Path(path), MAX_BYTES), str(path))
    of_a_game = document.get("format") == saved.FORMAT
    modes: Modes[Any]
    if of_a_game and not isinstance(scenario, Scenario):
        modes = saved.decode_game_modes(document, transcribed(scenario) if scenario else None, str(path))
    elif not of_a_game and not isinstance(scenario, Game):
        modes = decode_scenario_modes(document, scenario, str(path))
    else:
        raise InputError(f"{path}: does not hold the modes of a {'scenario' if of_a_game else 'Game'}")
    if not modes:
        raise InputError(f"{path}: is damaged: it holds no mode")
    return modes
