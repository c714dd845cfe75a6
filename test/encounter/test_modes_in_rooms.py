import base64
import json
import shutil
import zlib
from dataclasses import replace

import numpy as np
import pytest
from floor_plans import dense, distances_to, distances_to_cells, mapped, save_map, sides_of, two_rooms, y_at
from scenes import agent, scene

from multinash_ros import InputError, find_modes, load_modes, save_modes
from multinash_ros.encounter.game import ScenarioGame
from multinash_ros.game.program import program

RADIUS = 0.17


def alone(start, goal, **room):
    return scene({"robot": agent("turtlebot4", start, goal, max_speed=1.0, speed=0.8)}, duration=8.0, dt=0.2, **room)


def through_doors(file):
    return alone([1, 1.8], [5, 1.8], map=str(file))


def paths_of(modes):
    """The robot's, once each mode is shown to be an equilibrium with a label of its own."""
    assert len({mode.label for mode in modes}) == len(modes)
    for mode in modes:
        assert max(one.local_gain for one in mode.best_responses(0).values()) < 1e-3 * max(mode.cost, 1)
    return [mode.states[:, 0, :2] for mode in modes]


@pytest.fixture(scope="module")
def door_modes(tmp_path_factory):
    return find_modes(through_doors(save_map(tmp_path_factory.mktemp("map"), two_rooms())))


@pytest.fixture
def saved(door_modes, tmp_path):
    save_modes(door_modes, tmp_path / "modes.json")
    return tmp_path / "modes.json"


def test_each_way_round_a_table_has_a_mode():
    modes = find_modes(alone([-2, 0], [2, 0], boxes=[{"center": [0, 0.1], "size": [1.6, 0.8]}]))
    below, above = paths_of(modes)
    assert y_at(below, 0) < -0.3 and y_at(above, 0) > 0.5
    assert "right of box 1" in modes[0].label and "left of box 1" in modes[1].label
    table = sides_of([(-0.8, -0.3), (0.8, -0.3), (0.8, 0.5), (-0.8, 0.5)])
    assert distances_to(table, np.vstack([below, above])).min() > RADIUS - 1e-3


def test_each_of_two_doors_has_a_mode(door_modes):
    paths = paths_of(door_modes)
    assert [y_at(path, 3.05) for path in paths] == pytest.approx([0.95, 3.05], abs=0.45 - RADIUS)
    for path in paths:
        assert 0.05 * distances_to_cells(two_rooms() == 0, dense(path, 0.02) / 0.05).min() > RADIUS - 0.025
        assert path[-1] == pytest.approx([5, 1.8], abs=0.1)


def test_a_person_and_the_robot_share_a_door_or_take_one_each(tmp_path):
    robot, human = agent("turtlebot4", [2, 1.9], [4, 1.9]), agent("person", [5, 2.1], [1, 2.1])
    file = save_map(tmp_path, two_rooms())
    modes = find_modes(scene({"robot": robot, "human": human}, dt=0.25, map=str(file)), max_modes=4)
    paths_of(modes)
    assert {(0, 1), (1, 0)} <= {tuple(y_at(mode.states[:, n, :2], 3.05) // 2 for n in (0, 1)) for mode in modes}
    for mode in modes:
        for n, radius in enumerate((RADIUS, 0.25)):
            points = dense(mode.states[:, n, :2], 0.02)
            assert 0.05 * distances_to_cells(two_rooms() == 0, points / 0.05).min() > radius - 0.04


@pytest.mark.parametrize("model", ["turtlebot4", "unicycle"])
def test_more_discs_than_slots_are_all_kept_clear_of(model):
    centres = np.array([(x, 1.1 * y + 0.45 * (x % 2) + 0.1) for x in (-1, 0, 1) for y in (-1, 0, 1)])
    robot = agent(model, [-3, 0], [3, 0], max_speed=2.0, speed=0.8)
    discs = [{"center": centre, "radius": 0.2} for centre in centres.tolist()]
    scenario = scene({"robot": robot}, duration=8.0, dt=0.2, obstacles=discs)
    for path in paths_of(find_modes(scenario, max_modes=3)):
        assert np.linalg.norm(path[:, None] - centres, axis=-1).min() > 0.2 + scenario.robot.model.radius - 1e-3
        assert path[-1, 0] > 2


def test_the_solver_is_as_large_for_five_walls_as_for_a_large_map():
    walled = alone([1, 1], [2, 1], walls=[{"from": [x, 3], "to": [x, 4]} for x in range(5)])
    free = np.ones((600, 600), bool)
    free[60::12, ::12] = False
    large = replace(walled, room=mapped(free))
    programs = [program(ScenarioGame.of(scenario).symbolic_step(), scenario.steps) for scenario in (walled, large)]
    assert len(large.room.features) > 4000
    assert len({tuple(part.shape for part in one.problem.values()) for one in programs}) == 1


def test_saved_modes_load_after_the_map_has_moved(door_modes, saved, tmp_path):
    moved = save_map(tmp_path, two_rooms(), name="renamed")
    assert np.array_equal(load_modes(saved, through_doors(moved))[1].states, door_modes[1].states)


@pytest.mark.parametrize(
    ("grey", "keys", "difference"),
    [
        (0, {}, "the map's free cells have changed"),
        (254, {"origin": [0.1, 0, 0]}, r"map\.origin was \[0\.0, 0\.0\] and is \[0\.1, 0\.0\]"),
        (254, {"resolution": 0.06}, r"map\.resolution was 0\.05 and is 0\.06"),
    ],
)
def test_saved_modes_are_refused_for_a_map_that_has_changed(saved, tmp_path, grey, keys, difference):
    greys = two_rooms()
    greys[5, 5] = grey
    with pytest.raises(InputError, match=rf"modes\.json: these modes belong to another scenario: {difference}$"):
        load_modes(saved, through_doors(save_map(tmp_path, greys, **keys)))


def test_saved_modes_are_refused_without_their_map(saved):
    with pytest.raises(InputError, match=r"another scenario: there was a map, and there is none$"):
        load_modes(saved, alone([1, 1.8], [5, 1.8]))


def test_saved_modes_hold_their_whole_map(door_modes, tmp_path):
    (tmp_path / "maps").mkdir()
    file = save_map(tmp_path / "maps", two_rooms())
    save_modes(replace(door_modes, scenario=through_doors(file)), tmp_path / "modes.json")
    save_map(tmp_path / "maps", np.full((80, 120), 254))
    assert np.array_equal(load_modes(tmp_path / "modes.json").scenario.room.map.free, two_rooms() > 0)
    shutil.rmtree(tmp_path / "maps")
    assert np.array_equal(load_modes(tmp_path / "modes.json").scenario.room.map.free, two_rooms() > 0)


@pytest.mark.parametrize(
    "change",
    [
        {"cells": "eJw"},
        {"cells": "größer"},
        {"cells": None},
        {"cells": base64.b64encode(zlib.compress(b"\xff" * 1200)).decode()},
        {"shape": [800, 120]},
    ],
)
def test_damaged_cells_are_named_with_the_cure(saved, change):
    document = json.loads(saved.read_text())
    document["scenario"]["map"] |= change
    saved.write_text(json.dumps(document))
    with pytest.raises(InputError, match=r"modes\.json: scenario\.map\.cells: are damaged; .*scenario"):
        load_modes(saved)
