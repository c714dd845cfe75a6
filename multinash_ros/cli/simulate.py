"""Drive a simulated robot past simulated or recorded people, in one process."""

from __future__ import annotations

import argparse
from typing import Any

from multinash_ros.cli import options
from multinash_ros.cli.runs import conclude, narrate
from multinash_ros.navigator import Navigator, NavigatorSettings
from multinash_ros.run import Run
from multinash_ros.scenario import Scenario, load_scenario
from multinash_ros.sim.lab import Lab, people_of
from multinash_ros.sim.loop import drive, patience
from multinash_ros.sim.people import STYLES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario(parser)
    styles = "; ".join(f"{name}: {meaning}" for name, meaning in STYLES.items())
    parser.add_argument("--person", default="right", metavar="STYLE|TRACK.csv", help=f"{styles} (default right)")
    options.add_seed(parser)
    options.add_settings(parser)
    options.add_folder(parser)


def run(arguments: argparse.Namespace) -> int:
    scenario, settings = load_scenario(arguments.scenario), options.settings(arguments)
    folder = options.result_folder(arguments, "simulate")
    return conclude(simulate(scenario, arguments.person, arguments.seed, settings), folder, arguments.overwrite)


def simulate(scenario: Scenario, person: str, seed: int, settings: dict[str, Any]) -> Run:
    NavigatorSettings.of(settings)
    lab = Lab(scenario, people_of(scenario, person), seed)
    return Run(scenario, settings, narrate(drive(Navigator(scenario, **settings), lab, patience(scenario))))
