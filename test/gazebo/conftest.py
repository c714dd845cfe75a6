import importlib.util
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from live_launch import Launch

from multinash_ros.nodes.sandbox import isolate

ROOT = Path(__file__).parents[2]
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


@pytest.fixture
def launch(workspace, tmp_path):
    import rclpy
    from rclpy.executors import SingleThreadedExecutor

    before = dict(os.environ)
    isolate(os.environ)
    gazebo = {"IP": "127.0.0.1", "PARTITION": f"multinash_test_{os.getpid()}"}
    environment = os.environ | workspace | {"ROS_LOG_DIR": str(tmp_path), "OPENBLAS_NUM_THREADS": "1"}
    environment |= {f"{prefix}_{name}": value for name, value in gazebo.items() for prefix in ("IGN", "GZ")}
    context = rclpy.Context()
    context.init()
    node, executor = rclpy.create_node("watcher", context=context), SingleThreadedExecutor(context=context)
    executor.add_node(node)
    running = Launch(node, executor, environment, tmp_path / "output.txt")
    yield running
    running.close()
    node.destroy_node()
    context.shutdown()
    os.environ.clear()
    os.environ.update(before)
