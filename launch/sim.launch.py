"""The three nodes and the simulator, on this host only: ros2 launch multinash_ros sim.launch.py person:=left"""

from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from launch import LaunchContext, LaunchDescription
from multinash_ros import load_scenario
from multinash_ros.nodes.parameters import NODES
from multinash_ros.nodes.sandbox import keep_on_this_host, private_names


def nodes(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    keep_on_this_host(context.environment)
    values = {"scenario": given["scenario"], "person": given["person"], "autostart": given["autostart"] == "true"}
    parameters = [given["params_file"], values] if given["params_file"] else [values]
    names = private_names("/sim", load_scenario(given["scenario"]).names)
    return [
        Node(
            package="multinash_ros",
            executable=node,
            parameters=parameters,
            ros_arguments=names,
            output="screen",
            on_exit=Shutdown(),
        )
        for node in NODES
    ]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument("scenario", default_value="head_on", description="A file, or a bundled name"),
            DeclareLaunchArgument("person", default_value="right", description="A style, or a recorded track"),
            DeclareLaunchArgument("params_file", default_value="", description="Parameters, as in config/params.yaml"),
            DeclareLaunchArgument(
                "autostart", default_value="true", choices=["true", "false"], description="Drive at once"
            ),
            OpaqueFunction(function=nodes),
        ]
    )
