"""The search on games of which it knows only the formulas, beside its baselines, and as they grow."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from multinash_ros.api import find_modes
from multinash_ros.basics.errors import NoModeError
from multinash_ros.bench import sample_games
from multinash_ros.game import ipopt
from multinash_ros.game.game import Game
from multinash_ros.game.scaling import transcribed
from multinash_ros.game.solution import Start
from multinash_ros.modes.visibility import Visibility
from multinash_ros.report.colours import COLOURS
from multinash_ros.report.sheets import Row

TOP = 6  # classes, of which recall is the share
MAX_MODES = 12
RESTARTS = 50
GAMES: dict[str, Callable[[int], Game]] = {
    game.__name__: game
    for game in (sample_games.ships, sample_games.quadrotors, sample_games.cranes, sample_games.robots)
}
PLAYERS, STEPS = (2, 3, 4, 5, 6), (20, 40, 80, 160, 320)
OURS, IPOPT, OWN_RESTARTS = "ours", "restarted IPOPT", "our solver, restarted"
SEARCHES: dict[str, dict[str, Any]] = {
    OURS: {},
    "ours, no filter": {"search": "unfiltered"},
    "filter as published": {"search": "published"},
    OWN_RESTARTS: {"search": "none", "restarts": RESTARTS},
}

Found = tuple[list[tuple[float, np.ndarray]], Sequence[int]]  # each mode's cost and variables; each solve's iterations


def compare(runs: int) -> list[Row]:
    """Each run is another game of each kind."""
    cases = [(name, seed) for name in GAMES for seed in range(runs)]
    methods = [*SEARCHES, IPOPT]
    return [{"game": name} | row for name, n in tqdm(cases, unit="game") for row in measure(GAMES[name](n), n, methods)]


def growth(runs: int) -> list[Row]:
    sizes = dict.fromkeys([*((players, 40) for players in PLAYERS), *((3, steps) for steps in STEPS)])
    return [
        {"players": players, "steps": steps} | row
        for players, steps, seed in tqdm([(*size, seed) for size in sizes for seed in range(runs)], unit="game")
        for row in measure(sample_games.robots(seed, players, steps), seed, [OURS, OWN_RESTARTS])
    ]


def measure(game: Game, seed: int, methods: Sequence[str]) -> list[Row]:
    """Recall is of the cheapest classes that any method or one longer search found, within 5% of their cost.
    Solvers are built first."""
    classes = Visibility(transcribed(game))

    def by_class(modes: list[tuple[float, np.ndarray]]) -> dict[int, float]:
        return {classes.of(variables): cost for cost, variables in sorted(modes, key=lambda mode: -mode[0])}

    longer = by_class(_searched(game, {"restarts": 2 * RESTARTS}, seed + 1000)[0])
    costs: list[dict[int, float]] = []
    rows: list[Row] = []
    for method in methods:
        run = partial(_restarted_ipopt, game) if method == IPOPT else partial(_searched, game, SEARCHES[method])
        if method in (IPOPT, "filter as published"):
            ipopt.solve(transcribed(game), Start(transcribed(game).nominal))
        with threadpool_limits(1):
            began = time.process_time()
            modes, iterations = run(seed)
            seconds = time.process_time() - began
        costs.append(by_class(modes))
        work = {"solves": len(iterations), "iterations": sum(iterations), "seconds": seconds}
        rows.append({"seed": seed, "method": method, "modes": len(costs[-1])} | work)
    least = {kind: min(own.get(kind, np.inf) for own in (longer, *costs)) for own in (longer, *costs) for kind in own}
    wanted = sorted(least, key=least.__getitem__)[:TOP]
    recalls = (np.mean([own.get(kind, np.inf) <= 1.05 * least[kind] for kind in wanted]) for own in costs)
    return [row | {"recall %": 100 * recall} for row, recall in zip(rows, recalls)]


def _searched(game: Game, settings: dict[str, Any], seed: int) -> Found:
    try:
        modes = find_modes(game, seed, max_modes=MAX_MODES, **settings)
    except NoModeError:
        return [], []
    return [(mode.cost, mode.transcribed()[1]) for mode in modes], modes.record.iterations


def _restarted_ipopt(game: Game, seed: int) -> Found:
    joint = transcribed(game)
    solutions = [ipopt.solve(joint, Start(one)) for one in joint.perturbed(RESTARTS, np.random.default_rng(seed))]
    found = [one.variables for one in solutions if one.is_equilibrium]
    costs = [sum(player.cost for player in joint.trajectories(variables).values()) for variables in found]
    return list(zip(costs, found)), [one.iterations for one in solutions]


def means(rows: list[Row], *keys: str) -> list[Row]:
    """Over the rows that agree in the keys."""
    groups: dict[tuple, list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[key] for key in keys), []).append(row)
    columns = "recall %", "solves", "iterations", "seconds"
    return [
        dict(zip(keys, values)) | {column: np.mean([row[column] for row in group]) for column in columns}
        for values, group in groups.items()
    ]


def growth_figure(rows: list[Row]) -> Figure:
    figure = Figure(figsize=(9, 5), constrained_layout=True)
    points = means(rows, "players", "steps", "method")
    for column, size, others in zip(figure.subplots(2, 2, sharex="col", sharey="row").T, ("players", "steps"), (40, 3)):
        fixed = "steps" if size == "players" else "players"
        for method, colour in zip((OURS, OWN_RESTARTS), COLOURS):
            line = sorted((p for p in points if p["method"] == method and p[fixed] == others), key=lambda p: p[size])
            for axes, measured in zip(column, ("seconds", "recall %")):
                axes.plot([p[size] for p in line], [p[measured] for p in line], "o-", color=colour, label=method)
                axes.set_ylabel(measured)
        column[0].set(yscale="log", title=f"{others} {fixed}")
        column[1].set(xlabel=size, xticks=[p[size] for p in line], ylim=(0, 105))
    figure.axes[0].legend()
    return figure
