"""From an `OccupancyGrid` to a map or a mask. Needs no ROS to import."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy.ndimage import binary_dilation

from multinash_ros.basics.arrays import as_point
from multinash_ros.basics.document import MAX_COORDINATE, Entry
from multinash_ros.ros.fields import xyz
from multinash_ros.space.floor_map import MAX_PIXELS, RESOLUTIONS, FloorMap
from multinash_ros.space.grid import UNKNOWN_CELL, Grid
from multinash_ros.space.map_file import FINEST

FREE_BELOW = 25  # percent, as Nav2's usual `free_thresh`
SHADOW = 0.3  # m from explored floor, within which unknown cells are taken for the shadow of something
DIGITS = 6  # that a float32 holds


def grid_of(grid: Any, frame: str, topic: str) -> Grid:
    """The origin's yaw is ignored, as by AMCL."""
    info, source = grid.info, Entry(None, topic)
    resolution, origin = round(info.resolution, DIGITS), np.array(xyz(info.origin.position)[:2])
    if grid.header.frame_id.lstrip("/") not in ("", frame.lstrip("/")):
        source.fail(f"the map is in the frame {grid.header.frame_id!r}, not in {frame!r}; set the parameter `frame`")
    if info.width * info.height > MAX_PIXELS:
        source.fail(f"the map has more than the limit of {MAX_PIXELS / 1e6:g} million cells; crop it or scale it down")
    if len(grid.data) != info.width * info.height:
        source.fail(f"the map is {info.width} by {info.height} cells, but holds {len(grid.data)}; mend its publisher")
    if not RESOLUTIONS[0] <= resolution <= RESOLUTIONS[1]:
        source.fail(f"the map's resolution is {resolution:g}, but must be {RESOLUTIONS[0]:g} to {RESOLUTIONS[1]:g} m")
    if not (np.abs(origin) <= MAX_COORDINATE).all():
        source.fail(f"the map's origin is {origin.tolist()}, but must be within {MAX_COORDINATE:g} m")
    return Grid(np.asarray(grid.data, np.int8).reshape(info.height, info.width), resolution, as_point(origin), source)


def floor_of(grid: Grid, crosses_shadows: bool = False) -> FloorMap:
    """Only the part that has free cells, so that two grids with the same free cells give equal maps."""
    merged = math.ceil(FINEST / grid.resolution - 1e-9)
    resolution = merged * grid.resolution
    rows, columns = (size // merged for size in grid.cells.shape)
    blocks = grid.cells[: rows * merged, : columns * merged].reshape(rows, merged, columns, merged)
    occupied = blocks.max(axis=(1, 3)) >= FREE_BELOW
    free = ~occupied & (blocks.min(axis=(1, 3)) != UNKNOWN_CELL)
    usable = (
        binary_dilation(free, iterations=math.ceil(SHADOW / resolution - 1e-9), mask=~occupied)
        if crosses_shadows
        else free
    )
    shadows = usable & ~free
    origin = np.array(grid.origin)
    if usable.any():
        (bottom, top), (left, right) = (np.flatnonzero(usable.any(axis=axis))[[0, -1]] for axis in (1, 0))
        free, shadows = (cells[bottom : top + 1, left : right + 1] for cells in (free, shadows))
        origin += resolution * np.array([left, bottom])
    floor = FloorMap.of(free, resolution, as_point(origin.round(DIGITS)), f"on {grid.source.file}").check(grid.source)
    return floor.with_shadows(shadows) if shadows.any() else floor
