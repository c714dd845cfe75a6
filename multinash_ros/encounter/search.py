"""The modes of a scenario: those of its games, which are one for each choice of routes and of who goes first."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from multinash_ros.basics.arrays import Array, Point
from multinash_ros.encounter.blocking import no_mode
from multinash_ros.encounter.game import ScenarioGame, games
from multinash_ros.encounter.homotopy import WindingSearch
from multinash_ros.encounter.modes import ScenarioMode, priors
from multinash_ros.encounter.passing import Passing, keeps_to_its_ways
from multinash_ros.game.solution import Solution
from multinash_ros.modes.find import ROUNDS, ModeSettings, certified, explore
from multinash_ros.modes.homotopy import absurd
from multinash_ros.modes.matching import guessed
from multinash_ros.modes.mode import Modes, SearchRecord
from multinash_ros.scenario.scenario import Scenario
from multinash_ros.space.features import END, RADIUS, START

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LIVE_ROUNDS = 2  # of the filter, at most; while people walk, a costly mode is worth less than a second


@dataclass(frozen=True, eq=False, repr=False)
class ScenarioModes(Modes[ScenarioMode]):
    scenario: Scenario = field(kw_only=True)
    goal: Point = field(kw_only=True)  # the robot's, which during a run need not be the scenario's

    @staticmethod
    def none(scenario: Scenario) -> ScenarioModes:
        return ScenarioModes((), scenario=scenario, goal=scenario.robot.route[-1])

    def plot(self, axes: Axes | None = None, stage: str = "modes") -> Axes:
        """Among the outlines of the room."""
        from matplotlib.collections import LineCollection
        from matplotlib.patches import Circle

        axes, rows = super().plot(axes, stage), self.scenario.room.features.rows
        axes.margins(0.1, 0.5)
        axes.add_collection(LineCollection(list(zip(rows[:, START], rows[:, END])), colors="0.3"), autolim=False)
        for disc in rows[rows[:, RADIUS] > 0]:
            axes.add_artist(Circle(disc[START], disc[RADIUS], color="0.85", zorder=0))
        axes.set(aspect="equal", xlim=axes.get_xlim(), ylim=axes.get_ylim(), xlabel="x (m)", ylabel="y (m)")
        return axes

    def _classifier(self) -> Callable[[ScenarioMode], Hashable]:
        def class_of(mode: ScenarioMode) -> Hashable:
            game: Any
            game, variables = mode.transcribed()
            return game.label, Passing(game).of(variables)

        return class_of

    def _searched_again(self, settings: ModeSettings, seed: int) -> Sequence[ScenarioMode]:
        return search(self.scenario, games(self.scenario), settings, seed)


@dataclass(frozen=True)
class Live:
    """A search during a trip. It goes on from earlier modes, is brief, and leaves the last word to our own solver."""

    goal: Point  # the robot's, which need not be the scenario's
    earlier: Sequence[ScenarioMode] = ()
    age: float = 0.0  # s, of those


def search(
    scenario: Scenario,
    games: list[ScenarioGame],
    settings: ModeSettings,
    seed: int,
    live: Live | None = None,
    guesses: Sequence[Any] = (),
    shift: int = 0,
) -> ScenarioModes:
    """The modes of games among the scenario's agents."""
    rng = np.random.default_rng(seed)
    wanted = settings.max_modes
    more = False
    modes: list[ScenarioMode] = []
    searches: list[WindingSearch] = []
    for game in games:
        if len(modes) == wanted and game.toll > modes[-1].cost:
            more = True
            break
        if live and _is_needless(game, modes):
            continue
        searches.append(one := WindingSearch(game, wanted, rng, brief=bool(live)))
        for guess in guesses:
            one.solve(one.refiner.coarse.regridded(guessed(game, guess, shift)))
        if not (live and settings.search != "published" and one.go_on_from(live.earlier, live.age)):
            explore(one, settings, LIVE_ROUNDS if live else ROUNDS)
        limit = absurd(game, modes[0].cost) if modes else np.inf
        found = certified(one, [r for r in one.coarse_solutions if r.potential < limit], settings, by_ipopt=not live)
        for best, label in zip(found.values(), one.passing.labels(list(found))):
            mode = _mode(game, label, best, {} if live else game.active_multipliers(best))
            modes += [mode] if len(games) == 1 or keeps_to_its_ways(game, mode.states) else []
        more |= len(modes) > wanted or len(found) >= wanted < len(one.coarse_solutions)
        modes = sorted(modes, key=lambda mode: mode.cost)[:wanted]
    if not modes:
        raise no_mode(games[0], searches[0].coarse_solutions)
    record = SearchRecord.of(searches)
    goal = live.goal if live else scenario.robot.route[-1]
    return ScenarioModes(_told_apart(_weighed(modes)), more, record, scenario=scenario, goal=goal)


def _is_needless(game: ScenarioGame, modes: list[ScenarioMode]) -> bool:
    """Whether people take turns with a robot that can keep out of their way for less than the toll."""
    ways = [way.label for way in game.ways[1:]]
    free = [mode.game for mode in modes if not any(mode.first) and mode.cost < game.toll]
    return any(way.first for way in game.ways) and any(g and [way.label for way in g.ways[1:]] == ways for g in free)


def _mode(game: ScenarioGame, label: str, solution: Solution, multipliers: dict[str, Array]) -> ScenarioMode:
    first, ways = tuple(way.first for way in game.ways[1:]), tuple(way.label for way in game.ways if way.label)
    players = game.trajectories(solution.variables)
    return ScenarioMode(label, game.toll + solution.potential, players, multipliers, game, first, ways)


def _weighed(modes: list[ScenarioMode]) -> list[ScenarioMode]:
    """A mode's cost says how likely people are to play it, but nothing of where they want to go."""
    goals = [[way.goal for way in mode.game.ways] if mode.game else [] for mode in modes]
    costs, weighed = np.array([mode.cost for mode in modes]), []
    for n, (mode, own) in enumerate(zip(modes, goals)):
        alike = [m for m, other in enumerate(goals) if other == own]
        weighed.append(replace(mode, prior=priors(costs[alike])[alike.index(n)] + sum(odds for _, odds in own)))
    return weighed


def _told_apart(modes: list[ScenarioMode]) -> tuple[ScenarioMode, ...]:
    """A way that all modes take goes unsaid, and modes that the same words describe are numbered."""
    shared = set.intersection(*(set(", ".join(mode.ways).split(", ")) for mode in modes))
    labels = [", ".join(w for w in mode.label.split(", ") if w not in shared) or "direct" for mode in modes]
    labels = [f"{label} ({seen + 1})" if (seen := labels[:n].count(label)) else label for n, label in enumerate(labels)]
    return tuple(replace(mode, label=label) for mode, label in zip(modes, labels))
