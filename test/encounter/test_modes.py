from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scenes import agent, scene

from multinash_ros import InputError, NoModeError, find_modes, load_scenario
from multinash_ros.encounter.blocking import held_back
from multinash_ros.encounter.game import ScenarioGame, as_moves
from multinash_ros.game import ipopt
from multinash_ros.game.newton import minimise
from multinash_ros.game.solution import Start


def distances(mode, a=0, b=1):
    return np.linalg.norm(mode.states[:, a, :2] - mode.states[:, b, :2], axis=1)


@pytest.fixture(scope="module")
def swap():
    return find_modes(load_scenario("swap"))


def test_the_swap_has_a_mode_for_each_side(swap):
    by_label = {mode.label: mode for mode in swap}
    assert [mode.cost for mode in swap] == pytest.approx([426, 426], abs=1)
    assert by_label["right"].states[50, :, 1] == pytest.approx([-1.5, 1.5], abs=0.01)
    assert by_label["left"].states[50, :, 1] == pytest.approx([1.5, -1.5], abs=0.01)
    assert not swap.more


def test_a_mode_obeys_the_papers_dynamics_and_costs_what_it_says(swap):
    states, controls = swap[0].states, swap[0].controls
    _, _, heading, speed, turn = np.moveaxis(states[:-1], -1, 0)
    motion = 0.1 * np.stack([speed * np.cos(heading), speed * np.sin(heading), turn], axis=-1)
    assert np.diff(states, axis=0) == pytest.approx(np.concatenate([motion, controls], axis=-1), abs=1e-5)
    assert (np.abs(controls) <= np.array([0.15, 0.75]) + 1e-6).all()
    reference = np.linspace([[-10, 0, 0, 2, 0], [10, 0, np.pi, 2, 0]], [[10, 0, 0, 2, 0], [-10, 0, np.pi, 2, 0]], 101)
    reference[..., 2] = states[0, :, 2]  # π or -π
    errors = ((states - reference) ** 2 @ [50, 10, 5, 5, 2]).sum(axis=1)
    assert swap[0].cost == pytest.approx(0.6 * errors[:-1].sum() + 100 * errors[-1] + (controls**2 @ [8, 4]).sum())


@pytest.mark.parametrize("seed", [0, 1])
def test_the_obstacle_swap_has_the_papers_six_modes(seed):
    modes = find_modes(load_scenario("swap_obstacle"), seed=seed, max_modes=6)
    assert [mode.cost for mode in modes] == pytest.approx([5155] * 2 + [7748] * 4, abs=1)
    assert len({mode.label for mode in modes}) == 6
    assert min(np.linalg.norm(mode.states[..., :2], axis=-1).min() for mode in modes) > 4 - 1e-4
    assert min(distances(mode).min() for mode in modes) > 3 - 1e-4


def test_fewer_modes_than_there_are_are_the_cheapest_and_say_so():
    modes = find_modes(load_scenario("swap_obstacle"), max_modes=2)
    assert [round(mode.cost) for mode in modes] == [5155, 5155]
    assert modes.more


def test_the_filter_as_published_finds_both_sides_of_the_symmetric_swap():
    assert {mode.label for mode in find_modes(load_scenario("swap"), search="published")} == {"left", "right"}


def test_a_seed_repeats_its_result(swap):
    assert np.array_equal(find_modes(load_scenario("swap"))[0].states, swap[0].states)


@settings(derandomize=True, deadline=None, max_examples=8)
@given(st.floats(-np.pi, np.pi), st.floats(-50, 50))
def test_turning_and_moving_the_room_changes_no_cost(angle, shift):
    def offset_swap(turn, shift):
        places = np.array([-10, 10, 10 + 1.5j, -10 + 1.5j]) * np.exp(1j * turn) + shift
        a, b, c, d = np.column_stack([places.real, places.imag])
        return find_modes(scene({"a": agent("unicycle", a, b), "b": agent("unicycle", c, d)}, clearance=3.0))

    plain, turned = offset_swap(0, 0), offset_swap(angle, shift)
    assert [mode.label for mode in turned] == ["right", "left"]
    assert [mode.cost for mode in turned] == pytest.approx([mode.cost for mode in plain], rel=0.01)


def test_three_agents_have_a_mode_for_each_way_in_which_the_pairs_can_pass():
    starts = 8 * np.array([[np.cos(angle), np.sin(angle)] for angle in (0.0, 2.0, 4.3)])
    agents = {name: agent("unicycle", start, 0.3 - start) for name, start in zip("abc", starts)}
    modes = find_modes(scene(agents, clearance=2.0))
    assert len({mode.label for mode in modes}) == 2**3
    assert min(distances(mode, *pair).min() for mode in modes for pair in ((0, 1), (0, 2), (1, 2))) > 2 - 1e-4


@pytest.mark.slow
def test_in_the_doorway_either_goes_first_and_nobody_through_the_wall():
    firsts = set()
    for mode in find_modes(load_scenario("doorway")):
        x, y = mode.states[..., 0], mode.states[..., 1]
        through = (np.sign(x) != np.sign(x[0])).argmax(axis=0)
        assert through.all() and (np.abs(y[through, [0, 1]]) < 0.45).all()
        firsts.add(first := ["robot", "human"][through.argmin()])
        assert mode.label.startswith(f"{first} first")
    assert firsts == {"robot", "human"}


def test_a_fast_agent_does_not_jump_a_thin_wall():
    walls = [{"from": [0, -2], "to": [0, 2]}]
    for mode in find_modes(scene({"a": agent("unicycle", [-30, 0], [30, 0])}, walls=walls)):
        assert abs(np.interp(0, *mode.states[:, 0, :2].T)) > 2


def test_the_robot_stays_in_the_arena_and_leaves_the_swerve_to_the_other():
    agents = {"robot": agent("unicycle", [-4, 0], [4, 0]), "human": agent("unicycle", [4, 0], [-4, 0])}
    modes = find_modes(scene(agents, arena=[[-5, -0.1], [5, -0.1], [5, 0.1], [-5, 0.1]]))
    assert len(modes) == 2
    for mode in modes:
        assert np.abs(mode.states[..., 1]).max(axis=0) == pytest.approx([0.1, 0.7], abs=0.02)


def test_the_reference_runs_through_the_waypoints():
    (mode,) = find_modes(scene({"a": agent("unicycle", [0, 0], [6, 0], waypoints=[[3, 3]])}))
    assert np.linalg.norm(mode.states[:, 0, :2] - [3, 3], axis=1).min() < 0.4


def test_a_game_without_a_mode_names_what_blocks_it():
    agents = {"a": agent("unicycle", [0, 0], [10, 0]), "b": agent("unicycle", [0.5, 0.1], [-10, 0])}
    with pytest.raises(NoModeError, match="the clearance of 3 m between a and b cannot hold"):
        find_modes(scene(agents, clearance=3.0))


def test_a_closed_way_names_the_wall():
    robot = agent("turtlebot4", [-1, 0], [1.5, 0])
    scenario = scene(
        {"robot": robot}, walls=[{"from": [0, -5], "to": [0, 5]}], arena=[[-3, -3], [3, -3], [3, 3], [-3, 3]]
    )
    with pytest.raises(NoModeError, match="robot keeping clear of wall 1 cannot hold"):
        find_modes(scenario)


def test_a_mode_that_stops_short_says_at_what():
    scenario = scene({"a": agent("unicycle", [-5, 0], [0, 0]), "b": agent("unicycle", [5, 0], [0, 0])}, clearance=2.0)
    notes = held_back(ScenarioGame.of(scenario), find_modes(scenario)[0])
    assert notes == [f"{name} ends 1.0 m short, blocked by the clearance of 2 m between a and b" for name in "ab"]


def test_no_agent_gains_in_a_mode_but_one_does_in_another_games(swap):
    assert max(one.local_gain for one in swap[0].best_responses(0).values()) < 1e-3
    agents = {"robot": agent("unicycle", [-10, 0], [10, 0]), "human": agent("unicycle", [10, 0], [-10, 0])}
    misplaced = replace(swap[0], game=ScenarioGame.of(scene(agents, clearance=1.0)))
    assert min(one.local_gain for one in misplaced.best_responses(0).values()) > 1


def test_a_saddle_point_does_not_count_as_converged():
    """Braking on the axis of a post meets the first-order conditions, though any swerve is cheaper."""
    game = ScenarioGame.of(
        scene({"a": agent("unicycle", [-5, 0], [0.2, 0])}, obstacles=[{"center": [-1, 0], "radius": 0.5}])
    )
    short = game.reference.copy()
    short[..., 0] = np.minimum(short[..., 0], -1.6)
    stuck = minimise(game, Start(as_moves(short), barrier=10.0), tolerance=1e-5)
    assert not game.states(stuck.variables)[..., 1].any()
    assert not stuck.converged


def test_our_solver_and_stock_ipopt_agree(swap):
    game, guess = ScenarioGame.of(swap.scenario), as_moves(swap[0].states * [1, 1.5, 1, 1, 0])
    ours, theirs = minimise(game, Start(guess), tolerance=1e-5), ipopt.solve(game, Start(guess))
    assert ours.converged and theirs.converged
    assert ours.variables == pytest.approx(theirs.variables, abs=1e-3)


def test_an_unknown_setting_is_an_error(swap):
    with pytest.raises(InputError, match="no setting 'particle'; did you mean 'particles'"):
        find_modes(swap.scenario, particle=10)


def test_a_scenario_from_a_dict_has_modes_by_agent():
    ends = np.array([[-10, 0], [10, 0]])
    agents = {name: {"model": "unicycle", "start": a, "goal": tuple(b)} for name, (a, b) in zip("ab", (ends, -ends))}
    mode = find_modes(load_scenario({"duration": 10, "dt": 0.1, "clearance": np.float32(3), "agents": agents}))[0]
    assert (mode["b"].states == mode.states[:, 1]).all() and (mode["b"].controls == mode.controls[:, 1]).all()
    assert mode["a"].cost == pytest.approx(426 / 2, abs=0.5)
    touching = np.linalg.norm(mode["a"].positions - mode["b"].positions, axis=1) < 3 + 1e-5
    assert mode.active["the clearance of 3 m between a and b"] == np.flatnonzero(touching).tolist() != []


def test_a_scenarios_mode_is_found_again_from_itself_and_restarts_find_the_other(swap):
    again = find_modes(swap.scenario, guesses=swap[1], search="none")
    assert [mode.label for mode in again] == [swap[1].label]
    assert [mode.label for mode in again.completeness(restarts=10).missing] == [swap[0].label]
