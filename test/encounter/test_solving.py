from functools import partial

import numpy as np
import pytest
from scenes import agent, scene

from multinash_ros.encounter.game import ScenarioGame, as_moves
from multinash_ros.encounter.solving import in_groups
from multinash_ros.game import ipopt
from multinash_ros.game.newton import minimise
from multinash_ros.game.solution import Start

EXACTLY = partial(minimise, tolerance=1e-5)


def crossing(*ends, **keys):
    agents = {f"a{n}": agent("unicycle", start, goal) for n, (start, goal) in enumerate(ends)}
    return ScenarioGame.of(scene(agents, clearance=1.0, duration=4.0, **keys))


def noting(sizes):
    return lambda game, start: sizes.append(len(game.start)) or EXACTLY(game, start)


def test_the_sweeps_find_what_ipopt_does_for_three_agents_and_a_post():
    ends = ([-4, 0], [4, 0]), ([4, 0.5], [-4, 0.5]), ([1, -4], [1.3, 4])
    game = crossing(*ends, obstacles=[{"center": [-2, -0.4], "radius": 0.5}])
    ours = EXACTLY(game, Start(as_moves(game.reference)))
    theirs = ipopt.solve(game, Start(ours.variables + 0.01))
    assert ours.converged and theirs.converged and ours.potential > 10
    assert ours.variables == pytest.approx(theirs.variables, abs=1e-3)
    assert ours.costates == pytest.approx(theirs.costates, rel=1e-2, abs=1e-2)


def test_pairs_that_stay_apart_are_solved_apart_and_only_once():
    game = crossing(([-4, 0], [4, 0]), ([-4, 9], [4, 9]), ([4, 0.5], [-4, 0.5]), ([4, 9.3], [-4, 9.3]))
    start, sizes, known = Start(as_moves(game.reference)), [], {}
    for _ in range(2):
        solution = in_groups(game, start, noting(sizes), known)
    assert sizes == [2, 2]
    assert solution.variables == pytest.approx(EXACTLY(game, start).variables, abs=1e-3)
    assert ipopt.confirm(game, solution).iterations == 0


def test_someone_who_is_swerved_into_joins_the_group():
    game = crossing(([-4, 0], [4, 0]), ([4, 0.1], [-4, 0.1]), ([4, 1.4], [-4, 1.4]))
    sizes = []
    solution = in_groups(game, Start(as_moves(game.reference)), noting(sizes), {})
    assert sizes == [2, 1, 3]
    assert np.linalg.norm(solution.variables[:, 1, 2:4] - solution.variables[:, 2, 2:4], axis=1).min() > 1 - 1e-4
