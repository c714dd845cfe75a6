"""A run step by step, for other programs: the steps and the tracks as CSV, and each body's poses in the TUM format."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from multinash_ros.basics.arrays import wrap
from multinash_ros.encounter.modes import SIDE_NAMES
from multinash_ros.recordings.pose_log import heading_quaternion
from multinash_ros.replay.run import Run
from multinash_ros.report.provenance import RELEASE, provenance
from multinash_ros.report.sheets import rounded, save_sheet

TRACK_COLUMNS = (
    *("t", "name", "x", "y", "vx", "vy", "plays"),
    *("belief_right", "decided", "follows", "settings", "multinash"),
)


def save_steps(run: Run, path: Path) -> None:
    robot, people, frames = run.scenario.robot.name, run.scenario.names[1:], run.frames
    columns: dict[str, Any] = {"t": run.times.tolist()}
    for name, (x, y) in zip(run.scenario.names, run.positions.transpose(1, 2, 0)):
        columns |= {f"{name}_x": x, f"{name}_y": y}
    if (course := run.courses.get(robot)) and course.heading is not None:
        yaw = wrap(np.interp(run.times, course.times, course.heading))
        columns[f"{robot}_yaw"] = np.where(np.isnan(run.positions[:, 0, 0]), np.nan, yaw)
    for name in people:
        columns[f"{name}_belief_right"] = [frame.belief.right.get(name) for frame in frames]
        columns[f"{name}_belief_first"] = [frame.belief.first.get(name) for frame in frames]
        columns[f"{name}_decided"] = [SIDE_NAMES.get(frame.belief.sides.get(name, 0)) for frame in frames]
    if run.has_strangers:
        columns["strangers"], columns["nearest_stranger_m"] = [*map(len, run.places)], run.nearest_stranger
        columns["tracked"] = [*map(len, run.tracked)]
        columns["cast"] = ["; ".join(frame.world.scenario.names[len(people) + 1 :]) for frame in frames]
    if run.has_scanned:
        columns["scanned"] = [len(frame.world.scenario.room.scanned) for frame in frames]
    columns["mode"] = [frame.belief.selected for frame in frames]
    columns["linear"], columns["angular"] = run.commands.T
    columns["reason"] = run.reasons
    if run.sent is not None:
        columns["recorded_linear"], columns["recorded_angular"] = run.sent.T

    made = {"settings": run.settings, "multinash": RELEASE}
    steps = ([None if cell != cell else cell for cell in step] for step in zip(*columns.values()))  # NaN is unknown
    save_sheet([rounded(dict(zip(columns, step)), digits=4) | made for step in steps], path)


def save_tracks(run: Run, path: Path) -> None:
    """A row for each step and each person whom the robot then tracked: its estimates, not what was recorded."""
    rows = []
    for time, frame, seats, followed in zip(run.times.tolist(), run.frames, run.seats, run.followed):
        for name, track in frame.world.people.items():
            belief = frame.belief.right.get(name), SIDE_NAMES.get(frame.belief.sides.get(name, 0))
            cells = time, name, *track.position, *track.velocity, name in seats, *belief, followed.get(name)
            rows.append(rounded(dict(zip(TRACK_COLUMNS, (*cells, run.settings, RELEASE)))))
    save_sheet(rows, path, TRACK_COLUMNS)


def save_tum(run: Run, path: Path) -> None:
    """All samples of the agent that the file is named after. One without a heading has the identity."""
    header, rows = f"{provenance(run.settings)}\ntimestamp tx ty tz qx qy qz qw", np.empty((0, 8))
    if track := run.tracks.get(path.stem):
        headings = np.zeros(len(track.time)) if track.heading is None else track.heading
        rows = np.column_stack([track.time, track.position, [heading_quaternion(heading) for heading in headings]])
    np.savetxt(path, rows, "%.6f", header=header, encoding="utf-8")
