import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "multinash_ros"
# A part may import only from those before it.
ORDER = [
    *("basics", "game", "modes", "space", "scenario", "encounter", "api"),
    *("tracking", "inference", "control", "navigator", "__init__"),
    *("sim", "recordings", "replay", "report", "bench", "ros", "nodes", "launching", "doctor", "cli", "__main__"),
]
STAGES = ORDER[: ORDER.index("sim")]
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
    assert used <= set(ORDER[: ORDER.index(part)])


def test_only_the_ros_shell_imports_ros():
    users = {
        part_of(file) for file in FILES for top, *_ in imports(file) if top in ROS or top.endswith(("_msgs", "_srvs"))
    }
    assert users == {"ros", "nodes", "launching", "doctor"}


def test_no_stage_reads_a_clock():
    clocks = {"time", "datetime"}
    assert [file for file in FILES if part_of(file) in STAGES and clocks & {top for top, *_ in imports(file)}] == []


def test_each_file_among_the_nodes_is_one_node():
    for file in set((PACKAGE / "nodes").glob("*.py")) - {PACKAGE / "nodes/__init__.py"}:
        classes = [node for node in ast.parse(file.read_text(encoding="utf-8")).body if isinstance(node, ast.ClassDef)]
        assert [ast.unparse(node.bases[0]).split("[")[0] for node in classes] == ["StageNode"], file


def test_the_folders_of_the_tests_mirror_the_source():
    tests = Path(__file__).parent
    folders = {file.parent.relative_to(tests) for file in tests.rglob("test_*.py")}
    assert {str(folder) for folder in folders if not (PACKAGE / folder).is_dir()} == {"formats"}  # files of releases
