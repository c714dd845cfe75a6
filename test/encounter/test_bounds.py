from itertools import islice

import numpy as np
import pytest
from scenes import agent, scene

from multinash_ros import find_modes, load_scenario
from multinash_ros.encounter.bounds import cheapest_first
from multinash_ros.encounter.game import ScenarioGame
from multinash_ros.encounter.passing import Passing


def lanes(misses):
    """Head-on pairs in lanes that are far apart."""
    agents = {}
    for n, miss in enumerate(misses):
        agents[f"east{n}"] = agent("unicycle", [-10, 40 * n], [10, 40 * n])
        agents[f"west{n}"] = agent("unicycle", [10, 40 * n + miss], [-10, 40 * n + miss])
    return scene(agents, clearance=1.0)


def test_the_first_bounds_are_near_the_costs_of_the_modes():
    scenario = lanes([0.2, 0.5])
    game = ScenarioGame.of(scenario)
    bounds = sorted(bound for bound, _ in islice(cheapest_first(game, Passing(game)), 4))
    assert bounds == pytest.approx([mode.cost for mode in find_modes(scenario, max_modes=4)], rel=0.1)


def test_the_work_follows_the_modes_that_are_kept_and_not_the_pairs():
    misses = np.array([0.1, 0.25, 0.6])
    modes = find_modes(lanes(misses), max_modes=3)
    # A swerve costs as its square, so the cheapest modes take the far side in no lane, the first, and the second.
    swerves = np.array([((1 - misses * signs) ** 2).sum() for signs in ([1, 1, 1], [-1, 1, 1], [1, -1, 1])])
    assert [mode.cost / modes[0].cost for mode in modes] == pytest.approx(swerves / swerves[0], rel=0.03)
    assert len(modes.record.iterations) < 15  # of 2¹⁵ classes


def test_the_two_classes_in_which_the_paths_must_loop_are_found_at_their_cheapest():
    assert [mode.cost for mode in find_modes(load_scenario("swap_obstacle"))[6:]] == pytest.approx([28215] * 2, abs=2)


def test_a_row_of_posts_that_overlap_is_passed_as_one():
    posts = [{"center": [x, 0.2], "radius": 0.7} for x in range(-4, 5)]
    game = ScenarioGame.of(scene({"a": agent("unicycle", [-10, 0], [10, 0])}, obstacles=posts))
    assert [np.sign(paths[50, 0, 1]) for _, paths in cheapest_first(game, Passing(game))] == [-1, 1]
