"""List the tracks that a bag or a table holds."""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np

from multinash_ros.cli import options
from multinash_ros.recordings import Track, read_tracks
from multinash_ros.recordings.floor import seems_y_up
from multinash_ros.report.text import table

HEADER = ["track", "frame", "samples", "start (s)", "end (s)", "rate (Hz)", "longest gap (s)", "extent x, y, z (m)"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recording", type=Path, help="a ROS 1 or ROS 2 bag, or a table of times and positions")
    options.add_units(parser)


def run(arguments: argparse.Namespace) -> int:
    tracks = read_tracks(arguments.recording, length_unit=arguments.length_unit, time_unit=arguments.time_unit)
    first = min(track.time[0] for track in tracks.values())
    print(table(HEADER, [_row(name, track, first) for name, track in tracks.items()], text_columns=2))
    if seems_y_up(tracks):
        print("\nThe height seems to be y; if so, replay with --up y.")
    return 0


def _row(name: str, track: Track, first: float) -> list[str]:
    steps = np.diff(track.time)
    span = [f"{time - first:.2f}" for time in track.time[[0, -1]]]
    timing = [f"{1 / np.median(steps):.1f}", f"{steps.max():.2f}"] if len(steps) else ["-", "-"]
    extent = " ".join(f"{size:6.2f}" for size in np.ptp(track.position, axis=0))
    return [name, track.frame or "-", str(len(track.time)), *span, *timing, extent]
