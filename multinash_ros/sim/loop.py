"""The closed loop in one process: what the lab senses goes to a `Navigator`, and its commands to the lab's base."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from multinash_ros.basics.arrays import arc_lengths
from multinash_ros.control.command import ARRIVED
from multinash_ros.control.frame import Frame
from multinash_ros.control.mpc import DT
from multinash_ros.encounter.references import best_way
from multinash_ros.navigator import Navigator, last_frame
from multinash_ros.scenario.scenario import Scenario
from multinash_ros.sim.lab import TICK, Lab
from multinash_ros.sim.sensed import Sensed


def drive(
    navigator: Navigator,
    lab: Lab,
    time_limit: float,
    on_pose: Callable[..., None] = lambda *pose: None,
    on_tick: Callable[[Sensed, Sensed], None] = lambda watched, sensed: None,
) -> Iterator[Frame]:
    """A frame for each control step, until the robot arrives or the time is up. The navigator is of `lab.scenario`.

    `on_pose` is called with each agent's captured pose, `on_tick` with all that is captured and all that is sensed.
    """
    for tick in range(round(time_limit / TICK) + 1):
        sensed = lab.sense(watched := lab.watch())
        sensed.tell(navigator)
        on_tick(watched, sensed)
        for name, pose in watched.poses.items():
            on_pose(name, lab.time, *pose)
        if tick % round(DT / TICK) == 0:
            command = navigator.step(lab.time)
            lab.base.command(lab.time, command.linear, command.angular)
            yield last_frame(navigator)
            if command.reason == ARRIVED:
                return
        lab.advance()


def patience(scenario: Scenario) -> float:
    """A time limit in s that any trip which gets on at all should meet."""
    return 20 + 2 * float(arc_lengths(best_way(scenario, scenario.robot).corners)[-1]) / max(scenario.robot.speed, 0.01)
