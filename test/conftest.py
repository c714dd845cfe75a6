import importlib.util
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGE = ["package.xml", "setup.py", "setup.cfg", "resource", "multinash_ros", "launch", "config", "worlds"]


@pytest.fixture(scope="session")
def workspace(tmp_path_factory):
    """The variables that sourcing a fresh `colcon build` of the package sets."""
    if not (importlib.util.find_spec("launch_ros") and shutil.which("ros2") and shutil.which("colcon")):
        pytest.skip("needs ros2 launch and colcon")
    folder = tmp_path_factory.mktemp("workspace")
    (folder / "src").mkdir()
    subprocess.run(["cp", "-a", *PACKAGE, folder / "src"], cwd=ROOT, check=True)
    subprocess.run(["colcon", "build"], cwd=folder, check=True, capture_output=True)
    sourced = subprocess.check_output(["bash", "-c", ". install/setup.bash && env -0"], cwd=folder, text=True)
    variables = dict(line.split("=", 1) for line in sourced.split("\0") if line)
    return {name: variables[name] for name in ("AMENT_PREFIX_PATH", "PYTHONPATH")}
