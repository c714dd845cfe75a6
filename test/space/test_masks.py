import math
from dataclasses import replace

import numpy as np
import pytest
import yaml
from PIL import Image
from scenes import agent, drive, scene

from multinash_ros import Navigator
from multinash_ros.basics.errors import InputError
from multinash_ros.ros.parameters import node_settings
from multinash_ros.space.map_file import read_mask
from multinash_ros.space.masks import KeepoutMask, SpeedMask, SpeedScale
from multinash_ros.space.room import Room

ALONE = scene({"robot": agent("turtlebot4", [0, 0], [3, 0])})


def mask(folder, greys, **keys):
    """By default of 10 cm cells, from (1, -0.5) on."""
    Image.fromarray(np.array(greys, np.uint8)).save(folder / "mask.pgm")
    usual = {"resolution": 0.1, "origin": [1, -0.5, 0], "negate": 0, "free_thresh": 0.2, "occupied_thresh": 0.6}
    (folder / "mask.yaml").write_text(yaml.safe_dump({"image": "mask.pgm"} | usual | keys))
    return folder / "mask.yaml"


@pytest.mark.parametrize(
    ("keys", "cells"),
    [
        ({}, [100, 100, -1, 0]),
        ({"mode": "scale"}, [100, 100, 50, 0]),
        ({"mode": "scale", "free_thresh": 0, "occupied_thresh": 1}, [100, 80, 40, 0]),
        ({"mode": "scale", "free_thresh": 0, "occupied_thresh": 1, "negate": 1}, [0, 20, 60, 100]),
        ({"mode": "raw"}, [0, 51, -1, -1]),
    ],
)
def test_greys_become_the_values_that_nav2s_map_server_sends(tmp_path, keys, cells):
    assert read_mask(mask(tmp_path, [[0, 51, 153, 255]], **keys)).cells.tolist() == [cells]


def test_a_keepout_zone_binds_only_the_robot_and_only_where_it_is_black(tmp_path):
    room = Room(keepout=KeepoutMask.of(read_mask(mask(tmp_path, [[0] * 5 + [153] * 5] * 3 + [[255] * 10] * 7))))
    assert "inside a keep-out zone" in room.conflict((1.25, 0.35), 0.17)
    assert room.free_space(np.array([[1.25, -0.3], [2.0, 0.35], [0.5, 0.35]])) == pytest.approx([0.45] * 3, abs=0.06)
    assert not len(room.for_people.features)


def test_a_keepout_file_without_a_zone_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"mask\.yaml: keeps the robot out of nothing"):
        node_settings({"keepout_mask": str(mask(tmp_path, [[255, 153]]))}).masks()


@pytest.mark.parametrize(
    ("scale", "limits"),
    [(SpeedScale(), [math.inf, 0.06, 0.18, math.inf]), (SpeedScale(0.05, 0.001, False), [0.15, 0.13, 0.09, math.inf])],
)
def test_a_speed_limit_is_nav2s(tmp_path, scale, limits):
    speeds = SpeedMask(
        read_mask(mask(tmp_path, [[0, 51, 153, 255]], mode="scale", free_thresh=0, occupied_thresh=1)), scale
    )
    assert [speeds.limit(np.array([x, -0.45]), 0.3) for x in (1.05, 1.15, 1.25, 1.35)] == pytest.approx(limits)
    assert speeds.limit(np.array([0.95, -0.45]), 0.3) == math.inf


def test_the_robot_drives_round_a_keepout_zone(tmp_path):
    navigator = Navigator(ALONE)
    keepout = KeepoutMask.of(read_mask(mask(tmp_path, np.zeros((10, 10)))))
    navigator._pilot.tracker.room = replace(ALONE.room, keepout=keepout)
    run = drive(ALONE, navigator=navigator)
    assert run.arrived and np.linalg.norm(np.maximum(np.abs(run.robot - [1.5, 0]) - 0.5, 0), axis=1).min() > 0.17


def test_the_robot_slows_down_in_a_speed_zone_and_only_there(tmp_path):
    navigator = Navigator(ALONE)
    grid = read_mask(mask(tmp_path, np.full((10, 10), 102), mode="scale", free_thresh=0, occupied_thresh=1))
    navigator._pilot.tracker.speed_mask = SpeedMask(grid)
    run = drive(ALONE, navigator=navigator)
    x, speeds = run.robot[:, 0], run.commands[:, 0]
    assert run.arrived and speeds[np.abs(x - 1.5) < 0.48].max() == pytest.approx(0.4 * 0.3, abs=1e-3)
    assert min(speeds[x < 1].max(), speeds[x > 2].max()) > 0.28
