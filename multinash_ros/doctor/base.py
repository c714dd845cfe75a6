"""What is wrong with the Create 3 and the clocks, and what of it the nodes cannot hear."""

from __future__ import annotations

from collections.abc import Iterator

from multinash_ros.control.base_status import LIFTED, WHEELS_OFF
from multinash_ros.doctor.finding import NOTE, OK, PROBLEM, Finding
from multinash_ros.doctor.survey import Survey

CLOCK_OFFSET = 0.5  # s
RELAY = (
    "on the Raspberry Pi, uncomment {} in turtlebot4_bringup's config/republisher.yaml, "
    "and run `sudo systemctl restart turtlebot4`"
)
SYNCHRONISE = (
    "synchronise the base with the Raspberry Pi: let chrony on the Pi serve it, "
    "as the Create 3's manual says under NTP, and reboot the base, which ignores a large jump"
)


def base(survey: Survey) -> Iterator[Finding]:
    yield from _state(survey)
    yield from _relays(survey)
    yield from _clocks(survey)


def clocks_disagree(survey: Survey) -> bool:
    """The base's and the Raspberry Pi's."""
    base, lidar = survey.base_clock, survey.lidar_clock
    return base is not None and lidar is not None and abs(base - lidar) > CLOCK_OFFSET


def clock_offset(seconds: float, other: str = "this host's") -> str:
    size = f"{abs(seconds):.1f} s" if abs(seconds) < 86400 else f"{abs(seconds) / 86400:.0f} days"
    return f"{size} {'ahead of' if seconds > 0 else 'behind'} {other} clock"


def _state(survey: Survey) -> Iterator[Finding]:
    status = survey.base
    if status.docked:
        yield Finding(PROBLEM, "the robot is docked", "undock it")
    if status.wheels_enabled is False:
        yield Finding(PROBLEM, WHEELS_OFF, "call its service e_stop with `e_stop_on: false`")
    if status.lifted:
        yield Finding(PROBLEM, LIFTED, "set it on level floor")
    if status.battery is not None and status.battery < survey.min_battery:
        yield Finding(PROBLEM, f"the battery is at {status.battery:.0%}", "charge it, or lower `min_battery`")
    elif status.battery is not None:
        yield Finding(OK, f"the battery is at {status.battery:.0%}")


def _relays(survey: Survey) -> Iterator[Finding]:
    status = survey.base
    if status.wheels_enabled is None:
        text = "wheel_status is not heard, so the base's own emergency stop is noticed only by the motion, after 2 s"
        yield Finding(NOTE, text, "install ros-$ROS_DISTRO-irobot-create-msgs here, and check the namespace")
        return
    relayed = {"hazard_detection": status.hazards, "kidnap_status": status.lifted}
    if unheard := " and ".join(topic for topic, told in relayed.items() if told is None):
        text = f"without {unheard}, bumps, cliffs and lifting are noticed only by the motion"
        yield Finding(NOTE, text, RELAY.format(unheard))


def _clocks(survey: Survey) -> Iterator[Finding]:
    if any(end.topic == "/clock" for end in survey.publishers):
        if not survey.simulated_time:
            yield Finding(NOTE, "a simulation or a bag publishes /clock", "launch with use_sim_time:=true")
    elif survey.simulated_time:
        yield Finding(PROBLEM, "`use_sim_time` is set, but nothing publishes /clock", "unset it on a real robot")
    elif clocks_disagree(survey):
        assert survey.base_clock is not None and survey.lidar_clock is not None
        offset = clock_offset(survey.base_clock - survey.lidar_clock, "the Raspberry Pi's")
        level, effect = (PROBLEM, ", so AMCL and SLAM drop the scans") if survey.located else (NOTE, "")
        yield Finding(level, f"the base's clock is {offset}{effect}", SYNCHRONISE)
    elif survey.base_clock is not None and abs(survey.base_clock) > CLOCK_OFFSET:
        remedy = "set it by NTP, since a base may drop commands whose stamps look old"
        yield Finding(NOTE, f"the base's clock is {clock_offset(survey.base_clock)}", remedy)
