"""Options that several subcommands share."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from multinash_ros.basics.document import parse_document
from multinash_ros.basics.errors import InputError
from multinash_ros.basics.settings import Settings
from multinash_ros.cli.results import RUNS
from multinash_ros.launching.parameter_file import ParameterFile
from multinash_ros.navigator import NavigatorSettings
from multinash_ros.recordings.floor import Reading
from multinash_ros.recordings.units import PER_METRE, PER_SECOND
from multinash_ros.ros.parameters import STAGES
from multinash_ros.scenario.file import bundled_scenarios


def add_scenario(parser: argparse.ArgumentParser, nargs: str | None = None) -> None:
    parser.add_argument("scenario", nargs=nargs, help=f"a YAML file, or one of {', '.join(bundled_scenarios())}")


def add_settings(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="change a setting; may be repeated"
    )
    parser.add_argument(
        "--params-file", default="", metavar="FILE", help="settings as the nodes take them; `paper` for the paper's"
    )


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=whole_number(0), default=0, help="of the random numbers (default 0)")


def add_lidar(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--lidar", action="store_true", help="sense as a stock TurtleBot 4: by lidar and odometry alone"
    )


def add_folder(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, metavar="FOLDER", help=f"for the results (default: a new one under {RUNS})")
    parser.add_argument("--overwrite", action="store_true", help="replace earlier results, but never an input")


def add_export(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--export",
        action="append",
        default=[],
        type=str.lower,
        choices=["png", "pdf", "svg", "gif", "csv", "tum"],
        help="also save a figure, an animation, every step (csv) or the poses for evo (tum); may be repeated",
    )


def add_units(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--length-unit", choices=PER_METRE, help="of the recording (default: what it states, or m)")
    parser.add_argument("--time-unit", choices=PER_SECOND, help="of a table (default: what it states, or s)")
    parser.add_argument("--rate", type=float, metavar="HZ", help="frame numbers per second, if there is no other time")


def add_reading(parser: argparse.ArgumentParser) -> None:
    add_units(parser)
    parser.add_argument(
        "--up", type=str.lower, choices=["y", "z"], help="the recording's vertical axis (default z; Motive y)"
    )


def reading(arguments: argparse.Namespace) -> Reading:
    return Reading(arguments.length_unit, arguments.time_unit, arguments.up, arguments.rate)


def whole_number(least: int) -> Any:
    def convert(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least {least}")
        return int(text)

    return convert


def settings(arguments: argparse.Namespace, wanted: type[Settings] = NavigatorSettings) -> dict[str, Any]:
    """Those of the parameter file that are `wanted`, under all that are set."""
    file = ParameterFile(arguments.params_file)
    values = {name: value for node in STAGES for name, value in file.of(node).items() if name in wanted.declarations()}
    for assignment in arguments.set:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--set {assignment}: expected NAME=VALUE")
        values[name.strip()] = parse_document(value, f"--set {name}").value
    return values
