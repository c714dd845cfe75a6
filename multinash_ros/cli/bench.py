"""Measure the method beside its baselines."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from importlib import import_module
from typing import Any

from multinash_ros.cli import options
from multinash_ros.cli.results import Results
from multinash_ros.report.sheets import Row, save_sheet
from multinash_ros.report.text import table_of

Products = dict[str, Any]  # rows, or a figure, by the name of their file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    benchmarks = parser.add_subparsers(required=True, metavar="BENCHMARK")

    def add(name: str, purpose: str, measure: Callable[..., Products], files: list[str], runs: int = 0) -> None:
        own = benchmarks.add_parser(name, help=purpose)
        if runs:
            own.add_argument("--runs", type=options.whole_number(1), default=runs, help=f"of each (default {runs})")
        options.add_folder(own)
        own.set_defaults(benchmark=name, measure=measure, files=[f"{name}.csv", *files])

    add("paper", "the paper's Monte Carlo comparison, with histograms", _paper, ["paper.png", "paper.pdf"], 100)
    add("trials", "the paper's trials with a person, by its method and by ours", _trials, [], 10)
    growth = ["growth.csv", "growth.png", "growth.pdf"]
    add("games", "the search on games with other dynamics, and with more players and steps", _games, growth, 3)
    add("scaling", "time, memory and recall with more agents, obstacles and steps", _plain, [])
    add("people", "closed loop against simulated people", _people, [], 2)
    add("crowds", "the time of a step with 4 to 200 people in view", _plain, [])
    add("rooms", "time and memory in a building of 100 m by 100 m, and in one room", _plain, [])
    add("reading", "time and memory for a table of a million rows", _plain, [])


def run(arguments: argparse.Namespace) -> int:
    with Results(arguments, arguments.benchmark, arguments.files) as results:
        products = arguments.measure(arguments)
        from multinash_ros.report.figures import save_figure  # not before, or a child's peak memory would count it

        for name, product in products.items():
            with results.draft(results.folder / name) as path:
                (save_sheet if name.endswith(".csv") else save_figure)(product, path)
    return 0


def _plain(arguments: argparse.Namespace) -> Products:
    rows = import_module(f"multinash_ros.bench.{arguments.benchmark}").measure()
    _show(rows)
    return {f"{arguments.benchmark}.csv": rows}


def _paper(arguments: argparse.Namespace) -> Products:
    from multinash_ros.bench import paper

    trials = paper.compare(arguments.runs)
    print(paper.results_table(trials), end="\n\n")
    rows = [{"method": name, "seed": n} | vars(one) for name, runs in trials.items() for n, one in enumerate(runs)]
    return {"paper.csv": rows} | dict.fromkeys(["paper.png", "paper.pdf"], paper.histograms(trials))


def _trials(arguments: argparse.Namespace) -> Products:
    from multinash_ros.bench import trials

    rows = trials.measure(arguments.runs)
    _show(rows, trials.summary(rows))
    return {"trials.csv": rows}


def _games(arguments: argparse.Namespace) -> Products:
    from multinash_ros.bench import games

    rows = games.compare(arguments.runs)
    growth = games.growth(arguments.runs)
    _show(games.means(rows, "game", "method"), games.means(rows, "method"))
    _show(games.means(growth, "players", "steps", "method"))
    figures = dict.fromkeys(["growth.png", "growth.pdf"], games.growth_figure(growth))
    return {"games.csv": rows, "growth.csv": growth} | figures


def _people(arguments: argparse.Namespace) -> Products:
    from multinash_ros.bench import people, rivals

    if not rivals.has_peers():
        print("Leaving out ORCA and the reactive person; for those, pip install navground.")
    outcomes = people.compare(arguments.runs)
    print(people.results_table(outcomes), "Ours:", sep="\n\n")
    _show(people.timings([outcome for outcome in outcomes if outcome.planner == rivals.OURS]))
    return {"people.csv": [outcome.row() for outcome in outcomes]}


def _show(*tables: list[Row]) -> None:
    for rows in tables:
        print(table_of(rows), end="\n\n")
