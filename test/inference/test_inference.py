import numpy as np
import pytest
from scenes import head_on

from multinash_ros import InputError, find_modes, load_scenario
from multinash_ros.encounter.modes import LEFT, RIGHT
from multinash_ros.inference.belief import Commitment, Inference, InferenceSettings
from multinash_ros.inference.distances import Distances
from multinash_ros.modes.frechet import frechet
from multinash_ros.ros.parameters import InferenceNodeSettings
from multinash_ros.tracking.trip import Trip
from multinash_ros.tracking.world import Estimate, World


@pytest.fixture(scope="module")
def modes():
    return find_modes(head_on())


def worlds(modes, path):
    """The robot stands at its start while the person follows (time, 2) positions."""
    robot = Estimate(np.array(modes.scenario.robot.start), np.zeros(2), 0.0)
    for step, (place, velocity) in enumerate(zip(path, np.gradient(path, 0.1, axis=0))):
        yield World(0.1 * step, modes.scenario, robot, {modes.scenario.names[1]: Estimate(place, velocity, 0.0)})


def beliefs(modes, path, **settings):
    inference = Inference(modes.scenario, InferenceSettings(**settings))
    return [inference.update(world, Trip.of(modes.scenario.robot), modes) for world in worlds(modes, path)]


def walk(*asides):
    """Toward the robot for 6 s, through these offsets to the person's right."""
    return np.column_stack(
        [np.linspace(5.5, -0.5, 60), np.interp(np.linspace(0, len(asides) - 1, 60), range(len(asides)), asides)]
    )


@pytest.mark.parametrize(("aside", "side"), [(0.6, "right"), (-0.6, "left")])
def test_a_step_aside_decides_the_side(modes, aside, side):
    history = beliefs(modes, walk(0, 0, aside, aside))
    assert history[15].selected is None and history[15].right["human"] == pytest.approx(0.5, abs=0.03)
    assert history[30].selected == side and history[30].modes[side] > 0.9


@pytest.mark.parametrize("convention", ["right", "left"])
def test_a_convention_tilts_the_belief_and_settles_a_symmetric_meeting(modes, convention):
    history = beliefs(modes, walk(0, 0), convention=convention)
    assert history[0].modes[convention] == pytest.approx(0.7, abs=0.01)
    assert history[-1].selected == convention


def test_a_symmetric_meeting_is_decided_once_and_in_time(modes):
    noise = np.random.default_rng(0).normal(0, 0.001, (60, 2))
    selected = [belief.selected for belief in beliefs(modes, walk(0, 0) + noise)]
    assert len(set(selected[45:])) == 1 and set(selected) == {None, selected[45]}


def test_a_person_who_really_changes_sides_is_followed(modes):
    history = beliefs(modes, walk(0, 0.6, -0.6, -0.6))
    assert (history[19].selected, history[-1].selected) == ("right", "left")


def test_a_node_imports_a_rule_by_name_or_says_why_not():
    assert InferenceNodeSettings(side_rule="numpy:sum").imported_rule() is np.sum
    for name, cause in {"numpy:summ": "cannot be imported", "numpy": "is no function"}.items():
        with pytest.raises(InputError, match=f"side_rule is '{name}', which {cause}"):
            InferenceNodeSettings(side_rule=name).imported_rule()


def test_a_rule_that_gives_no_number_is_an_error(modes):
    inference = Inference(modes.scenario, InferenceSettings(), lambda evidence: np.nan)
    with pytest.raises(InputError, match="the side rule gave NaN"):
        inference.update(next(worlds(modes, walk(0, 0))), Trip.of(modes.scenario.robot), modes)


def test_weak_or_brief_evidence_does_not_undo_a_commitment():
    commitment, sides = Commitment(InferenceSettings()), []
    for step, log_odds in enumerate([3] * 4 + [-1.5] * 4 + [-9, 0] + [-9] * 4):
        commitment.update(0.1 * step, log_odds, last_moment=False)
        sides.append(commitment.side)
    assert sides[3:11] == [RIGHT] * 8 and sides[-1] == LEFT


def test_a_late_slow_start_elsewhere_does_not_count_against_a_mode(modes):
    own = modes[0].states[:70, 1, :2]
    path = np.vstack([np.tile(own[0], (30, 1)), np.repeat(own, 2, axis=0)]) + np.array([1.0, -0.7])
    distances = Distances(modes, forgiving=True)
    *_, last = [distances.update(world) for world in worlds(modes, path)]
    assert last[0, 0] < 1e-9 and last[1, 0] > 0.5


def test_the_papers_rule_decides_exactly_when_the_nearest_of_many_modes_leads_by_the_threshold():
    modes = find_modes(load_scenario("swap_obstacle"), max_modes=6)
    outside = max(modes, key=lambda mode: mode.states[:, 1, 1].max())
    path, expected = outside.states[:70, 1, :2], []
    for step in range(1, 71):
        distances = [frechet(path[:step], mode.states[:step, 1, :2]) for mode in modes]
        nearest, second = sorted(distances)[:2]
        expected.append(modes[int(np.argmin(distances))].label if second - nearest > 0.3 else None)
    assert set(expected) == {None, outside.label}
    assert [belief.selected for belief in beliefs(modes, path, rule="frechet", threshold=0.3)] == expected
