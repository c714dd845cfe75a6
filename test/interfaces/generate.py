"""Builds the packages of definitions.yaml with the rosidl wheels, and installs them beside those wheels."""

import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import yaml

HERE = Path(__file__).parent
MANIFEST = """<package format="3">
  <name>{}</name><version>0.0.0</version><description>A test fixture</description><license>Apache-2.0</license>
  <maintainer email="maintainers@example.org">multinash_ros maintainers</maintainer>
  <member_of_group>rosidl_interface_packages</member_of_group>
</package>"""


def generate(package, definitions):
    with tempfile.TemporaryDirectory() as folder:
        source, build = Path(folder), Path(folder) / "build"
        for name, text in definitions.items():
            file = source / f"{name}.{Path(name).parent}"
            file.parent.mkdir(exist_ok=True)
            file.write_text(text)
        (source / "package.xml").write_text(MANIFEST.format(package))
        shutil.copy(HERE / "CMakeLists.txt", source)
        variables = {
            "PACKAGE": package,
            "CMAKE_PREFIX_PATH": sys.prefix,
            "CMAKE_INSTALL_PREFIX": sys.prefix,
            "Python3_EXECUTABLE": sys.executable,
            "BUILD_TESTING": "OFF",
        }
        cmake("-S", source, "-B", build, "-G", "Ninja", *(f"-D{name}={value}" for name, value in variables.items()))
        cmake("--build", build, "--target", "install")


def cmake(*arguments):
    path = os.pathsep.join([str(Path(sys.prefix) / "bin"), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "AMENT_PREFIX_PATH": sys.prefix}
    done = subprocess.run(["cmake", *arguments], env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout[-3000:]}{done.stderr[-3000:]}\nThis needs a C++ compiler and Python's headers.")


if __name__ == "__main__" and importlib.util.find_spec("rclpy"):  # off Linux on x86_64 there are no ROS wheels
    packages = yaml.safe_load((HERE / "definitions.yaml").read_text())
    with ThreadPoolExecutor() as pool:
        list(pool.map(generate, packages, packages.values()))
