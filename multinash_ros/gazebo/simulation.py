"""What gazebo.launch.py starts, as plain values."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import yaml

from multinash_ros.gazebo import turtlebot4
from multinash_ros.gazebo.bridge import bridge_config
from multinash_ros.gazebo.names import NAMESPACE, WORLD, odometry_topic
from multinash_ros.gazebo.release import Release
from multinash_ros.gazebo.world import start_poses, world_sdf
from multinash_ros.nodes.sandbox import private_names
from multinash_ros.scenario import Scenario

NODES = ("gazebo_lab", "mode_finder", "mode_inference", "mpc_planner")


@dataclass(frozen=True)
class Simulation:
    scenario: Scenario
    release: Release
    official: bool  # the robot is that of the TurtleBot 4 packages

    def write(self, folder: Path, templates: Path) -> tuple[Path, Path]:
        """The world and the bridge's configuration."""
        world, bridge = folder / "world.sdf", folder / "bridge.yaml"
        world.write_text(world_sdf(self.scenario, self.release, templates, self.official))
        bridge.write_text(yaml.safe_dump(bridge_config(self.scenario, self.release, self.official)))
        return world, bridge

    @property
    def ros_arguments(self) -> list[str]:
        truth = ["-r", f"{odometry_topic(self.scenario.robot.name)}:={turtlebot4.GROUND_TRUTH}"]
        return private_names(f"/{NAMESPACE}", self.scenario.names) + (truth if self.official else [])

    @property
    def spawn_arguments(self) -> dict[str, str]:
        """For the official robot's launch file."""
        x, y, yaw = (f"{value:f}" for value in start_poses(self.scenario)[self.scenario.robot.name])
        return {"namespace": NAMESPACE, "world": WORLD, "use_sim_time": "true", "x": x, "y": y, "yaw": yaw}
