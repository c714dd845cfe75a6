"""Nav2's costmap filter masks: where the robot must not drive, and where it must slow down."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from multinash_ros.basics.arrays import Array
from multinash_ros.space.features import RADIUS
from multinash_ros.space.floor_map import FloorMap
from multinash_ros.space.grid import Grid
from multinash_ros.space.outline import TOLERANCE

LETHAL = 99  # percent. Lower values only make a cell costly to Nav2, and are not heeded here.


@dataclass(frozen=True)
class KeepoutMask:
    """All outside the mask is allowed."""

    zones: FloorMap  # its set cells are those that are kept out of

    @staticmethod
    def of(grid: Grid) -> KeepoutMask | None:
        """None for a mask without a zone."""
        lethal = grid.cells >= LETHAL
        if not lethal.any():
            return None
        return KeepoutMask(FloorMap.of(lethal, grid.resolution, grid.origin, grid.source.file).check(grid.source))

    def covers(self, points: Array) -> Array:
        return self.zones.is_free(points)

    @cached_property
    def outline(self) -> Array:
        """Features (n, 6), which are wide enough to cover the cells on either side."""
        rows = self.zones.outline[0].copy()
        rows[:, RADIUS] = TOLERANCE * self.zones.resolution
        return rows


@dataclass(frozen=True)
class SpeedScale:
    """A cell's limit is `base + multiplier * value`. The defaults are Nav2's: the darker, the slower."""

    base: float = 100.0
    multiplier: float = -1.0
    in_percent: bool = True  # of the cruising speed; otherwise in m/s


@dataclass(frozen=True, eq=False)
class SpeedMask:
    grid: Grid
    scale: SpeedScale = SpeedScale()

    def limit(self, position: Array, cruising_speed: float) -> float:
        """In m/s. As in Nav2 there is none outside the mask, on a cell of 0 or unknown, and where it comes to 0."""
        column, row = np.floor((position - self.grid.origin) / self.grid.resolution).astype(int)
        rows, columns = self.grid.cells.shape
        value = int(self.grid.cells[row, column]) if 0 <= row < rows and 0 <= column < columns else 0
        limit = self.scale.base + self.scale.multiplier * value
        if value <= 0 or not limit > 0:
            return math.inf
        return limit / 100 * cruising_speed if self.scale.in_percent else limit
