"""What stands still, and the one question that every stage asks of it: what is near this point, and how far?"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import compress

import numpy as np

from multinash_ros.basics.arrays import Array, Point, bearing, cross, direction, length
from multinash_ros.space.features import (
    END,
    FEATURE_SIZE,
    ONE_SIDED,
    START,
    Features,
    Layered,
    discs,
    encloses,
    segments,
)
from multinash_ros.space.floor_map import FloorMap
from multinash_ros.space.masks import KeepoutMask

Segment = tuple[Point, Point]
Polygon = tuple[Point, ...]
Scanned = tuple[tuple[float, float, float], ...]  # x, y and radius of discs
MANY = 100  # points, from which it pays to sift out those that are far from everything
ARENA, SCANNED = "the arena's edge", "something that the lidar sees"
KEEPOUT, HAZARD = "a keep-out zone", "the place of a bump or a cliff"


@dataclass(frozen=True)
class Obstacle:
    center: Point
    radius: float


@dataclass(frozen=True)
class Box:
    center: Point
    size: Point
    heading: float = 0.0

    @property
    def corners(self) -> Polygon:
        axes = direction(self.heading + np.array([0, np.pi / 2])) * np.array(self.size)[:, None] / 2
        return tuple(map(tuple, (self.center + np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) @ axes).tolist()))


@dataclass(frozen=True)
class Room:
    obstacles: tuple[Obstacle, ...] = ()
    walls: tuple[Segment, ...] = ()
    arena: Polygon = ()  # anticlockwise; none for no bound
    boxes: tuple[Box, ...] = ()
    polygons: tuple[Polygon, ...] = ()
    map: FloorMap | None = None
    keepout: KeepoutMask | None = None
    hazards: tuple[Obstacle, ...] = ()  # where the base has met something
    scanned: Scanned = ()  # what the lidar shows beyond all that

    def with_scanned(self, scanned: Scanned) -> Room:
        """Always the same object for the same discs, so that what was worked out for it is kept."""
        return self if scanned == self.scanned else _kept(replace(self, scanned=scanned)) if scanned else self.bare

    def with_hazards(self, hazards: tuple[Obstacle, ...]) -> Room:
        return self if hazards == self.hazards else _kept_bare(replace(self, hazards=hazards))

    @cached_property
    def bare(self) -> Room:
        """Without what the lidar adds."""
        return _kept_bare(replace(self, scanned=())) if self.scanned else self

    @cached_property
    def for_people(self) -> Room:
        """Without what binds only the robot."""
        if not (self.arena or self.keepout or self.hazards):
            return self
        return replace(self, arena=(), keepout=None, hazards=())

    @property
    def edges(self) -> tuple[Segment, ...]:
        return tuple(zip(self.arena, self.arena[1:] + self.arena[:1]))

    @cached_property
    def solids(self) -> dict[str, Polygon]:
        """The boxes and the polygons, by name."""
        boxes = {f"box {n}": box.corners for n, box in enumerate(self.boxes, 1)}
        return boxes | {f"polygon {n}": corners for n, corners in enumerate(self.polygons, 1)}

    @cached_property
    def features(self) -> Features:
        if self.scanned:
            return Layered(self.bare.features, Features(self._parts[SCANNED]))
        return Features(np.vstack([np.empty((0, FEATURE_SIZE)), *self._parts.values()]))

    @cached_property
    def landmarks(self) -> tuple[list[str], Array]:
        """A name and a point (n, 2) for each thing that a route can pass on either side."""
        if self.scanned:
            return self.bare.landmarks
        unmarked = ARENA, KEEPOUT, HAZARD, self._map_name
        found = {name: rows[0, START] for name, rows in self._parts.items() if name not in unmarked}
        marks = self.map.outline[1] if self.map else ()
        names = [*found, *(f"the obstacle at ({x:.1f} {y:.1f})" for x, y in marks)]
        return names, np.array([*found.values(), *marks]).reshape(-1, 2)

    def free_space(self, points: Array) -> Array:
        """The distance (...) from (..., 2) points to the nearest thing; negative where nothing may be."""
        return self.surroundings(points)[0]

    def surroundings(self, points: Array, horizon: float = np.inf) -> tuple[Array, Array]:
        """`free_space`, and the direction (..., 2) in which it grows. Beyond `horizon` m, that may be all it says."""
        distances, ways = np.full(points.shape[:-1], float(horizon)), np.zeros(points.shape)
        if not len(self.features):
            return distances, ways
        within = np.zeros(points.shape[:-1], bool)
        for _, inside in self._regions(points):
            within |= inside
        asked = within | (within.size < MANY or self.features.may_be_within(points, horizon))
        some = ... if asked.all() else asked
        distances[some], ways[some], _ = self.features.surroundings(points[some])
        if within.any():
            flipped = within & (distances > 0)
            distances[flipped], ways[flipped] = -distances[flipped], -ways[flipped]
        return distances, ways

    def name_of(self, feature: int) -> str:
        ends = np.cumsum([len(rows) for rows in self._parts.values()])
        return list(self._parts)[int(np.searchsorted(ends, feature, side="right"))]

    def nearest(self, point: Array) -> str:
        """The name of the nearest thing. There must be one."""
        return self.name_of(int(self.features.nearest(point)))

    def cut_by(self, paths: Array) -> Array:
        """Whether (..., time, 2) paths go through a wall, or into or out of something solid."""
        return np.asarray(self.features.cut(paths[..., :-1, :], paths[..., 1:, :]).any(axis=-1))

    def in_arena(self, points: Array) -> Array:
        return encloses(self._parts[ARENA], points) if self.arena else np.ones(points.shape[:-1], bool)

    def conflict(self, point: Point, radius: float) -> str | None:
        """Why a body cannot stand at a point, and where it could, if it cannot."""
        here, where = np.array(point), f"({point[0]:g}, {point[1]:g})"
        distance = float(self.free_space(here))
        if distance >= radius - 1e-9:
            return None
        if self.map and not ((self.map.bounds[0] <= here) & (here < self.map.bounds[1])).all():
            cause = f"outside the map {self.map.name}, whose {self.map.extent}"
        elif distance < 0:
            cause = next((words for words, inside in self._regions(here) if inside), f"inside {self.nearest(here)}")
        else:
            cause = f"{distance:.2f} m from {self.nearest(here)}, so a body of radius {radius:g} m is partly inside it"
        if (free := self.nearest_free(here, radius)) is not None:
            return f"{where} is {cause}; the nearest free point is ({free[0]:g}, {free[1]:g})"
        hint = f"; the map's {self.map.extent}" if self.map and self.map.extent not in cause else ""
        return f"{where} is {cause}; the body fits nowhere near{hint}"

    def nearest_free(self, point: Array, radius: float) -> Array | None:
        """To the centimetre, where a body fits with one to spare; None if that is nowhere near the closest edge."""
        distance, way = self.surroundings(point)
        radii = max(-float(distance), 0.0) + np.cumsum(np.linspace(0.01, 0.1, 100 + min(int(20 * radius), 2000)))
        radii = np.r_[radius + 0.015 - float(distance), radii]  # straight out, which is right where there is room
        rings = (point + radii[:, None, None] * direction(bearing(way) + np.radians(np.arange(0, 360, 3)))).round(2)
        fits = rings[self.free_space(rings) >= radius + 0.01] + 0.0  # no minus before a zero
        return fits[length(fits - point).argmin()] if len(fits) else None

    @property
    def _map_name(self) -> str:
        return f"a wall of the map {self.map.name}" if self.map else ""

    @cached_property
    def _parts(self) -> dict[str, Array]:
        """The features of each thing, by its name."""
        if self.scanned:  # as short segments, since those are looked up and discs are all tried
            x, y, radius = np.transpose(self.scanned)
            return self.bare._parts | {SCANNED: np.c_[x, y, x + 1e-3, y, radius, 0 * x]}
        parts = {f"obstacle {n}": discs(np.array([[*o.center, o.radius]])) for n, o in enumerate(self.obstacles, 1)}
        parts |= {f"wall {n}": segments(wall) for n, wall in enumerate(self.walls, 1)}
        parts |= {name: segments(corners, closed=True) for name, corners in self.solids.items()}
        if self.arena:
            edges = parts[ARENA] = segments(self.arena, closed=True)
            inward = cross(edges[:, None, END] - edges[:, None, START], edges[:, START] - edges[:, None, START])
            edges[:, ONE_SIDED] = (inward > -1e-9).all(axis=1)
        if self.keepout:
            parts[KEEPOUT] = self.keepout.outline
        if self.hazards:
            parts[HAZARD] = discs(np.array([[*hazard.center, hazard.radius] for hazard in self.hazards]))
        return parts | ({self._map_name: self.map.outline[0]} if self.map else {})

    def _regions(self, points: Array) -> Iterator[tuple[str, Array]]:
        """Words for each region in which nothing may be, and which of the points lie in it."""
        if self.arena:
            yield "outside the arena", ~self.in_arena(points)
        if self.map:
            yield f"in a cell of the map {self.map.name} that is occupied or unknown", ~self.map.is_free(points)
        if self.keepout:
            yield f"inside {KEEPOUT}", self.keepout.covers(points)
        if self.solids and points.size:
            flat, (low, high) = points.reshape(-1, 2), self._solid_bounds
            near = ((low <= flat.max(axis=0)) & (high >= flat.min(axis=0))).all(axis=1)
            for name in compress(self.solids, near):
                yield f"inside {name}", encloses(self._parts[name], points)

    @cached_property
    def _solid_bounds(self) -> Array:
        return np.array([[bound(corners, axis=0) for corners in self.solids.values()] for bound in (np.min, np.max)])


_kept, _kept_bare = (lru_cache(maxsize=4)(lambda room: room) for _ in range(2))
