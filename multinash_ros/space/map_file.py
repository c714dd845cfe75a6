"""Reading a Nav2 map or mask: a YAML file and the image that it names."""

from __future__ import annotations

import math
import os
import warnings
from functools import reduce
from pathlib import Path

import numpy as np

from multinash_ros.basics.arrays import Array, Point
from multinash_ros.basics.document import MAX_COORDINATE, Entry, read_document
from multinash_ros.basics.errors import InputError
from multinash_ros.basics.files import expanded
from multinash_ros.space.floor_map import MAX_PIXELS, RESOLUTIONS, FloorMap
from multinash_ros.space.grid import UNKNOWN_CELL, Grid
from multinash_ros.space.map_image import UNKNOWN, TooLargeError, read_greys

FINEST = 0.02  # m; smaller cells are merged
GREYS = np.arange(256)
KEYS = ("image", "resolution", "origin", "negate", "free_thresh", "occupied_thresh")


def read_map(path: Path) -> FloorMap:
    document, keys, image, greys = _read(path)
    resolution, origin = _resolution(keys["resolution"]), _origin(keys["origin"])
    free = _free_greys(keys)[greys]

    merged = math.ceil(FINEST / resolution - 1e-9)
    if min(free.shape) < merged:
        (rows, columns), (depth, width) = free.shape, resolution * np.array(free.shape)
        extent = f"{columns} by {rows} pixels only {width:g} m by {depth:g} m"
        keys["resolution"].fail(f"makes the image's {extent}; give the metres in one pixel")
    rows, columns = (size // merged * merged for size in free.shape)
    parts = [free[row:rows:merged, column:columns:merged] for row in range(merged) for column in range(merged)]
    floor = FloorMap.of(reduce(np.logical_and, parts), merged * resolution, origin, path.name, (path, image))
    return floor.check(document)


def read_mask(path: Path) -> Grid:
    """As Nav2's map server would send it."""
    document, keys, _, greys = _read(path)
    occupancy, (free, occupied) = _occupancy(keys), _thresholds(keys)
    if _mode(keys) == "raw":
        values = np.where(occupancy <= 1, 100 * occupancy, UNKNOWN_CELL)
    else:
        between = 100 * (occupancy - free) / max(occupied - free, 1e-9) if _mode(keys) == "scale" else UNKNOWN_CELL
        values = np.where(occupancy >= occupied, 100, np.where(occupancy <= free, 0, between))
    cells = np.rint(values).astype(np.int8)[greys]
    return Grid(cells, _resolution(keys["resolution"]), _origin(keys["origin"]), document)


def _read(path: Path) -> tuple[Entry, dict[str, Entry], Path, Array]:
    """The YAML file, its keys, its image, and that image's greys with the bottom row first."""
    if path.suffix.lower() in (".pgm", ".png", ".bmp", ".jpg"):
        raise InputError(f"{path}: is a map's image; give its YAML file, such as {path.with_suffix('.yaml').name}")
    document = read_document(path)
    keys = document.named()  # other tools add keys of their own
    if missing := [key for key in KEYS if key not in keys]:
        document.fail(f"the key {missing[0]!r} is missing; a Nav2 map has {', '.join(KEYS)}")
    image = path.parent / expanded(keys["image"].text())
    return document, keys, image, _read_image(image, keys["image"])[::-1]


def _resolution(entry: Entry) -> float:
    if type(entry.value) not in (int, float) or not RESOLUTIONS[0] <= entry.value <= RESOLUTIONS[1]:
        entry.expected(f"the metres in one pixel, from {RESOLUTIONS[0]:g} to {RESOLUTIONS[1]:g}, as 0.05 is for 5 cm")
    return float(entry.value)


def _origin(entry: Entry) -> Point:
    if not isinstance(entry.value, list) or len(entry.value) not in (2, 3):
        entry.expected("[x, y, yaw] of the image's lower left corner")
    x, y, *yaw = entry.items(3)
    if yaw and isinstance(yaw[0].value, int | float) and abs(yaw[0].value) > 1e-3:
        message = f"{entry.file}: origin: the yaw of {yaw[0].value:g} is ignored, as by AMCL and Nav2's costmaps"
        warnings.warn(message, stacklevel=1)
    return x.number(-MAX_COORDINATE, MAX_COORDINATE), y.number(-MAX_COORDINATE, MAX_COORDINATE)


def _free_greys(keys: dict[str, Entry]) -> Array:
    """For each of the 256 greys, whether it is free."""
    occupancy = _occupancy(keys)
    unknown = (GREYS == UNKNOWN) | (occupancy == (255 - UNKNOWN) / 255)  # also in an image that was inverted
    return ((occupancy < min(_thresholds(keys))) | (occupancy == 0)) & ~unknown


def _occupancy(keys: dict[str, Entry]) -> Array:
    """Of each of the 256 greys, where 1 is occupied."""
    if keys["negate"].value not in (0, 1):
        keys["negate"].expected("0 or 1")
    if _mode(keys) == "raw":
        return GREYS / 100
    return (GREYS if keys["negate"].value else 255 - GREYS) / 255


def _thresholds(keys: dict[str, Entry]) -> tuple[float, float]:
    return keys["free_thresh"].number(0, 1), keys["occupied_thresh"].number(0, 1)


def _mode(keys: dict[str, Entry]) -> str:
    if "mode" not in keys:
        return "trinary"
    return Entry(str(keys["mode"].value).lower(), keys["mode"].file, "mode").choice(["trinary", "scale", "raw"])


def _read_image(path: Path, key: Entry) -> Array:
    if not os.path.isfile(path):  # noqa: PTH113 (Path raises on long names)
        key.fail(f"{path} does not exist; put the image there, or give its path relative to this file")
    try:
        return read_greys(path)
    except TooLargeError:
        key.fail(f"{path} has more than the limit of {MAX_PIXELS / 1e6:g} million pixels; crop it or scale it down")
    except (OSError, ValueError, SyntaxError) as error:
        key.fail(f"{path} cannot be read ({error}); save it again as a PGM or a PNG")
