"""Parameter files, read and checked before any node starts. Needs no ROS to import.

ROS's own reader takes only plain UTF-8, reads a bare `y` as true, and passes over a section that names no node.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from multinash_ros.basics.document import Entry, read_document
from multinash_ros.basics.errors import InputError
from multinash_ros.basics.files import expanded
from multinash_ros.basics.settings import suggestion
from multinash_ros.ros.parameters import NODES, NodeSettings, check_parameters, node_settings
from multinash_ros.ros.sources import PREFIX, pose_sources

SECTION, WILDCARDS = "ros__parameters", ("**", "*")
DRIVER = "vicon_bridge"  # may have a section too, which is handed on unchecked
PAPER = Path(__file__).with_name("paper.yaml")
NAV2 = ("amcl", "bt_navigator", "controller_server", "planner_server")
SENSORS = ("localization", "scan_topic", "people_")  # the parameters that ask for more than the agents' poses


class ParameterFile:
    """An empty path is an empty file, and `paper` is config/paper.yaml.

    A section is for the node that ends its name, in whichever namespace. Parameters that begin with one of
    `ignored` are checked, and then left out.
    """

    def __init__(self, path: str, other_nodes: Collection[str] = (), ignored: tuple[str, ...] = ()) -> None:
        self._path, self._ignored = path, ignored
        document = (
            read_document(PAPER if path == "paper" and not Path(path).is_file() else expanded(path))
            if path
            else Entry(None, path)
        )
        self._sections = [] if document.value is None else list(_sections(document, [*NODES, DRIVER, *other_nodes]))

    def of(self, node: str) -> dict[str, Any]:
        """Flat names and their values; the node's own section wins over the common one."""
        wanted = (node,) if node == DRIVER else (*WILDCARDS, node)
        values = {
            name: value
            for addressee in wanted
            for section, parameters in self._sections
            if section == addressee
            for name, value in parameters.items()
        }
        try:
            if node != DRIVER:
                check_parameters(values, NODES.get(node, NodeSettings))
        except InputError as error:
            raise InputError(f"{self._path}: {error}") from None
        return {name: value for name, value in values.items() if not name.startswith(self._ignored)}


def lab_parameters(
    node: str, file: ParameterFile, scenario: str, agents: Sequence[str], subjects: str
) -> dict[str, Any]:
    """The file's, under the scenario and `subjects` such as `robot=tb4,human=cap`."""
    values = file.of(node) | {"scenario": scenario}
    node_settings(values)
    for assignment in filter(str.strip, subjects.split(",")):
        agent, _, subject = map(str.strip, assignment.partition("="))
        if not subject:
            raise InputError(f"subjects has {assignment!r}, but must be like {agents[0]}=SUBJECT, with commas between")
        values[f"{PREFIX}{agent}.subject"] = subject
    pose_sources(agents, values)
    return values


def stock_parameters(node: str, file: ParameterFile, chosen: Mapping[str, str]) -> dict[str, Any]:
    """The file's, under `localization: tf` and those of the `chosen` that are not empty."""
    values = file.of(node) | {"localization": "tf"} | {name: value for name, value in chosen.items() if value}
    pose_sources(node_settings(values).loaded_scenario().names, values)
    return values


def _sections(entry: Entry, nodes: Sequence[str], node: str = "") -> Iterator[tuple[str, dict[str, Any]]]:
    for key, child in entry.named().items():
        if key == SECTION and node in (*WILDCARDS, *nodes):
            yield node, dict(_flattened(child))
        elif key == SECTION and node in NAV2:
            entry.fail("is for Nav2, whose parameters mean nothing here; begin with a copy of config/params.yaml")
        elif key == SECTION and node:
            entry.fail(f"there is no node {node!r}; {suggestion(node, [*nodes, '/**'])}")
        elif key != SECTION and isinstance(child.value, dict):
            yield from _sections(child, nodes, key.rpartition("/")[2])
        else:
            child.fail(f"parameters belong under `/**:` and then `{SECTION}:`, as in config/params.yaml")


def _flattened(entry: Entry, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, child in ({} if entry.value is None else entry.named()).items():
        if isinstance(child.value, dict):
            yield from _flattened(child, f"{prefix}{key}.")
        elif child.value is not None:
            yield prefix + key, child.value
