"""The three nodes and a Gazebo world, on this host only: ros2 launch multinash_ros gazebo.launch.py person:=left"""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

from ament_index_python.packages import PackageNotFoundError, get_package_share_path
from launch.actions import (
    AppendEnvironmentVariable,
    DeclareLaunchArgument,
    ExecuteProcess,
    IncludeLaunchDescription,
    OpaqueFunction,
    RegisterEventHandler,
    Shutdown,
)
from launch.event_handlers import OnShutdown
from launch.launch_description_sources import (
    PythonLaunchDescriptionSource,
    get_launch_description_from_python_launch_file,
)
from launch_ros.actions import Node

from launch import Action, LaunchContext, LaunchDescription
from multinash_ros import load_scenario
from multinash_ros.errors import InputError
from multinash_ros.gazebo import turtlebot4
from multinash_ros.gazebo.names import NAMESPACE
from multinash_ros.gazebo.release import Release
from multinash_ros.gazebo.simulation import NODES, Simulation
from multinash_ros.nodes.sandbox import keep_on_this_host
from multinash_ros.sim.people import STYLES


def share(package: str) -> Path:
    try:
        return get_package_share_path(package)
    except PackageNotFoundError:
        debian = f"ros-{os.environ.get('ROS_DISTRO', 'DISTRO')}-{package.replace('_', '-')}"
        raise InputError(f"the package {package} is not installed; run `sudo apt install {debian}`") from None


def installed_release() -> Release:
    """The one that ros_gz was built for, since its bridge speaks to no other."""
    description = get_launch_description_from_python_launch_file(str(share("ros_gz_sim") / "launch/gz_sim.launch.py"))
    (version,) = (argument for argument in description.get_launch_arguments() if argument.name == "gz_version")
    return Release.of(int(version.default_value[0].text))


def official_robot(simulation: Simulation) -> list[Action]:
    spawn = share(simulation.release.turtlebot4) / "launch" / turtlebot4.SPAWN
    meshes = os.pathsep.join(str(share(package).parent) for package in turtlebot4.DESCRIPTIONS)
    variables = simulation.release.variables
    return [
        AppendEnvironmentVariable(f"{variables}_RESOURCE_PATH", meshes),
        AppendEnvironmentVariable(f"{variables}_SYSTEM_PLUGIN_PATH", os.environ.get("LD_LIBRARY_PATH", "")),
        IncludeLaunchDescription(
            PythonLaunchDescriptionSource(str(spawn)), launch_arguments=simulation.spawn_arguments.items()
        ),
    ]


def gazebo(simulation: Simulation, headless: bool) -> list[Action]:
    folder = TemporaryDirectory(prefix="multinash_gazebo_")
    world, bridge = simulation.write(Path(folder.name), share("multinash_ros") / "worlds")
    return [
        RegisterEventHandler(OnShutdown(on_shutdown=lambda *_: folder.cleanup())),
        # Not through gz_sim.launch.py: it starts a shell, whose server outlives a launch that ends by itself.
        ExecuteProcess(cmd=simulation.release.command(world, headless), output="screen", on_exit=Shutdown()),
        Node(
            package="ros_gz_bridge",
            executable="parameter_bridge",
            namespace=NAMESPACE,
            parameters=[{"config_file": str(bridge)}],
            on_exit=Shutdown(),
        ),
    ]


def processes(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    keep_on_this_host(context.environment)
    simulation = Simulation(load_scenario(given["scenario"]), installed_release(), given["robot"] == "turtlebot4")
    values = {"scenario": given["scenario"], "person": given["person"], "autostart": given["autostart"] == "true"}
    values["use_sim_time"] = True
    nodes = [
        Node(
            package="multinash_ros",
            executable=node,
            parameters=[given["params_file"], values] if given["params_file"] else [values],
            ros_arguments=simulation.ros_arguments,
            output="screen",
            on_exit=Shutdown(),
        )
        for node in NODES
    ]
    robot = official_robot(simulation) if simulation.official else []
    return [*robot, *gazebo(simulation, given["headless"] == "true"), *nodes]


def generate_launch_description() -> LaunchDescription:
    flag = ["true", "false"]
    return LaunchDescription(
        [
            DeclareLaunchArgument("scenario", default_value="head_on", description="A file, or a bundled name"),
            DeclareLaunchArgument("person", default_value="right", choices=list(STYLES), description="A style"),
            DeclareLaunchArgument(
                "robot", default_value="light", choices=["light", "turtlebot4"], description="Ours, or the official one"
            ),
            DeclareLaunchArgument("headless", default_value="false", choices=flag, description="No Gazebo window"),
            DeclareLaunchArgument("params_file", default_value="", description="Parameters, as in config/params.yaml"),
            DeclareLaunchArgument("autostart", default_value="true", choices=flag, description="Drive at once"),
            OpaqueFunction(function=processes),
        ]
    )
