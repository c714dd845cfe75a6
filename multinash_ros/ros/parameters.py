"""Each node's parameters: the settings of its stages, and a few of its own. Needs no ROS to import."""

from __future__ import annotations

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from multinash_ros.basics.errors import InputError
from multinash_ros.basics.files import expanded
from multinash_ros.basics.settings import Declaration, Settings, setting, suggestion
from multinash_ros.control.pilot import PilotSettings
from multinash_ros.control.trials import TrialSettings
from multinash_ros.inference.belief import InferenceSettings
from multinash_ros.inference.evidence import Rule, log_odds_of_right
from multinash_ros.modes.find import ModeSettings
from multinash_ros.ros.solver import SolverSettings
from multinash_ros.ros.sources import PREFIX, PoseSource, is_ros_name, pose_sources
from multinash_ros.scenario.file import load_scenario
from multinash_ros.scenario.models import TurtleBot4
from multinash_ros.scenario.scenario import CLEARANCE, DT, DURATION, Agent, Scenario
from multinash_ros.sim.settings import LabSettings
from multinash_ros.space.map_file import read_mask
from multinash_ros.space.masks import KeepoutMask, SpeedMask
from multinash_ros.tracking.tracker import TrackingSettings

BUILT_IN = ("use_sim_time", "start_type_description_service")
# The defaults under `localization: tf`.
STOCK = {"localization": "tf", "frame": "map", "scan_topic": "scan", "goal_pose_heading": True}
_ROBOT = Agent("robot", TurtleBot4(), (0.0, 0.0), None, TurtleBot4().cruising_speed(0, DURATION))
ALONE = Scenario(DURATION, DT, CLEARANCE, (_ROBOT,))


@dataclass(frozen=True)
class NodeSettings(Settings):
    scenario: str = setting("", "A scenario file, or the name of a bundled one. Optional with `localization: tf`.")
    localization: str = setting(
        "mocap", "`tf` takes the robot's pose from `tf`, and its room from `map`.", choices=("mocap", "tf")
    )
    frame: str = setting("vicon/world", "The frame of the scenario's coordinates. With `localization: tf`, `map`.")
    scan_topic: str = setting("", "The lidar's topic. With `localization: tf`, `scan`.")
    people_topic: str = setting("", "A tracker's topic of people whom the scenario does not name.")
    people_subjects: str = setting("", "Motion capture's subjects that are people, as patterns: `cap*,visitor?`.")
    people_classes: str = setting("person,0,15", "The classes of a `Detection3DArray` that are people, as patterns.")
    keepout_mask: str = setting("", "The YAML file of a Nav2 keep-out mask, instead of `keepout_filter_mask`.")
    speed_mask: str = setting("", "The YAML file of a Nav2 speed mask, instead of `speed_filter_mask`.")

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("scan_topic", "people_topic"):
            if (topic := getattr(self, name)) and not is_ros_name(topic):
                raise InputError(f"{name} is {topic!r}, but each part takes a letter, then letters, digits and _")

    @property
    def by_tf(self) -> bool:
        return self.localization == "tf"

    @property
    def reads_tf(self) -> bool:
        return bool(self.by_tf or self.scan_topic or self.people_topic)

    def loaded_scenario(self) -> Scenario:
        if not (self.scenario or self.by_tf):
            raise InputError("the parameter `scenario` is not set; add `--ros-args -p scenario:=FILE_OR_NAME`")
        return load_scenario(self.scenario) if self.scenario else ALONE

    def masks(self) -> tuple[KeepoutMask | None, SpeedMask | None]:
        """Those that are given as files."""
        keepout = None
        if self.keepout_mask:
            grid = read_mask(expanded(self.keepout_mask))
            keepout = KeepoutMask.of(grid) or grid.source.fail("keeps the robot out of nothing; paint the zones black")
        return keepout, SpeedMask(read_mask(expanded(self.speed_mask))) if self.speed_mask else None

    def sources(self, scenario: Scenario, parameters: Mapping[str, Any]) -> dict[str, PoseSource]:
        """Of the agents whom motion capture tracks."""
        sources = pose_sources(scenario.names, parameters)
        return {name: sources[name] for name in (scenario.names[1:] if self.by_tf else scenario.names)}


@dataclass(frozen=True)
class FinderSettings(InferenceSettings, ModeSettings, TrackingSettings, NodeSettings):
    modes_file: str = setting("", "Saved modes to begin with, instead of solving the scenario at start-up.")


@dataclass(frozen=True)
class InferenceNodeSettings(InferenceSettings, TrackingSettings, NodeSettings):
    side_rule: str = setting("", "Your own rule for the odds of each side, as `module:function`.")

    def imported_rule(self) -> Rule:
        try:
            rule = pkgutil.resolve_name(self.side_rule) if self.side_rule else log_odds_of_right
        except (ImportError, AttributeError, ValueError) as error:
            raise InputError(f"side_rule is {self.side_rule!r}, which cannot be imported: {error}") from None
        if not callable(rule):
            raise InputError(f"side_rule is {self.side_rule!r}, which is no function; write module:function")
        return rule


@dataclass(frozen=True)
class CommandSettings(NodeSettings):
    cmd_vel_type: str = setting(
        "auto", "`auto` is Twist on Humble and TwistStamped after it.", choices=("auto", "Twist", "TwistStamped")
    )


@dataclass(frozen=True)
class PlannerSettings(SolverSettings, TrialSettings, PilotSettings, CommandSettings):
    check_motion: bool = setting(True, "Stop a robot that does not move as commanded. Turn off for a recorded robot.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.autostart and not self.scenario:
            raise InputError("autostart drives the scenario's route, so it needs the parameter `scenario`")


@dataclass(frozen=True)
class SimulatorSettings(LabSettings, CommandSettings):
    pass


STAGES = ("mode_finder", "mode_inference", "mpc_planner")
NODES: dict[str, type[NodeSettings]] = {
    "mode_finder": FinderSettings,
    "mode_inference": InferenceNodeSettings,
    "mpc_planner": PlannerSettings,
    "simulator": SimulatorSettings,
}


def all_parameters() -> dict[str, Declaration]:
    return {name: declared for settings in NODES.values() for name, declared in settings.declarations().items()}


def with_defaults(values: Mapping[str, Any]) -> dict[str, Any]:
    """And those that follow from `localization`."""
    return {**(STOCK if values.get("localization") == "tf" else {}), **values}


def node_settings(values: Mapping[str, Any]) -> NodeSettings:
    """What any node makes of its parameters."""
    return NodeSettings.of({k: v for k, v in with_defaults(values).items() if k in NodeSettings.declarations()})


def check_parameters(values: Mapping[str, Any], own: type[Settings] = NodeSettings) -> None:
    """One file serves all nodes, so another node's parameter is no mistake. `pose_sources` checks the poses'."""
    known = all_parameters() | own.declarations()
    for name, value in values.items():
        if name in known:
            known[name].check(name, value)
        elif name not in BUILT_IN and not name.startswith((PREFIX, "qos_overrides.")):
            raise InputError(f"there is no parameter {name!r}; {suggestion(name, sorted([*known, *BUILT_IN]))}")
