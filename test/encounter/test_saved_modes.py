import json
from dataclasses import replace

import numpy as np
import pytest

from multinash_ros import InputError, find_modes, load_modes, load_scenario, save_modes

SWAP = load_scenario("swap")


@pytest.fixture(scope="module")
def modes():
    return find_modes(SWAP)


@pytest.fixture
def saved(modes, tmp_path):
    save_modes(modes, tmp_path / "modes.json")
    return tmp_path / "modes.json"


def test_modes_come_back_to_the_bit(modes, saved):
    for before, after in zip(modes, load_modes(saved, SWAP), strict=True):
        assert (before.label, before.cost) == (after.label, after.cost)
        assert np.array_equal(before.states, after.states) and np.array_equal(before.controls, after.controls)


def test_another_scenario_is_refused_with_what_differs(saved):
    other = replace(SWAP, clearance=2.0, agents=(SWAP.robot, replace(SWAP.people[0], heading=1.0)))
    with pytest.raises(
        InputError, match=r"clearance was 3\.0 and is 2\.0; agents\.human\.heading was left out and is 1"
    ):
        load_modes(saved, other)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "has version 2, and this release reads 1"),
        ({"format": "other"}, "does not hold saved modes"),
        ({"modes": []}, "is damaged: it holds no mode"),
        ({"modes": [{"label": "a", "cost": 1, "states": [0], "controls": [0]}]}, "is damaged: a mode has states of"),
    ],
)
def test_a_file_that_is_not_right_is_refused(saved, change, message):
    saved.write_text(json.dumps(json.loads(saved.read_text()) | change))
    with pytest.raises(InputError, match=message):
        load_modes(saved, SWAP)


def test_a_file_that_was_cut_off_is_refused_and_none_is_overwritten_unasked(modes, saved):
    saved.write_text(half := saved.read_text()[:5000])
    with pytest.raises(InputError, match="is not a whole file"):
        load_modes(saved, SWAP)
    with pytest.raises(InputError, match="exists already"):
        save_modes(modes, saved)
    assert saved.read_text() == half
