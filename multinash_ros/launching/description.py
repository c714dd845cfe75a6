"""From the plain values of `programs` to what `ros2 launch` runs."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ament_index_python.packages import PackageNotFoundError, get_package_share_path
from launch.actions import DeclareLaunchArgument, ExecuteProcess, LogInfo, OpaqueFunction, Shutdown, TimerAction
from launch_ros.actions import Node

from launch import Action, LaunchContext, LaunchDescription  # type: ignore[attr-defined]
from multinash_ros.basics.errors import InputError
from multinash_ros.launching.nav2_arguments import unused_arguments
from multinash_ros.launching.programs import PACKAGE, Argument, Program, refuse_mistyped, successor
from multinash_ros.launching.sandbox import joining_command, keep_on_this_host
from multinash_ros.launching.simulation import scratch_folder
from multinash_ros.ros.processes import LATCH

# On SIGTERM `ros2 launch` exits without ending its processes, and the robot would drive on.
END_WITH_LAUNCH = "setpriv --pdeathsig INT" if shutil.which("setpriv") else None
RESPAWN_DELAY = 1.0  # s


def describe(
    arguments: Mapping[str, Argument],
    programs: Callable[[Mapping[str, str], Path], list[Program]],
    this_host_only: bool = False,
) -> LaunchDescription:
    def actions(context: LaunchContext) -> list[Action]:
        refuse_mistyped(context.launch_configurations, arguments)
        environment = {
            "OPENBLAS_NUM_THREADS": "1",  # the matrices are too small to gain from threads
            LATCH: str(scratch_folder() / "emergency_stop"),
        }
        started = [_action(one, environment) for one in programs(context.launch_configurations, share_of(PACKAGE))]
        if not this_host_only:
            return [*(LogInfo(msg=text) for text in unused_arguments(context.launch_configurations)), *started]
        keep_on_this_host(context.environment)
        advice = "This launch keeps to this host. To reach it from another terminal, run there:"
        return [LogInfo(msg=f"{advice}\n{joining_command(context.environment)}"), *started]

    declarations = [
        DeclareLaunchArgument(name, default_value=argument.default, description=argument.help, choices=argument.choices)
        for name, argument in arguments.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=actions)])


def share_of(package: str) -> Path:
    try:
        return get_package_share_path(package)
    except PackageNotFoundError:
        debian = f"ros-{os.environ.get('ROS_DISTRO', 'DISTRO')}-{package.replace('_', '-')}"
        raise InputError(
            f"the package {package} is not installed; source its workspace or, "
            f"if it is released, run `sudo apt install {debian}`"
        ) from None


def _action(program: Program, environment: Mapping[str, str], respawns: int = 0) -> Action:
    def on_exit(event: Any, context: LaunchContext) -> list[Action]:
        if context.is_shutdown or not program.essential:
            return []
        if (again := successor(program, event.returncode, respawns)) is None:
            return [Shutdown(reason=f"{program.executable} has exited")]
        news = f"{program.executable} has exited with {event.returncode}; the robot stands while it is started again"
        return [
            LogInfo(msg=news),
            TimerAction(period=RESPAWN_DELAY, actions=[_action(again, environment, respawns + 1)]),
        ]

    common = {"output": "screen", "on_exit": on_exit, "prefix": END_WITH_LAUNCH}
    if program.package is None:
        return ExecuteProcess(cmd=[program.executable, *program.arguments], name=program.executable, **common)
    share_of(program.package)  # `Node` would miss it only after the others have started
    return Node(
        package=program.package,
        executable=program.executable,
        exec_name=program.executable,
        parameters=[dict(program.parameters)] if program.parameters else None,
        ros_arguments=list(program.ros_arguments),
        arguments=list(program.arguments),
        additional_env=dict(environment),
        **common,
    )
