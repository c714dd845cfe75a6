import csv
from pathlib import Path

import pytest
from small_games import swap

from multinash_ros import Navigator, load_scenario
from multinash_ros.bench import games, rivals
from multinash_ros.cli import main, options, parser
from multinash_ros.launching.parameter_file import ParameterFile

PAPER = Path(__file__).parents[2] / "config/paper.yaml"


@pytest.mark.parametrize("words", [["simulate", "head_on"], ["replay", "bag"]])
def test_the_commands_the_nodes_and_the_benchmark_take_the_same_file(words):
    settings = options.settings(parser().parse_args([*words, "--params-file", "paper", "--set", "threshold=0.3"]))
    assert settings == ParameterFile(str(PAPER)).of("mpc_planner") | {"threshold": 0.3}
    assert settings.items() > rivals.PUBLISHED.items()


def test_a_side_rule_is_not_ignored_in_silence():
    with pytest.warns(UserWarning, match="side_rule does not choose"):
        Navigator(load_scenario("head_on"), rule="frechet", side_rule=lambda evidence: 0.0)


@pytest.mark.slow
def test_both_methods_follow_a_person_who_yields(tmp_path):
    assert main(["bench", "trials", "--runs", "1", "--out", str(tmp_path)]) == 0
    rows = csv.DictReader((tmp_path / "trials.csv").read_text().splitlines())
    assert [(row["method"], row["they pass"], row["succeeded"]) for row in rows] == [
        ("the paper's", "left", "true"),
        ("ours", "left", "true"),
    ]


def test_the_games_benchmark_shows_the_side_that_the_published_filter_loses():
    rows = games.measure(swap(aside=1.0), 0, [games.OURS, "filter as published"])
    assert [row["recall %"] for row in rows] == [100, 50]
