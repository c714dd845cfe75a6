import math

import numpy as np
import pytest
from plain_messages import Fields, header, pose

from multinash_ros.basics.errors import InputError
from multinash_ros.ros.grids import floor_of, grid_of

CELLS = np.array([[0, 0, 100], [10, -1, 60]])


def floor(cells=CELLS, origin=(1.0, 2.0), frame="map", resolution=0.05, slam=False, **info):
    size = {"height": cells.shape[0], "width": cells.shape[1], "resolution": float(np.float32(resolution))} | info
    grid = Fields(header=header(frame), info=Fields(origin=pose(*origin), **size), data=cells.ravel().tolist())
    return floor_of(grid_of(grid, "map", "/map"), slam)


def test_rows_run_up_from_the_origin_and_unknown_cells_are_not_free():
    centres = (1.025, 2.025) + 0.05 * np.array([[[0, 0], [1, 0], [2, 0]], [[0, 1], [1, 1], [2, 1]]])
    assert floor().is_free(centres).tolist() == [[True, True, False], [True, False, False]]


def test_a_grid_that_grows_is_the_same_map_until_its_free_cells_change():
    assert floor(np.pad(CELLS, 3, constant_values=-1), origin=(0.85, 1.85)) == floor()
    assert floor(np.where(CELLS < 0, 0, CELLS)) != floor()


def test_fine_cells_are_merged_and_free_only_if_all_are():
    merged = floor(np.array([[0, 0, 0, 0], [0, 0, 0, 100]]), resolution=0.01)
    assert (merged.resolution, merged.free.tolist()) == (0.02, [[True]])


def test_under_slam_a_shadow_counts_as_free_but_not_what_is_unexplored_or_behind_a_wall():
    cells = np.full((100, 100), -1)  # 5 m by 5 m
    cells[:60, :40] = 0
    cells[:, 40] = 100  # a wall at x = 2
    cells[20:26, 10:40] = -1  # behind something at (0.5, 1.15)
    cells[20:26, 9] = 100
    places = {"shadow": (1.2, 1.15), "thing": (0.47, 1.15), "behind the wall": (2.1, 1.15), "unexplored": (1.0, 3.5)}

    def free(slam):
        return {name for name, at in places.items() if floor(cells, (0, 0), slam=slam).is_free(np.array(at))}

    assert (free(False), free(True)) == (set(), {"shadow"})


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"frame": "world"}, "in the frame 'world'"),
        ({"width": 10**5, "height": 10**5}, "64 million"),
        ({"width": 4}, "4 by 2 cells, but holds 6"),
        ({"resolution": 0}, "resolution is 0"),
        ({"resolution": math.nan}, "resolution is nan"),
        ({"origin": (math.nan, 0)}, "origin"),
        ({"cells": np.full((2, 2), -1)}, "no cell"),
        ({"cells": np.zeros((0, 0), int)}, "no cell"),
    ],
)
def test_a_bad_grid_is_refused_with_its_topic(change, words):
    with pytest.raises(InputError, match=f"/map: .*{words}"):
        floor(**change)
