"""Options that several subcommands share."""

from __future__ import annotations

import argparse
import itertools
import time
from pathlib import Path
from typing import Any

from multinash_ros.document import parse_document
from multinash_ros.errors import InputError
from multinash_ros.scenario import bundled_scenarios

RUNS = Path("multinash-runs")


def add_scenario(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", help=f"a YAML file, or one of {', '.join(bundled_scenarios())}")


def add_settings(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="change a setting; may be repeated"
    )


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=whole_number(0), default=0, help="of the random numbers (default 0)")


def add_folder(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, metavar="FOLDER", help=f"for the results (default: a new one under {RUNS})")
    parser.add_argument("--overwrite", action="store_true", help="replace earlier results of the same name")


def whole_number(least: int) -> Any:
    def convert(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least {least}")
        return int(text)

    return convert


def settings(arguments: argparse.Namespace) -> dict[str, Any]:
    values = {}
    for assignment in arguments.set:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--set {assignment}: expected NAME=VALUE")
        values[name.strip()] = parse_document(value, f"--set {name}").value
    return values


def result_folder(arguments: argparse.Namespace, name: str) -> Path:
    """Where results go. It is checked now, before the work, but made only when something is written."""
    folder: Path | None = arguments.out
    if folder is None:
        stem = f"{time.strftime('%Y%m%d-%H%M%S')}-{name}"
        candidates = (RUNS / (stem if n == 1 else f"{stem}-{n}") for n in itertools.count(1))
        return next(candidate for candidate in candidates if not candidate.exists())
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file; --out takes a folder")
    if folder.exists() and any(folder.iterdir()) and not arguments.overwrite:
        raise InputError(f"{folder}: is not empty; choose another folder, or give --overwrite")
    return folder
