import csv
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from multinash_ros import load_modes, load_scenario
from multinash_ros.bench import people, scaling
from multinash_ros.cli import main
from multinash_ros.sim.base import Base
from multinash_ros.space.room import Box, Room


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_modes_are_listed_verified_saved_and_drawn(capsys):
    assert main(["modes", "swap", "--verify", "-o", "swap.json", "--out", "out"]) == 0
    output = capsys.readouterr().out
    assert sorted(re.findall(r"^\d +(\w+) +42[56]\.\d +3\.00 m", output, re.MULTILINE)) == ["left", "right"]
    assert "robot gains" in output and "All are local equilibria" in output
    assert "100 random restarts found 2 of these 2 modes, and none that is missing" in output
    assert len(load_modes("swap.json", load_scenario("swap"))) == 2
    assert Path("out/modes.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["modes", "nowhere.yaml"], "nowhere.yaml: no such file"),
        (["modes", "~no_such_user/lab.yaml"], "~no_such_user/lab.yaml: no such file"),
        (["modes", "swap", "--set", "commit_at=0.8"], "commit_at is a setting of the trip, not of its modes"),
        (["modes", "swap", "--set", "max_modes=0"], "max_modes is 0, but must be a whole number from 1 to 64"),
        (["simulate", "head_on", "--person", "rihgt"], "did you mean 'right'"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(capsys, arguments, message):
    assert main(arguments) == 2
    assert message in capsys.readouterr().err
    assert not list(Path().iterdir())


@pytest.mark.slow
def test_the_papers_benchmark_compares_three_methods(capsys):
    assert main(["bench", "paper", "--runs", "1", "--out", "out"]) == 0
    found = dict(re.findall(r"^(\w[\w ]+?) +(\d)/1", capsys.readouterr().out, re.MULTILINE))
    assert list(found) == ["restarted IPOPT", "filter as published", "ours"]
    assert found["ours"] == found["restarted IPOPT"] == "1"
    assert Path("out/paper.png").exists() and Path("out/paper.pdf").read_bytes().startswith(b"%PDF")
    assert [row["found"] for row in csv.DictReader(Path("out/paper.csv").read_text().splitlines())][::2] == ["6", "6"]


def test_the_scaling_benchmark_finds_that_restarts_and_the_filter_agree_on_two_agents(monkeypatch):
    monkeypatch.setattr(scaling, "RESTARTS", 10)
    row = scaling._measure(2, 0, 100)
    assert row["recall %"] == row["their recall %"] == 100


@pytest.mark.slow
def test_the_people_benchmark_tells_a_safe_planner_from_the_papers():
    outcomes = [people.trial(planner, "head_on", "straight", 0) for planner in ("ours", "the paper's")]
    assert [outcome.contact for outcome in outcomes] == [False, True]
    assert re.search(
        r"^open floor +ours +0/1.*\nopen floor +the paper's +1/1", people.results_table(outcomes), re.MULTILINE
    )


def test_orca_gets_past_a_person_who_reacts():
    pytest.importorskip("navground")
    outcome = people.trial("ORCA", "crossing", "reactive", 0)
    assert outcome.lost[0] < 10 and not outcome.contact


def test_a_reactive_person_walks_round_a_box():
    pytest.importorskip("navground")
    from multinash_ros.bench.peers import Reactive

    scenario = replace(load_scenario("head_on"), room=Room(boxes=(Box((3, 0.1), (0.4, 0.4)),)))
    person, robot = Reactive(scenario.people[0], scenario), Base(scenario.robot.model, np.array([0, 9.0, 0, 0, 0]))
    path = np.array([person.advance(step / 10, 0.1, robot) for step in range(70)])
    assert path[-1, 0] < 2 and scenario.room.free_space(path).min() > 0.24
