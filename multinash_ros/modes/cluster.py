"""Grouping particles whose joint paths are close in Fréchet distance."""

from __future__ import annotations

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage

from multinash_ros.basics.arrays import Array
from multinash_ros.modes.frechet import frechet

SAMPLES = 12  # of each path; more does not change the clusters


def cluster(positions: Array, classes: Array, radius: float) -> list[Array]:
    """Indices into (particles, time, coordinates) paths, by cluster. Different rows of `classes` are kept apart."""
    if len(positions) < 2:
        return list(np.arange(len(positions))[:, None])
    times = np.linspace(0, positions.shape[1] - 1, SAMPLES).round().astype(int)
    paths = positions[:, times].swapaxes(0, 1)
    first, second = np.triu_indices(len(positions), 1)
    alike = (classes[first] == classes[second]).all(axis=-1)
    distances = np.full(len(first), 2 * radius)
    distances[alike] = frechet(paths[:, first[alike]], paths[:, second[alike]])
    labels = fcluster(linkage(distances, "complete"), radius, "distance")
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]
