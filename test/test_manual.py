"""The manual's examples run, and its tables and links are true."""

import re
import runpy
import shlex
from pathlib import Path

import pytest
import yaml

import multinash_ros
from multinash_ros import load_scenario, recordings
from multinash_ros.cli import main, parser
from multinash_ros.launching.parameter_file import ParameterFile
from multinash_ros.ros.parameters import all_parameters
from multinash_ros.ros.sources import pose_sources

ROOT = Path(__file__).parents[1]
PAGES = {page.name: page for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


def text(name):
    return PAGES[name].read_text(encoding="utf-8")


def blocks(language, name):
    return re.findall(rf"^```{language}\n(.*?)^```", text(name), re.MULTILINE | re.DOTALL)


def commands(name):
    lines = "".join(blocks("bash", name)).splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("multinash ")]


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    """A folder in which the commands of the pages on replay and scenarios have run."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("desk"))
        assert [main(words) for words in commands("replay.md") + commands("scenarios.md")] == [0] * 8
        yield Path.cwd()


@pytest.mark.slow
def test_the_commands_leave_their_results(desk):
    names = {file.name for file in desk.rglob("*")}
    assert {"report.html", "run.png", "trials.csv", "modes.png", "swap_modes.json", "metadata.yaml"} <= names


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in PAGES if blocks("python", name)])
def test_a_pages_python_examples_run_and_their_assertions_hold(desk, name):
    (desk / "example.py").write_text("".join(blocks("python", name)), encoding="utf-8")
    runpy.run_path("example.py")


def test_the_other_commands_have_the_options_that_they_are_given():
    given = commands("README.md") + commands("benchmarks.md")
    assert given and all(parser().parse_args(words).run for words in given)


def test_the_yaml_examples_load(tmp_path):
    (tmp_path / "scenario.yaml").write_text(blocks("yaml", "scenarios.md")[0])
    (tmp_path / "params.yaml").write_text(blocks("yaml", "lab.md")[0])
    names, values = load_scenario(tmp_path / "scenario.yaml").names, ParameterFile(str(tmp_path / "params.yaml"))
    assert pose_sources(names, values.of("mpc_planner"))["robot"].topic == "/vrpn_mocap/turtle/pose"


def test_the_sample_parameter_file_holds_the_defaults():
    values = yaml.safe_load((ROOT / "config/params.yaml").read_text())["/**"]["ros__parameters"]
    del values["poses"]
    assert values == {name: all_parameters()[name].default for name in values}


def test_the_generated_tables_are_current():
    assert runpy.run_path(ROOT / "docs/update_reference.py")["current_text"]() == text("reference.md"), "make reference"


def test_the_reference_lists_exactly_what_is_exported():
    section = text("reference.md").split("## Python")[1].split("## Commands")[0]
    assert set(re.findall(r"^\| `(\w+)", section, re.MULTILINE)) == {*multinash_ros.__all__, *recordings.__all__}


def test_the_reference_lists_every_topic_and_service():
    topics = pytest.importorskip("multinash_ros.ros.topics", reason="needs ROS")
    names = [name.format("N", "AGENT") for key, name in vars(topics).items() if key.isupper() and type(name) is str]
    assert len(names) > 10 and not [name for name in names if f"`{name}`" not in text("reference.md")]


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text(name)):
        target = PAGES[name].parent / (path or name)
        assert target.exists()
        if anchor:
            assert anchor in [
                re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")
                for title in re.findall(r"#+ (.*)", text(target.name))
            ]
