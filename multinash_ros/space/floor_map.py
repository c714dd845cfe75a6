"""A map: the cells that are known to be free."""

from __future__ import annotations

import base64
import hashlib
import zlib
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from multinash_ros.basics.arrays import Array, Point
from multinash_ros.basics.document import Entry
from multinash_ros.space.features import END, RADIUS, START
from multinash_ros.space.outline import outline

MAX_PIXELS = 64_000_000
MAX_SIDES = 3_000_000  # of cells, between free ones and others
RESOLUTIONS = (0.001, 1.0)  # m


@dataclass(frozen=True)
class FloorMap:
    """Two are equal if their cells are, wherever they were read from."""

    resolution: float  # m, of a cell
    origin: Point  # the lower left corner
    shape: tuple[int, int]  # rows along y, columns along x
    packed: bytes = field(repr=False)  # a bit for each cell, set if it is free
    name: str = field(compare=False)
    files: tuple[Path, ...] = field(default=(), compare=False)
    packed_shadows: bytes = field(default=b"", repr=False)  # likewise, if it counts as free but is yet to be seen

    @staticmethod
    def of(free: Array, resolution: float, origin: Point, name: str, files: tuple[Path, ...] = ()) -> FloorMap:
        return FloorMap(resolution, origin, (len(free), len(free.T)), np.packbits(free).tobytes(), name, files)

    @cached_property
    def free(self) -> Array:
        return self._unpacked(self.packed)

    @cached_property
    def shadows(self) -> Array:
        return self._unpacked(self.packed_shadows)

    def with_shadows(self, shadows: Array) -> FloorMap:
        packed = np.packbits(self.free | shadows).tobytes()
        return replace(self, packed=packed, packed_shadows=np.packbits(shadows).tobytes())

    @property
    def bounds(self) -> Array:
        """The lower left and the upper right corner."""
        return self.origin + self.resolution * np.array([[0, 0], self.shape[::-1]])

    @property
    def extent(self) -> str:
        """In words, for where a wrong key may be the cause."""
        (left, bottom), (right, top) = self.bounds
        return (
            f"`origin` and `resolution` give it x from {left:.1f} to {right:.1f} and y from {bottom:.1f} to {top:.1f}"
        )

    @cached_property
    def outline(self) -> tuple[Array, Array]:
        """Features (n, 6) between what is free and what is not, and a point (loops, 2) on each loop of them."""
        rows, marks = outline(self.free)
        rows[:, : RADIUS + 1] *= self.resolution
        rows[:, START] += self.origin
        rows[:, END] += self.origin
        return rows, self.origin + self.resolution * marks

    def is_free(self, points: Array) -> Array:
        cells = (points - self.origin) / self.resolution
        inside = np.asarray(((cells >= 0) & (cells < self.shape[::-1])).all(axis=-1))
        column, row = np.moveaxis(np.where(inside[..., None], cells, 0).astype(int), -1, 0)
        return inside & self.free[row, column]

    def check(self, source: Entry) -> FloorMap:
        free = self.free
        if not free.any():
            source.fail("no cell of the map is free; check `negate`, `free_thresh` and `mode`")
        if np.count_nonzero(free[1:] != free[:-1]) + np.count_nonzero(free[:, 1:] != free[:, :-1]) > MAX_SIDES:
            source.fail(f"the map's outline is longer than the limit of {MAX_SIDES:,} cells; crop it, or clear specks")
        return self

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What tells this map from another."""
        size = {"resolution": self.resolution, "origin": list(self.origin), "shape": list(self.shape)}
        return size | {"checksum": hashlib.sha256(self.packed).hexdigest()[:16]}

    def document(self) -> dict[str, Any]:
        """The whole map, so that what holds it needs no other file."""
        return self.summary | {"name": self.name, "cells": base64.b64encode(zlib.compress(self.packed)).decode()}

    def _unpacked(self, bits: bytes) -> Array:
        cells = np.unpackbits(np.frombuffer(bits, np.uint8), count=self.shape[0] * self.shape[1])
        return cells.view(bool).reshape(self.shape)


def parse_map(entry: Entry) -> FloorMap:
    """From what `FloorMap.document` wrote."""
    keys = entry.fields(["resolution", "origin", "shape", "checksum", "name", "cells"])
    rows, columns = map(int, keys["shape"].numbers(2, 1, MAX_PIXELS))
    size = (min(rows * columns, MAX_PIXELS) + 7) // 8
    try:
        packed = zlib.decompressobj().decompress(base64.b64decode(keys["cells"].value), size)
    except (ValueError, TypeError, zlib.error):
        packed = b""
    place = keys["resolution"].number(*RESOLUTIONS), keys["origin"].point()
    floor = FloorMap(*place, (rows, columns), packed, str(keys["name"].value))
    if 8 * len(packed) < rows * columns or floor.summary["checksum"] != keys["checksum"].value:
        keys["cells"].fail("are damaged; use the scenario with the map's own file instead")
    return floor.check(entry)
