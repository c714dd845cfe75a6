"""A mode, and the set of them that a search returns."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from multinash_ros.basics.arrays import Array
from multinash_ros.basics.errors import InputError, NoModeError
from multinash_ros.basics.settings import Declaration, suggestion
from multinash_ros.game.transcription import Trajectory, Transcription
from multinash_ros.modes.find import ModeSettings
from multinash_ros.modes.homotopy import HomotopySearch
from multinash_ros.modes.matching import distances_to
from multinash_ros.modes.verify import BestResponse, best_response

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Mode:
    """A local generalized Nash equilibrium. `mode[name]` is a player's trajectory."""

    label: str
    cost: float  # the potential
    players: Mapping[str, Trajectory]
    multipliers: Mapping[str, Array]  # (steps + 1,) of each constraint that is ever active, by its name
    game: Transcription | None = None  # that it solves, unless it was read from a file

    def __getitem__(self, name: str) -> Trajectory:
        if name not in self.players:
            raise KeyError(f"there is no player {name!r}; {suggestion(name, self.players)}")
        return self.players[name]

    def __repr__(self) -> str:
        return f"Mode({self.label!r}, cost {self.cost:.6g})"

    @property
    def active(self) -> dict[str, list[int]]:
        """The steps at which each constraint is active."""
        return {name: np.flatnonzero(values).tolist() for name, values in self.multipliers.items()}

    def best_responses(self, restarts: int = 4, seed: int = 0) -> dict[str, BestResponse]:
        """By player. With no restarts, only small deviations are tried."""
        restarts = Declaration(4, "", within=(0, 1000)).check("restarts", restarts)
        game, variables = self.transcribed()
        return {name: best_response(game, variables, name, restarts, seed) for name in self.players}

    def transcribed(self) -> tuple[Transcription, Array]:
        """Its game, and its stage variables."""
        if self.game is None:
            raise InputError("modes from a file have no game to solve; pass them to find_modes as guesses first")
        return self.game, self.game.variables_of(self.players)


M = TypeVar("M", bound=Mode)


@dataclass(frozen=True, eq=False)
class SearchRecord:
    clusters: tuple[tuple[Transcription, Array], ...] = ()  # the particles of each, and their game
    iterations: tuple[int, ...] = ()  # of each solve before refinement

    @staticmethod
    def of(searches: Sequence[HomotopySearch]) -> SearchRecord:
        clusters = tuple(cluster for search in searches for cluster in search.clusters)
        return SearchRecord(clusters, tuple(count for search in searches for count in search.iterations))


@dataclass(frozen=True)
class Match:
    distances: tuple[float, ...]  # to each mode
    mode: Mode | None  # the nearest, if it leads by more than the threshold


@dataclass(frozen=True)
class Completeness:
    """What random restarts say of a search that knew nothing of them."""

    restarts: int
    confirmed: int  # how many of the search's modes they found too; if few, their silence means little
    missing: tuple[Mode, ...]  # those that the search should have returned


@dataclass(frozen=True, eq=False, repr=False)
class Modes(Sequence[M]):
    """One mode for each homotopy class that was found, cheapest first."""

    _modes: tuple[M, ...]
    more: bool = False  # whether costlier modes were found and left out
    record: SearchRecord = SearchRecord()

    def __getitem__(self, index: Any) -> Any:
        return self._modes[index]

    def __len__(self) -> int:
        return len(self._modes)

    def __repr__(self) -> str:
        listed = [f"{mode.label!r} {mode.cost:.6g}" for mode in self[:12]] + ["..."] * (self.more or len(self) > 12)
        return f"Modes({', '.join(listed)})"

    def plot(self, axes: Axes | None = None, stage: str = "modes") -> Axes:
        """The players' positions at a stage of the search: "particles", "clusters" or "modes"."""
        from multinash_ros.modes.plot import plot_stage

        return plot_stage(
            self, axes, Declaration("", "", choices=("particles", "clusters", "modes")).check("stage", stage)
        )

    def match(self, observed: Mapping[str, Any], threshold: float = 0.1) -> Match:
        """The paper's inference. `observed` has the positions of some players so far, a row for each step from 0."""
        threshold = Declaration(0.1, "", within=(0, math.inf)).check("threshold", threshold)
        distances = distances_to([mode.players for mode in self], observed)
        nearest, second = np.sort([*distances, math.inf])[:2]
        return Match(tuple(distances.tolist()), self[int(distances.argmin())] if second - nearest > threshold else None)

    def completeness(self, restarts: int = 100, seed: int = 1) -> Completeness:
        """Searches again by random restarts alone."""
        class_of = self._classifier()
        known = {class_of(mode): mode for mode in self}
        try:
            others = self._searched_again(ModeSettings(max_modes=64, search="none", restarts=restarts), seed)
        except NoModeError:
            return Completeness(restarts, 0, ())
        limit = self[-1].cost if self.more else math.inf
        kinds = [class_of(mode) for mode in others]
        missing = [mode for mode, kind in zip(others, kinds) if mode.cost < limit and _beats(mode, known.get(kind))]
        return Completeness(restarts, len(known.keys() & kinds), tuple(missing))

    @abstractmethod
    def _classifier(self) -> Callable[[M], Hashable]:
        """Gives a mode's homotopy class."""

    @abstractmethod
    def _searched_again(self, settings: ModeSettings, seed: int) -> Sequence[M]: ...


def _beats(mode: Mode, other: Mode | None) -> bool:
    """By more than 5%, and more than the solver's tolerance."""
    if other is None:
        return True
    game, variables = mode.transcribed()
    return bool(game.potential(variables) + 0.01 < 0.95 * game.potential(other.transcribed()[1]))
