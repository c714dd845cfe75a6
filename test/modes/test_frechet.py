from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from multinash_ros.modes.cluster import cluster
from multinash_ros.modes.frechet import extend, frechet

PATHS = st.lists(st.tuples(st.floats(-10, 10), st.floats(-10, 10)), min_size=1, max_size=12).map(np.array)


def by_definition(a, b):
    @cache
    def leash(i, j):
        before = [leash(p, q) for p, q in ((i - 1, j), (i, j - 1), (i - 1, j - 1)) if min(p, q) >= 0]
        return max(np.linalg.norm(a[i] - b[j]), min(before, default=0))

    return leash(len(a) - 1, len(b) - 1)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(PATHS, PATHS)
def test_the_distance_is_that_of_the_textbook_recursion(a, b):
    assert frechet(a, b) == pytest.approx(by_definition(a, b))


@settings(derandomize=True, deadline=None, max_examples=30)
@given(PATHS, PATHS)
def test_a_row_grown_point_by_point_holds_the_distance_to_every_beginning(a, b):
    row = None
    for point in a:
        row = extend(row, np.linalg.norm(b - point, axis=1))
    assert row == pytest.approx([by_definition(a, b[: n + 1]) for n in range(len(b))])


def test_paths_on_either_side_fall_into_two_clusters():
    along = np.linspace(0, np.pi, 30)
    states = np.zeros((6, 30, 2))
    states[..., 0], states[..., 1] = along, np.outer([2, -2, 2.2, -2.1, 1.9, -1.8], np.sin(along))
    assert sorted(members.tolist() for members in cluster(states, np.zeros((6, 0)), 1.0)) == [[0, 2, 4], [1, 3, 5]]
