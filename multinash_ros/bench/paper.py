"""The paper's Monte Carlo comparison: solves and time until the six modes of the obstacle swap are found."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure
from tqdm import trange

from multinash_ros.basics.arrays import POSITION
from multinash_ros.encounter.game import ScenarioGame, as_moves
from multinash_ros.encounter.homotopy import WindingSearch
from multinash_ros.encounter.passing import Passing
from multinash_ros.game import ipopt
from multinash_ros.game.solution import Solution, Start
from multinash_ros.modes.find import ModeSettings, certified, explore
from multinash_ros.report.colours import COLOURS
from multinash_ros.report.text import table
from multinash_ros.scenario.file import load_scenario

MODES, CHEAP = 6, 8000.0  # the paper's modes cost 5155 and 7748; the next cost 28,000
PERTURBATION = 0.1  # m
MAX_RESTARTS = 200


@dataclass(frozen=True)
class Trial:
    seconds: float
    solves: int
    found: int


def compare(runs: int) -> dict[str, list[Trial]]:
    game = ScenarioGame.of(load_scenario("swap_obstacle"))
    methods: dict[str, Callable[[np.random.Generator], tuple[int, list[Solution]]]] = {
        "restarted IPOPT": lambda rng: _restarts(game, rng),
        "filter as published": lambda rng: _filter(game, "published", rng),
        "ours": lambda rng: _filter(game, "steered", rng),
    }
    for search in ("published", "steered"):  # builds the solvers before the clock starts
        _filter(game, search, np.random.default_rng(runs))
    trials: dict[str, list[Trial]] = {name: [] for name in methods}
    for seed in trange(runs, unit="run"):
        for name, method in methods.items():
            began = time.perf_counter()
            solves, solutions = method(np.random.default_rng(seed))
            trials[name].append(Trial(time.perf_counter() - began, solves, _count(game, solutions)))
    return trials


def _restarts(game: ScenarioGame, rng: np.random.Generator) -> tuple[int, list[Solution]]:
    solutions: list[Solution] = []
    while _count(game, solutions) < MODES and len(solutions) < MAX_RESTARTS:
        guess = game.reference.copy()
        guess[..., POSITION] += rng.normal(0, PERTURBATION, guess[..., POSITION].shape)
        solutions.append(ipopt.solve(game, Start(as_moves(guess))))
    return len(solutions), solutions


def _filter(game: ScenarioGame, search: str, rng: np.random.Generator) -> tuple[int, list[Solution]]:
    settings, homotopy = ModeSettings(search=search), WindingSearch(game, ModeSettings.max_modes, rng)
    explore(homotopy, settings)
    return len(homotopy.iterations), list(certified(homotopy, homotopy.coarse_solutions, settings).values())


def _count(game: ScenarioGame, solutions: list[Solution]) -> int:
    passing = Passing(game)
    return len({passing.of(s.variables) for s in solutions if s.converged and s.potential < CHEAP})


def results_table(trials: dict[str, list[Trial]]) -> str:
    slowest = max(np.mean([trial.seconds for trial in runs]) for runs in trials.values())
    rows = []
    for name, runs in trials.items():
        solves, seconds = np.array([trial.solves for trial in runs]), np.array([trial.seconds for trial in runs])
        complete = f"{sum(trial.found == MODES for trial in runs)}/{len(runs)}"
        spreads = f"{solves.mean():.1f} ± {solves.std():.1f}", f"{seconds.mean():.3f} ± {seconds.std():.3f}"
        rows.append([name, complete, *spreads, f"{slowest / seconds.mean():.1f}×"])
    return table(["method", "all six found", "solves", "seconds", "speed-up"], rows)


def histograms(trials: dict[str, list[Trial]]) -> Figure:
    figure = Figure(figsize=(10, 3.6), constrained_layout=True)
    solves, seconds = figure.subplots(1, 2)
    everything = [trial for runs in trials.values() for trial in runs]
    counts = np.arange(max(trial.solves for trial in everything) + 2) - 0.5
    times = np.geomspace(0.9 * min(t.seconds for t in everything), 1.1 * max(t.seconds for t in everything), 50)
    for (name, runs), colour in zip(trials.items(), COLOURS[2::-1]):
        solves.hist([trial.solves for trial in runs], counts.tolist(), color=colour, alpha=0.7, label=name)
        seconds.hist([trial.seconds for trial in runs], times.tolist(), color=colour, alpha=0.7)
    solves.set(xlabel="solves", ylabel="runs")
    seconds.set(xlabel="time to the modes (s)", xscale="log")
    solves.legend()
    return figure
