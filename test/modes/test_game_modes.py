import json
import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure
from small_games import STEPS, one_step, side, swap, walker

from multinash_ros import Game, InputError, find_modes, load_modes, load_scenario, save_modes


@pytest.fixture(scope="module")
def modes():
    """In the cheaper, a stays below b."""
    return find_modes(swap(aside=0.5))


def test_both_sides_are_found_and_feasible(modes):
    assert [side(mode) for mode in modes] == [-1, 1] and not modes.more
    for mode in modes:
        assert np.linalg.norm(mode["a"].states - mode["b"].states, axis=1).min() == pytest.approx(2, abs=1e-5)
        assert np.diff(mode["a"].states, axis=0) == pytest.approx(mode["a"].controls, abs=1e-8)
        assert mode.cost == pytest.approx(mode["a"].cost + mode["b"].cost)
    assert len(repr(modes)) < 50 and pickle.loads(pickle.dumps(modes))[1].cost == modes[1].cost


@pytest.mark.parametrize("unit", [1e-3, 1e3])
def test_units_do_not_matter(modes, unit):
    assert [mode.cost for mode in find_modes(swap(0.5, unit))] == pytest.approx([mode.cost for mode in modes], rel=1e-4)


def test_exact_symmetry_gives_both_sides_and_no_saddle_point():
    first, second = find_modes(swap())
    assert side(first) == -side(second) and first.cost == pytest.approx(second.cost)


def test_modes_that_are_left_out_are_admitted():
    assert find_modes(swap(aside=0.5), max_modes=1).more


def test_restarts_show_what_a_search_missed(modes):
    check = find_modes(swap(aside=0.5), search="none").completeness(restarts=40)
    assert (check.confirmed, [side(mode) for mode in check.missing]) == (1, [1])
    assert not modes.completeness(restarts=40).missing
    assert len(find_modes(swap(aside=0.5), search="none", restarts=40)) == 2


def test_round_the_far_side_of_a_post_only_a_large_deviation_gains():
    modes = find_modes(Game([walker(constraints=lambda x, u: 1 - x[0] ** 2 - (x[1] - 0.4) ** 2)]))
    near, far = (mode.best_responses(restarts=8)["a"] for mode in modes)
    assert max(near.local_gain, near.gain, far.local_gain) < 1e-3
    assert far.gain == pytest.approx(modes[1].cost - modes[0].cost, rel=1e-3)
    assert far.trajectory.states == pytest.approx(modes[0]["a"].states, abs=1e-3)


def test_modes_keep_their_labels_when_their_order_changes(modes):
    later = find_modes(swap(aside=-0.5), guesses=modes, search="none")
    assert [(mode.label, side(mode)) for mode in later] == [(mode.label, side(mode)) for mode in modes[::-1]]
    assert len(later.record.iterations) == 2
    assert [mode.label for mode in find_modes(swap(aside=-0.5), guesses=modes[1])] == ["B", "C"]


def test_a_guess_of_ones_own_picks_the_side():
    path = np.c_[np.linspace(-5, 5, STEPS + 1), 3 * np.sin(np.linspace(0, np.pi, STEPS + 1))]
    assert [side(mode) for mode in find_modes(swap(aside=0.5), guesses=[{"a": path}], search="none")] == [1]


def test_a_path_matches_a_mode_once_it_leads_by_the_threshold(modes):
    path = modes[1]["b"].positions
    assert modes.match({"b": path[:2]}).mode is None
    match = modes.match({"b": path[: STEPS // 2] + 0.03}, threshold=0.5)
    assert match.mode is modes[1] and match.distances[1] == pytest.approx(0.03 * 2**0.5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda modes: modes.match({"c": [[0, 0]]}), "there is no player 'c'"),
        (lambda modes: modes.match({"a": np.zeros((3, 3))}), r"'a' must have positions of shape \(up to 21, 2\)"),
        (lambda modes: modes.match({"a": [[0, np.nan]]}), "not finite"),
        (lambda modes: modes.plot(stage="cluster"), "one of particles, clusters, modes"),
        (lambda modes: find_modes(swap(), guesses=[np.zeros((21, 2))]), "a guess must give arrays for some of"),
        (lambda modes: find_modes(swap(), guesses={"a": np.zeros((21, 3))}), r"states \(21, 2\)"),
        (lambda modes: find_modes("swap"), "takes a Game, or a scenario"),
        (lambda modes: find_modes(swap(), seed=-1), "seed is -1"),
    ],
)
def test_bad_input_is_named(modes, call, message):
    with pytest.raises(InputError, match=message):
        call(modes)


def test_each_stage_is_drawn_on_the_given_axes(modes):
    particles, final = Figure().subplots(2)
    assert modes.plot(final) is final and modes.plot(particles, "particles") is particles
    drawn = [line.get_xydata().tolist() for line in final.lines]
    assert all(mode[name].positions.tolist() in drawn for mode in modes for name in "ab")
    assert len(particles.lines) == 2 * (int(particles.get_title().split()[0]) + 1)


def test_saved_modes_come_back_whole_and_only_for_their_game(modes, tmp_path):
    save_modes(modes, file := tmp_path / "modes.json")
    for mode, loaded in zip(modes, load_modes(file), strict=True):
        assert (loaded.label, loaded.cost, loaded.active) == (mode.label, mode.cost, mode.active)
        assert (loaded["b"].states == mode["b"].states).all() and (loaded["b"].controls == mode["b"].controls).all()
    assert load_modes(file, swap(aside=0.5))[0].best_responses(0)["a"].local_gain < 1e-3
    for other, why in (swap(), "'b' has another start"), (one_step(), "the players were a, b and are p"):
        with pytest.raises(InputError, match=f"another game: {why}"):
            load_modes(file, other)
    with pytest.raises(InputError, match="does not hold the modes of a scenario"):
        load_modes(file, load_scenario("swap"))
    document = json.loads(file.read_text())
    del document["modes"][0]["players"]["a"]["controls"][0]
    file.write_text(json.dumps(document))
    with pytest.raises(InputError, match="is damaged: 'a' has states of shape"):
        load_modes(file)
