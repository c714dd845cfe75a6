"""Each node's parameters: the settings of its stages, and a few of its own. Needs no ROS to import."""

from __future__ import annotations

from dataclasses import dataclass

from multinash_ros.control.planner import ControlSettings
from multinash_ros.inference.belief import InferenceSettings
from multinash_ros.inference.tracker import TrackingSettings
from multinash_ros.modes.find import ModeSettings
from multinash_ros.settings import Declaration, Settings, setting


@dataclass(frozen=True)
class NodeSettings(Settings):
    scenario: str = setting("", "A scenario file, or the name of a bundled one.")
    frame: str = setting("vicon/world", "The frame of the scenario's coordinates, for what is drawn.")


@dataclass(frozen=True)
class FinderSettings(InferenceSettings, ModeSettings, TrackingSettings, NodeSettings):
    modes_file: str = setting("", "Saved modes to begin with, instead of solving the scenario at start-up.")


@dataclass(frozen=True)
class InferenceNodeSettings(InferenceSettings, TrackingSettings, NodeSettings):
    pass


@dataclass(frozen=True)
class CommandSettings(NodeSettings):
    cmd_vel_type: str = setting(
        "auto", "`auto` is Twist on Humble and TwistStamped after it.", choices=("auto", "Twist", "TwistStamped")
    )


@dataclass(frozen=True)
class PlannerSettings(ControlSettings, TrackingSettings, CommandSettings):
    autostart: bool = setting(False, "Start the trip as soon as the modes and the poses are there.")
    deadline: float = setting(0.08, "The MPC's time for one step; then it hands over what it has.", "s", (0.001, 0.4))


@dataclass(frozen=True)
class SimulatorSettings(CommandSettings):
    person: str = setting("right", "How the people behave: a style as for `multinash simulate`, or a recording.")


NODES: dict[str, type[NodeSettings]] = {
    "mode_finder": FinderSettings,
    "mode_inference": InferenceNodeSettings,
    "mpc_planner": PlannerSettings,
    "simulator": SimulatorSettings,
}


def all_parameters() -> dict[str, Declaration]:
    return {name: declared for settings in NODES.values() for name, declared in settings.declarations().items()}
