"""Keeps a `Tracker` told of the map, and of Nav2's keep-out and speed masks."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any

from multinash_ros.basics.errors import InputError
from multinash_ros.ros import topics
from multinash_ros.ros.grids import floor_of, grid_of
from multinash_ros.ros.node import StageNode
from multinash_ros.ros.polling import polled
from multinash_ros.space.grid import Grid
from multinash_ros.space.masks import KeepoutMask, SpeedMask, SpeedScale
from multinash_ros.space.room import Room
from multinash_ros.tracking.tracker import Tracker

GRID = "nav_msgs/msg/OccupancyGrid"
REST = 5.0  # s between two maps that are taken up. SLAM sends them faster, and each costs new routes.
MAPPERS, MAP_SERVER = ("slam", "cartographer", "rtabmap"), "map_server"  # in the names of nodes
PERCENT, ABSOLUTE = 1, 2  # the types of a speed filter


class MapTopics:
    """A building's outline takes longer than a control step, so a thread works it out. A mask that was given as a file
    is not read from its topic."""

    def __init__(self, node: StageNode, tracker: Tracker) -> None:
        self._node = node
        self._tracker = tracker
        self._topic = node.resolve_topic_name(topics.GRID)
        self._problems = {} if tracker.room.map else {topics.GRID: f"no map on {self._topic} yet"}  # by topic
        self._worker = ThreadPoolExecutor(1)
        self._pending: tuple[str, Future[Room]] | None = None
        self._taken = -math.inf  # when the last map was
        self._first_cells: Any = None
        self._has_changed = False
        self._speed_scale = SpeedScale()
        self._read_map = polled(node, GRID, topics.GRID, self._on_map, topics.LATCHED)
        self._mask_readers: list[Callable[[], None]] = []
        if not node.settings.keepout_mask:
            self._listen(GRID, topics.KEEPOUT_MASK, partial(self._submit, topics.KEEPOUT_MASK, self._with_keepout))
        if not node.settings.speed_mask:
            self._listen(GRID, topics.SPEED_MASK, self._on_speed_mask)
            with contextlib.suppress(InputError):  # without nav2_msgs, nothing sends these
                for topic in (topics.SPEED_INFO, topics.FILTER_INFO):
                    self._listen("nav2_msgs/msg/CostmapFilterInfo", topic, self._on_filter_info)
        node.pose_readers.append(self._update)

    @property
    def problem(self) -> str:
        return "; ".join(self._problems.values())

    def _listen(self, kind: str, topic: str, receive: Callable[[Any], None]) -> None:
        self._mask_readers.append(polled(self._node, kind, topic, receive, topics.LATCHED))

    def _update(self) -> None:
        if self._pending and self._pending[1].done():
            topic, room = self._pending
            self._pending = None
            with self._noting_problem(topic):
                self._tracker.room = room.result()
        due = topics.GRID in self._problems or abs(self._node.now() - self._taken) >= REST
        for read in [*self._mask_readers, *[self._read_map] * due]:
            if self._pending is None:
                read()

    @contextlib.contextmanager
    def _noting_problem(self, topic: str) -> Iterator[None]:
        try:
            yield
            self._problems.pop(topic, None)
        except InputError as error:
            self._problems[topic] = str(error)

    def _submit(self, topic: str, change: Callable[[Room, Grid], Room], message: Any) -> None:
        def changed(room: Room) -> Room:
            new = change(room, self._grid(topic, message))
            if new == room:
                return room
            _ = new.features
            return new

        self._pending = topic, self._worker.submit(changed, self._tracker.room)

    def _grid(self, topic: str, message: Any) -> Grid:
        return grid_of(message, self._node.settings.frame, self._node.resolve_topic_name(topic))

    def _on_map(self, message: Any) -> None:
        self._taken = self._node.now()
        crosses_shadows = self._is_in_the_making(message) and bool(self._node.settings.scan_topic)
        self._submit(topics.GRID, lambda room, grid: replace(room, map=floor_of(grid, crosses_shadows)), message)

    def _is_in_the_making(self, message: Any) -> bool:
        """By the sender's name; and where that says nothing, by whether the map changes."""
        self._first_cells = self._first_cells or message.data
        self._has_changed = self._has_changed or message.data != self._first_cells
        senders = " ".join(one.node_name for one in self._node.get_publishers_info_by_topic(self._topic))
        return MAP_SERVER not in senders and (self._has_changed or any(name in senders for name in MAPPERS))

    def _with_keepout(self, room: Room, grid: Grid) -> Room:
        return replace(room, keepout=KeepoutMask.of(grid))

    def _on_speed_mask(self, message: Any) -> None:
        with self._noting_problem(topics.SPEED_MASK):
            self._tracker.speed_mask = SpeedMask(self._grid(topics.SPEED_MASK, message), self._speed_scale)

    def _on_filter_info(self, info: Any) -> None:
        if info.type in (PERCENT, ABSOLUTE):
            self._speed_scale = SpeedScale(info.base, info.multiplier, info.type == PERCENT)
            if self._tracker.speed_mask:
                self._tracker.speed_mask = replace(self._tracker.speed_mask, scale=self._speed_scale)
