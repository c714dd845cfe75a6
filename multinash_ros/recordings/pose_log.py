"""Poses of ROS messages, gathered in any order and sorted into named tracks."""

from __future__ import annotations

import math
from array import array
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from multinash_ros.recordings.clocks import Timing, common_times
from multinash_ros.recordings.notices import listing, warn
from multinash_ros.recordings.track import UNNAMED, Track, clean_track, is_occluded, quaternion_heading
from multinash_ros.recordings.units import Units

NO_ORIENTATION = (math.nan,) * 4

_ARRIVAL, _STAMP, _POSITION, _QUATERNION, _WIDTH = 0, 1, slice(2, 5), slice(5, 9), 9


class Source(NamedTuple):
    """One body on one topic."""

    topic: str
    child: str
    named_by_child: bool

    @property
    def name(self) -> str:
        return (self.child if self.named_by_child else self.topic) or UNNAMED


class PoseLog:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._samples: dict[Source, array[float]] = defaultdict(lambda: array("d"))
        self._frames: dict[Source, set[str]] = defaultdict(set)

    def add(self, source: Source, frame: str, arrival: float, stamp: float, pose: Sequence[float]) -> None:
        """`pose` is x, y, z and the quaternion's x, y, z, w. Times are in s; `stamp` is NaN if there is none."""
        self._samples[source].extend((arrival, stamp, *pose))
        if frame:
            self._frames[source].add(frame.lstrip("/"))

    def tracks(self, units: Units) -> dict[str, Track]:
        units.ignore_time_unit()
        names = self._names()
        samples = {name: self._seen(source, name) for source, name in names.items()}
        times = common_times(self._path, {name: Timing(s[:, _ARRIVAL], s[:, _STAMP]) for name, s in samples.items()})
        tracks = {}
        for source, name in names.items():
            rows, frame = samples[name], ", ".join(sorted(self._frames[source]))
            position, heading = units.metres(rows[:, _POSITION], "m"), quaternion_heading(rows[:, _QUATERNION])
            tracks[name] = replace(clean_track(self._path, name, times[name], position, heading), frame=frame)
        return tracks

    def _names(self) -> dict[Source, str]:
        uses = Counter(source.name for source in self._samples)
        return {s: s.name if uses[s.name] == 1 else f"{s.topic}:{s.child}" for s in self._samples}

    def _seen(self, source: Source, name: str) -> np.ndarray:
        if len(frames := self._frames[source]) > 1:
            warn(self._path, f"{name!r} mixes poses in the frames {listing(sorted(frames))}; none is converted")
        rows = np.frombuffer(self._samples[source]).reshape(-1, _WIDTH)
        finite = np.isfinite(rows[:, _POSITION]).all(axis=1) & np.isfinite(rows[:, _ARRIVAL])
        rows = rows[finite & ~is_occluded(rows[:, _POSITION], rows[:, _QUATERNION])]
        return rows[np.argsort(rows[:, _ARRIVAL], kind="stable")]


def heading_quaternion(heading: float) -> tuple[float, float, float, float]:
    """x, y, z, w of a turn about z."""
    return (0.0, 0.0, math.sin(heading / 2), math.cos(heading / 2)) if math.isfinite(heading) else NO_ORIENTATION
