"""The arguments of Nav2's launch files that ours have no use for, and what to do instead. Needs no ROS to import."""

from __future__ import annotations

from collections.abc import Mapping

LOCALIZE = "start turtlebot4_navigation's localization.launch.py with map:=FILE, or its slam.launch.py"
PROCESSES = "each node is a process of its own"
# With the value under which Nav2 does what we do anyway.
UNUSED = {
    "autostart": ("true", "the nodes are active from the start, and the robot stands until a goal arrives"),
    "use_namespace": ("true", "namespace:= always applies"),
    "use_composition": ("false", PROCESSES),
    "use_intra_process_comms": ("false", PROCESSES),
    "container_name": ("", PROCESSES),
    "map": ("", LOCALIZE),
    "slam": ("false", LOCALIZE),
    "use_localization": ("false", LOCALIZE),
    "use_keepout_zones": ("true", "a mask that is given or published always applies"),
    "use_speed_zones": ("true", "a mask that is given or published always applies"),
    "graph": ("", "there is no route server"),
    "use_rviz": ("false", "give rviz:=true"),
}


def unused_arguments(given: Mapping[str, str]) -> list[str]:
    """Warnings and no errors, since a launch file that includes ours hands down its own arguments too."""
    return [
        f"Nav2's argument {name}:={given[name]} has no effect here: {advice}"
        for name, (harmless, advice) in UNUSED.items()
        if given.get(name, harmless).lower() != harmless
    ]
