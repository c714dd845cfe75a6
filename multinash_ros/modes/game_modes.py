"""The modes of a `Game`."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cache
from itertools import count, product
from string import ascii_uppercase
from typing import Any

import numpy as np

from multinash_ros.basics.errors import NoModeError
from multinash_ros.game.joint import JointGame
from multinash_ros.game.solution import FEASIBLE, Solution
from multinash_ros.modes.find import ModeSettings, certified, explore
from multinash_ros.modes.matching import guessed
from multinash_ros.modes.mode import Mode, Modes, SearchRecord
from multinash_ros.modes.proposals import VisibilitySearch
from multinash_ros.modes.visibility import Visibility


class GameModes(Modes[Mode]):
    def _classifier(self) -> Callable[[Mode], Hashable]:
        classes = Visibility(self._game)
        return lambda mode: classes.of(mode.transcribed()[1])

    def _searched_again(self, settings: ModeSettings, seed: int) -> Sequence[Mode]:
        return search_game(self._game, settings, seed, taken=[mode.label for mode in self])

    @property
    def _game(self) -> JointGame:
        return self[0].transcribed()[0]


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController  # the nodes run without it

    return ThreadpoolController()


def search_game(
    game: JointGame,
    settings: ModeSettings,
    seed: int,
    guesses: Sequence[Any] = (),
    shift: int = 0,
    taken: Sequence[str] = (),
) -> GameModes:
    """A mode that an earlier one leads to keeps that one's label. New ones get letters that are not `taken`."""
    search = VisibilitySearch(game, settings.max_modes, np.random.default_rng(seed))
    inherited: dict[Hashable, str] = {}
    with _thread_pools().limit(limits=1):  # on matrices this small, BLAS's threads only spin
        for guess in guesses:
            kind = search.solve(guessed(game, guess, shift))
            if isinstance(guess, Mode) and guess.label not in inherited.values():
                inherited.setdefault(kind, guess.label)
        explore(search, settings)
        found = certified(search, search.coarse_solutions, settings)
    if not found:
        raise _no_mode(game, search.infeasible)

    fresh = _letters_after({*taken, *(guess.label for guess in guesses if isinstance(guess, Mode))})
    ordered = sorted(found.items(), key=lambda item: item[1].potential)
    modes = tuple(_mode(game, inherited.get(kind) or next(fresh), solution) for kind, solution in ordered)
    return GameModes(modes, len(modes) == settings.max_modes < len(search.best), SearchRecord.of([search]))


def _mode(game: JointGame, label: str, solution: Solution) -> Mode:
    players = game.trajectories(solution.variables)
    return Mode(label, sum(one.cost for one in players.values()), players, game.active_multipliers(solution), game)


def _letters_after(taken: set[str]) -> Iterator[str]:
    """A, B, ... Z, AA, ..., from beyond the last that is taken."""
    ours = [label for label in taken if len(label) < 4 and set(label) <= set(ascii_uppercase)]
    last = max(((len(label), label) for label in ours), default=(0, ""))
    words = ("".join(letters) for length in count(1) for letters in product(ascii_uppercase, repeat=length))
    return (word for word in words if (len(word), word) > last)


def _no_mode(game: JointGame, misses: list[Solution]) -> NoModeError:
    nearest = min((miss for miss in misses if np.isfinite(miss.violation)), key=lambda m: m.violation, default=None)
    if nearest is None or nearest.constraint_values.min(initial=0) > -max(FEASIBLE, nearest.defect):
        return NoModeError("no mode: the solver did not converge from any start; are all formulas smooth and finite?")
    step, row = np.unravel_index(nearest.constraint_values.argmin(), nearest.constraint_values.shape)
    excess = -nearest.constraint_values[step, row] * game.units.constraints[row]
    name = game.constraint_names[game.stage.origins[row]]
    when = step + (not game.stage.is_controlled[row])
    return NoModeError(
        f"no feasible mode: the constraints cannot all hold; in the nearest miss, {name} is {excess:.3g} at step {when}"
    )
