from pathlib import Path

from setuptools import find_packages, setup

PACKAGE = "multinash_ros"
NODES = ["mode_finder", "mode_inference", "mpc_planner", "simulator", "gazebo_lab"]


def shared(folder: str, pattern: str) -> tuple[str, list[str]]:
    return f"share/{PACKAGE}/{folder}", sorted(str(path) for path in Path(folder).glob(pattern))


setup(
    name=PACKAGE,
    version="0.2.0",
    description="Find the equilibria of a trajectory game, infer which one a person plays, and drive a robot along it.",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(include=[PACKAGE, f"{PACKAGE}.*"]),
    package_data={
        PACKAGE: [
            "py.typed",
            *("scenarios/*.yaml", "scenarios/maps/*"),
            *("report/*.html", "report/*.js", "report/*.css"),
            *("launching/*.xml", "launching/*.yaml"),
        ]
    },
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
        shared("launch", "*.launch.py"),
        shared("config", "*.*"),
        shared("worlds", "*.*"),
        shared("config/scenarios", "*.yaml"),
        shared("config/scenarios/maps", "*.*"),
    ],
    install_requires=[
        "c3d>=0.6",
        "casadi>=3.7",
        "matplotlib>=3.5",
        "numpy>=1.21",
        "pillow>=9.0",
        "PyYAML>=5.4",
        "rosbags>=0.11.9",
        "lz4",
        "backports.zstd; python_version < '3.14'",
        "scipy>=1.8",
        "threadpoolctl>=3.0",
        "tqdm",
    ],
    extras_require={"bench": ["navground"], "test": ["hypothesis", "pytest"]},
    entry_points={
        "console_scripts": [
            f"multinash = {PACKAGE}.cli:main",
            *(f"{node} = {PACKAGE}.nodes.{node}:main" for node in NODES),
        ]
    },
    zip_safe=False,
)
