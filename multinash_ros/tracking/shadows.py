"""The unknown cells that a route may cross under SLAM. The lidar must see through each before the robot gets there."""

from __future__ import annotations

import numpy as np

from multinash_ros.basics.arrays import Array, length
from multinash_ros.basics.placement import Placement
from multinash_ros.space.floor_map import FloorMap
from multinash_ros.tracking.scan import Scan

WATCHED, DUE = 3.0, 1.0  # m from the lidar within which cells are confirmed, and within which they must be


class Shadows:
    """What returns rays is an obstacle anyway. This is for what returns none, as glass and black cloth may not."""

    def __init__(self) -> None:
        self.unconfirmed = np.zeros((0, 3))  # discs, in the frame of the poses
        self._map: FloorMap | None = None
        self._places = np.zeros((0, 2))  # of the cells that are yet to be seen through, on the map
        self._dark = np.zeros(0, bool)  # those that were looked at from nearby, with no return

    def observe(self, scan: Scan, floor: FloorMap | None, frame: Placement) -> None:
        if floor is not self._map:
            self._map = floor
            self._places = _centres(floor) if floor and floor.packed_shadows else np.zeros((0, 2))
            self._dark = np.zeros(len(self._places), bool)
            self.unconfirmed = np.zeros((0, 3))
        if not (floor and len(self._places)):
            return
        distances = length(self._places - frame.then(scan.lidar)[:2])
        near = np.flatnonzero(distances < WATCHED)
        rays, beyond = scan.toward(frame.inverse.placed(self._places[near]), spread=2)
        self._dark[near] |= (rays >= 0) & np.isinf(beyond) & (distances[near] < DUE)
        confirmed = near[(rays >= 0) & np.isfinite(beyond) & (beyond > 0)]
        self._places = np.delete(self._places, confirmed, axis=0)
        self._dark = np.delete(self._dark, confirmed)
        dark = frame.inverse.placed(self._places[self._dark])
        self.unconfirmed = np.c_[dark, np.full(len(dark), floor.resolution / 2)]


def _centres(floor: FloorMap) -> Array:
    return floor.origin + floor.resolution * (np.argwhere(floor.shadows)[:, ::-1] + 0.5)
