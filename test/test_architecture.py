import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "multinash_ros"
# Each part may import from the lines below its own, and never from beside or above.
LAYERS = [
    {"__main__"},
    {"cli"},
    {"nodes", "bench", "replay"},
    {"gazebo", "lab", "report"},
    {"sim"},
    {"__init__"},
    {"navigator", "recordings"},
    {"run"},
    {"control"},
    {"inference"},
    {"modes"},
    {"game", "world"},
    {"scenario"},
    {"document", "models", "room"},
    {"settings", "files", "arrays"},
    {"errors"},
]
DEPTH = {part: depth for depth, layer in enumerate(LAYERS) for part in layer}
ROS = ("rclpy", "rcl_interfaces", "launch", "launch_ros", "ament_index_python")
FILES = sorted(PACKAGE.rglob("*.py"))


def part_of(file):
    return file.relative_to(PACKAGE).parts[0].removesuffix(".py")


def imports(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{file} has a relative import"
            yield node.module.split(".")


@pytest.mark.parametrize("part", sorted({part_of(file) for file in FILES}))
def test_imports_point_one_way(part):
    names = [name for file in FILES if part_of(file) == part for name in imports(file)]
    used = {[*name, "__init__"][1] for name in names if name[0] == "multinash_ros"} - {part}
    assert {other for other in used if DEPTH[other] <= DEPTH[part]} == set()


def test_only_the_nodes_import_ros():
    users = {
        part_of(file) for file in FILES for top, *_ in imports(file) if top in ROS or top.endswith(("_msgs", "_srvs"))
    }
    assert users == {"nodes"}
