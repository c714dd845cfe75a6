"""Tables with a column of time and columns of positions, which include TUM and EuRoC ground truth."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timezone

import numpy as np

from multinash_ros.recordings.notices import warn
from multinash_ros.recordings.tables.bodies import Body
from multinash_ros.recordings.tables.cells import Row, Table
from multinash_ros.recordings.tables.columns import Column, fraction_column, identity_column
from multinash_ros.recordings.tables.header import Header, find_header
from multinash_ros.recordings.track import UNNAMED, Track, clean_track, is_occluded, quaternion_heading
from multinash_ros.recordings.units import PER_RADIAN, PER_SECOND, Units, symbol


def plain_tracks(table: Table, units: Units) -> dict[str, Track]:
    header = find_header(table)
    rows = table.data_rows(table.rows[header.end :], len(header.columns))
    time, time_unit = _time(table, rows, header)
    if untimed := np.count_nonzero(~np.isfinite(time)):
        warn(table.path, f"skipped {untimed} of {len(rows)} rows, which have no time")
    time = units.seconds(time, time_unit)
    groups = _rows_by_identity(rows, identity_column(header.columns))
    tracks = {}
    for body in header.bodies:
        length_unit = next((column.unit for column in body.position if column.unit), "")
        position, heading = _poses(table, rows, body, units, length_unit)
        for identity, own in groups.items():
            name = _name(identity, body, alone=len(header.bodies) == 1)
            tracks[name] = clean_track(table.path, name, time[own], position[own], heading[own])
            units.check_defaults(name, tracks[name], length_unit, time_unit)
    return tracks


def _name(identity: str, body: Body, alone: bool) -> str:
    if identity and body.name and not alone:
        return f"{identity}:{body.name}"
    return identity or body.name or UNNAMED


def _rows_by_identity(rows: Sequence[Row], identity: Column | None) -> dict[str, list[int]]:
    groups = defaultdict(list)
    for index, row in enumerate(rows):
        groups[row.cell(identity.index) if identity else ""].append(index)
    only_counts_rows = len(groups) == len(rows)
    return {"": list(range(len(rows)))} if only_counts_rows else groups


def _time(table: Table, rows: Sequence[Row], header: Header) -> tuple[np.ndarray, str]:
    """(n,) times, and the unit that the table states for them."""
    column = header.time
    if ":" in rows[0].cell(column.index):
        return np.array([_date(table, row, column) for row in rows]), "s"
    if fraction := fraction_column(header.columns, column):
        return table.numbers(rows, [column.index, fraction.index]) @ [1, 1e-9], "s"
    named_unit = symbol(column.label) if symbol(column.label) in PER_SECOND else ""
    return table.numbers(rows, [column.index])[:, 0], column.unit or named_unit


def _date(table: Table, row: Row, column: Column) -> float:
    cell = row.cell(column.index)
    try:
        moment = datetime.fromisoformat(cell.replace("Z", "+00:00"))
    except ValueError:
        raise table.error(row, f"{cell[:40]!r} is not a time; write seconds, or 2025-01-31 12:00:00.250") from None
    return moment.replace(tzinfo=moment.tzinfo or timezone.utc).timestamp()


def _poses(table: Table, rows: Sequence[Row], body: Body, units: Units, unit: str) -> tuple[np.ndarray, np.ndarray]:
    """(n, 3) m and (n,) rad, NaN where unknown."""
    position = np.zeros((len(rows), 3))
    for axis, column in enumerate(body.position):
        position[:, axis] = units.metres(table.numbers(rows, [column.index])[:, 0], column.unit or unit)
    if np.isnan(position[:, 2]).all():  # a planar track under a header that has room for z
        position[:, 2] = 0
    orientation = table.numbers(rows, [column.index for column in body.orientation])
    if len(body.orientation) == 4:
        position[is_occluded(position, orientation)] = np.nan
        return position, quaternion_heading(orientation)
    if body.orientation:
        return position, _radians(table, body.orientation[0], orientation[:, 0])
    return position, np.full(len(rows), np.nan)


def _radians(table: Table, column: Column, angle: np.ndarray) -> np.ndarray:
    if column.unit in PER_RADIAN:
        return angle / PER_RADIAN[column.unit]
    if not column.unit and not (np.abs(angle) > 2 * np.pi + 0.01).any():
        return angle
    warn(table.path, f"left out {column.label!r}, which may not be radians; end its name with _deg or _rad")
    return np.full(len(angle), np.nan)
