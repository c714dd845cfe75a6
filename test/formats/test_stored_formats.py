"""Files as a release wrote them. They are never changed: a new version gets a new file beside them."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
import yaml
from small_games import one_step

from multinash_ros import load_modes, load_scenario
from multinash_ros.cli import main
from multinash_ros.recordings import read_tracks
from multinash_ros.replay.recorder import recorded_setup
from multinash_ros.replay.trial import Choices, load_trials
from multinash_ros.scenario.file import scenario_document
from multinash_ros.space.room import Box

HERE = Path(__file__).parent


def test_a_scenario_of_version_1_opens_with_every_key():
    file = HERE / "scenario_v1.yaml"
    assert scenario_document(load_scenario(file)) == yaml.safe_load(file.read_text())


def test_modes_of_version_1_open_with_every_number():
    modes = load_modes(HERE / "modes_v1.json", load_scenario(HERE / "scenario_v1.yaml"))
    opened = [[mode.label, mode.cost, mode.states.tolist(), mode.controls.tolist()] for mode in modes]
    assert opened == [list(entry.values()) for entry in json.loads((HERE / "modes_v1.json").read_text())["modes"]]


def test_a_games_modes_of_version_1_open_with_every_number():
    file = HERE / "game_modes_v1.json"
    (stored,), (mode,) = json.loads(file.read_text())["modes"], load_modes(file, one_step())
    assert {key: np.array(getattr(mode["p"], key)).tolist() for key in stored["players"]["p"]} == stored["players"]["p"]
    assert (mode.label, mode.multipliers["p.constraints[0]"].tolist()) == ("A", *stored["multipliers"].values())


def test_modes_of_version_1_open_with_their_whole_room():
    file, free = HERE / "modes_v1_rooms.json", np.ones((12, 16), bool)
    free[0] = free[8:, :3] = free[5, 12] = False
    modes = load_modes(file)
    room = modes.scenario.room
    assert (room.map.free.tolist(), room.map.bounds.tolist()) == (free.tolist(), [[-1, -1.5], [3, 1.5]])
    assert room.boxes == (Box((1.5, 1), (0.6, 0.4), 0.3),)
    assert room.polygons == (((0.5, -1), (1.5, -1), (1, -0.6)),)
    assert modes.scenario.robot.goal_heading == 1.5
    assert modes[0].states.tolist() == json.loads(file.read_text())["modes"][0]["states"]


def test_modes_of_version_1_open_with_who_goes_first():
    file = HERE / "modes_v1_turns.json"
    modes, stored = load_modes(file), json.loads(file.read_text())["modes"]
    assert modes.more and [mode.first for mode in modes] == [(1,), (-1,)]
    assert [{key: np.array(getattr(mode, key)).tolist() for key in stored[0]} for mode in modes] == stored


def test_a_bag_of_version_1_opens_with_its_poses_scenario_and_settings():
    tracks = read_tracks(HERE / "bag_v1")
    assert {name: len(track.time) for name, track in tracks.items()} == {"/vicon/ann/ann": 106, "/vicon/tb/tb": 106}
    assert tracks["/vicon/ann/ann"].position[0] == pytest.approx([2, 1.2, 0], abs=0.01)
    assert recorded_setup(HERE / "bag_v1") == (load_scenario(HERE / "scenario_v1.yaml"), {"convention": "left"})


def test_a_bag_of_version_2_opens_with_its_strangers_and_what_its_robot_sensed():
    (trial,) = load_trials(HERE / "bag_v2", Choices())
    assert (trial.scenario.names, sorted(trial.strangers), trial.settings) == (("tb",), ["1", "2", "ann"], {"cast": 1})
    assert trial.strangers["ann"].position[0] == pytest.approx([2, 1.2, 0], abs=0.01)
    assert trial.onboard.track.position == pytest.approx(trial.tracks["tb"].position, abs=0.03)
    assert {(len(sweep.ranges), round(sweep.mount.yaw, 2)) for sweep in trial.onboard.sweeps.values()} == {(720, 1.57)}


@pytest.fixture(scope="module")
def new_table(tmp_path_factory):
    folder = tmp_path_factory.mktemp("replayed")
    assert main(["replay", str(HERE / "bag_v1"), str(HERE / "bag_v2"), "--out", str(folder)]) == 0
    return folder / "trials"


def read_table(path):
    """The columns of the CSV file, and the rows of the JSON file."""
    columns = next(csv.reader(path.with_suffix(".csv").read_text().splitlines()))
    return columns, json.loads(path.with_suffix(".json").read_text())["trials"]


@pytest.mark.parametrize("version", [1, 2])
def test_a_new_table_of_trials_has_every_column_of_a_stored_one(new_table, version):
    (old_columns, old_rows), (columns, rows) = read_table(HERE / f"trials_v{version}"), read_table(new_table)
    assert columns[: len(old_columns)] == old_columns
    assert old_rows[0].keys() <= rows[0].keys()
    for key in ("person", "side", "least_distance_m", "arrived_at_s"):
        assert rows[0][key] == pytest.approx(old_rows[0][key], abs=0.01)


def test_the_stored_bags_measure_as_in_the_table_of_version_2(new_table):
    may_change = {"recording", "decided_side", "decided_at_s", "side_changes", "stops", "version", "multinash"}
    for old, new in zip(read_table(HERE / "trials_v2")[1], read_table(new_table)[1], strict=True):
        for key in old.keys() - may_change:
            assert new[key] == pytest.approx(old[key], abs=0.002), key
