"""An occupancy grid, as Nav2's map server sends it."""

from __future__ import annotations

from dataclasses import dataclass

from multinash_ros.basics.arrays import Array, Point
from multinash_ros.basics.document import Entry

UNKNOWN_CELL = -1


@dataclass(frozen=True, eq=False)
class Grid:
    cells: Array  # (rows along y, columns along x) of int8: 0 is free, 100 occupied
    resolution: float  # m, of a cell
    origin: Point  # the lower left corner
    source: Entry  # the file or the topic, for errors
