"""Find a scenario's equilibria, and list and draw them."""

from __future__ import annotations

import argparse
import time
from pathlib import Path

import numpy as np

from multinash_ros.api import save_modes
from multinash_ros.basics.arrays import POSITION, length
from multinash_ros.basics.errors import InputError
from multinash_ros.cli import options
from multinash_ros.cli.inputs import scenario_inputs
from multinash_ros.cli.results import Results
from multinash_ros.encounter.blocking import held_back
from multinash_ros.encounter.game import games
from multinash_ros.encounter.modes import ScenarioMode
from multinash_ros.encounter.search import ScenarioModes, search
from multinash_ros.modes.find import ModeSettings
from multinash_ros.modes.verify import LOCAL
from multinash_ros.navigator import NavigatorSettings
from multinash_ros.report.text import table
from multinash_ros.scenario.file import load_scenario

GAIN_TOLERANCE = 1e-3  # as a share of the potential


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario(parser)
    parser.add_argument("-o", "--save", type=Path, metavar="FILE", help="save the modes, for mode_finder or load_modes")
    parser.add_argument("--verify", action="store_true", help="try best responses, and look for missing modes")
    options.add_seed(parser)
    options.add_settings(parser)
    options.add_folder(parser)


def run(arguments: argparse.Namespace) -> int:
    from multinash_ros.report.figures import modes_figure, save_figure

    scenario, settings = load_scenario(arguments.scenario), _settings(arguments)
    chosen = [arguments.save] if arguments.save else []
    with Results(arguments, "modes", ["modes.png"], scenario_inputs(arguments.scenario, scenario), chosen) as results:
        began = time.perf_counter()
        modes = search(scenario, games(scenario), settings, arguments.seed)
        print(f"{len(modes)} mode{'s' * (len(modes) > 1)} in {time.perf_counter() - began:.2f} s\n")
        sound = _list(modes, arguments.verify)
        for file in chosen:
            with results.draft(file) as path:
                save_modes(modes, path)
        with results.draft(results.folder / "modes.png") as path:
            save_figure(modes_figure(modes), path)
    return int(not sound)


def _settings(arguments: argparse.Namespace) -> ModeSettings:
    values, own = options.settings(arguments, ModeSettings), ModeSettings.declarations()
    for name in values:
        if name in NavigatorSettings.declarations() and name not in own:
            raise InputError(f"{name} is a setting of the trip, not of its modes; those are {', '.join(own)}")
    return ModeSettings.of(values)


def _list(modes: ScenarioModes, verify: bool) -> bool:
    """False if `verify` finds a mode that is no local equilibrium."""
    responses = [list(mode.best_responses().values()) if verify else [] for mode in modes]
    header = ["#", "mode", "cost", "least distance", *(f"{name} gains" for name in modes.scenario.names if verify)]
    rows = [
        [str(n), mode.label, f"{mode.cost:.1f}", _least_distance(mode)]
        + [f"{one.local_gain:.1e} / {one.gain:.1f}" for one in own]
        for n, (mode, own) in enumerate(zip(modes, responses), 1)
    ]
    print(table(header, rows, text_columns=2), end="\n\n")
    if modes.more:
        print(f"There are more, costlier modes; see them with --set max_modes={min(2 * len(modes), 64)}.")
    for note in held_back(modes[0].game, modes[0]) if modes[0].game else ():
        print(f"Even in the cheapest mode, {note}.")
    sound = all(
        one.local_gain <= GAIN_TOLERANCE * (mode.cost + 1) for mode, own in zip(modes, responses) for one in own
    )
    if verify:
        print(
            f"Gains are from a deviation of up to {LOCAL} in each variable / from the best response of any size found."
        )
        print("All are local equilibria." if sound else "NOT VERIFIED: an agent gains from a small deviation.")
        print(_completeness(modes))
    return sound


def _completeness(modes: ScenarioModes) -> str:
    check = modes.completeness()
    words = f"{check.restarts} random restarts found {check.confirmed} of these {len(modes)} modes, and "
    costs = ", ".join(f"{mode.cost:.1f}" for mode in check.missing[:5]) + ", ..." * (len(check.missing) > 5)
    return words + (
        f"{len(check.missing)} more (cost {costs}); try --set restarts=200." if costs else "none that is missing."
    )


def _least_distance(mode: ScenarioMode) -> str:
    positions = mode.states[..., POSITION]
    first, second = np.triu_indices(positions.shape[1], 1)
    return f"{length(positions[:, first] - positions[:, second]).min():.2f} m" if len(first) else "-"
