"""What the lidar adds to the world: people, things, and its bare points for the safety stage."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from multinash_ros.basics.arrays import Array, X, direction, length
from multinash_ros.basics.errors import InputError
from multinash_ros.basics.placement import Placement
from multinash_ros.space.room import Room, Scanned
from multinash_ros.tracking.movers import Movers
from multinash_ros.tracking.scan import Scan
from multinash_ros.tracking.shadows import Shadows
from multinash_ros.tracking.things import Things, within
from multinash_ros.tracking.world import Sight

MAX_RAYS = 20_000
FITTINGS = 0.03  # m beyond the back half of the body, within which a point is of the robot
KNOWN = 0.1  # m from something of the room, within which a point is taken for that
SMEAR = 0.1  # s by which a ray's time may differ from its scan's stamp, which counts while the robot turns
BLURRED = 0.08  # m of error from which a point is no thing
PERSON = 0.45  # m around a person, within which points are theirs
CLOSE = 1.5  # m from the lidar, within which safety gets the points
REFRESH, SHIFTED = 0.3, 0.03  # s between changes of the room, and m that a thing must differ by to be one


def checked_ranges(ranges: Sequence[float] | Array, angles: Sequence[float], mount: Sequence[float]) -> Array:
    try:
        checked, numbers = np.array(ranges, float), np.array([*angles, *mount], float)
    except (TypeError, ValueError) as error:
        raise InputError(f"a scan's ranges, angles and mount must be numbers: {error}") from None
    if checked.ndim != 1 or not 2 <= len(checked) <= MAX_RAYS:
        raise InputError(f"a scan must be a list of 2 to {MAX_RAYS} ranges, and this has the shape {checked.shape}")
    if numbers.shape != (5,) or not np.isfinite(numbers).all():
        raise InputError(f"a scan's angles {tuple(angles)} and its mount (x, y, yaw), {tuple(mount)}, must be finite")
    if not 0 < abs(angles[1]) * (len(checked) - 1) < 1.05 * math.tau:
        raise InputError(f"{len(checked)} rays that are {angles[1]:g} apart are no sweep; give the angles in radians")
    return checked


def sweep(time: float, robot: Placement, radius: float, ranges: Array, first: Placement, increment: float) -> Scan:
    """`first` places the first ray on the robot. Zeros, NaN and glimpses of the robot itself become no return."""
    usable = np.isfinite(ranges) & (ranges > 0)
    points = first[:2] + np.where(usable, ranges, 0)[:, None] * direction(
        first.yaw + increment * np.arange(len(ranges))
    )
    usable &= length(points) > radius + FITTINGS * (points[:, X] < 0)
    return Scan(time, robot.then(first), increment, np.where(usable, ranges, np.inf))


class Lidar:
    """Remembers in the frame of the poses. A `frame` places that in the room."""

    def __init__(self) -> None:
        self._movers, self._things = Movers(), Things()
        self._shadows = Shadows()
        self._latest: deque[Scan] = deque(maxlen=2)  # since single rays fail
        self._scanned: Scanned = ()
        self._refreshed = -math.inf

    def observe(
        self, scan: Scan, turning: float, room: Room, frame: Placement, followed: Array, others: Array
    ) -> Array:
        """The places (n, 2) that may be people. `followed` (m, 2) are the tracks, and `others` (k, 3) more bodies."""
        self._latest.append(scan)
        self._shadows.observe(scan, room.map, frame)
        slack, room = SMEAR * turning * scan.distances, room.for_people
        apart = room.features.surroundings(frame.placed(scan.points))[0] if len(room.features) else np.inf
        unexplained = (apart > KNOWN + slack) & ~within(scan.points, others)
        bodies = np.vstack([others, np.c_[followed, np.full(len(followed), PERSON)]])
        small = scan.widths < 2 * PERSON  # the wall that someone leans on is not theirs
        self._things.observe(
            scan, unexplained & (slack < BLURRED) & ~(small & within(scan.points, bodies)), bodies * [1, 1, 0.7]
        )
        return self._movers.detect(scan, unexplained, slack, followed)

    def scanned(self, time: float, frame: Placement) -> Scanned:
        """The very same while little changes, since routes and solvers are kept for each room."""
        if not 0 <= time - self._refreshed < REFRESH:
            discs = np.vstack([self._things.discs, self._shadows.unconfirmed])
            self._refreshed = time
            discs[:, :2] = frame.placed(discs[:, :2])
            if (
                len(discs) != len(self._scanned)
                or np.abs(discs - np.reshape(self._scanned, (-1, 3))).max(initial=0) > SHIFTED
            ):
                self._scanned = tuple(map(tuple, discs.tolist()))
        return self._scanned

    def sight(self, frame: Placement) -> Sight:
        if not self._latest:
            return Sight()
        points = np.vstack([scan.points[scan.distances < CLOSE] for scan in self._latest])
        return Sight(frame.placed(points), frame.placed(self._latest[-1].corners))
