"""How a solver sees the room: each step of each agent has a few slots, which hold the features near it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from multinash_ros.basics.arrays import Array
from multinash_ros.space.features import END, FEATURE_SIZE, RADIUS, START
from multinash_ros.space.room import Room

SLOTS = 4
FAR = 100.0  # m from the agent, where an empty slot keeps its feature


@dataclass(frozen=True)
class Slots:
    """One agent's."""

    count: int = 0
    segments: bool = False

    @staticmethod
    def of(room: Room) -> Slots:
        rows = room.features.rows
        return Slots(min(len(rows), SLOTS), bool((rows[:, START] != rows[:, END]).any()))


def filled(room: Room, positions: Array, slots: Slots) -> Array:
    """The features (..., count, 6) around (..., 2) positions."""
    features, count = room.features, slots.count
    if len(features) == count or not count:
        return features.rows[:count]
    indices = features.around(positions, count) if len(features) else np.full((*positions.shape[:-1], count), -1)
    rows = np.zeros((*indices.shape, FEATURE_SIZE))
    rows[..., START] = rows[..., END] = positions[..., None, :] + FAR
    rows[..., RADIUS] = 1.0
    rows[indices >= 0] = features.rows[indices[indices >= 0]]
    return rows
