"""Stands in for the base, the people, and motion capture or a stock robot's senses, on the real ones' topics."""

from __future__ import annotations

import math
import sys
from importlib.util import find_spec
from typing import Any

from rclpy.qos import qos_profile_sensor_data

from multinash_ros.basics.placement import Placement
from multinash_ros.replay.people import crowd_of, people_of
from multinash_ros.ros import topics
from multinash_ros.ros.node import StageNode, run_node
from multinash_ros.ros.parameters import SimulatorSettings
from multinash_ros.ros.stand_ins import MotionCapture, Scanner, StockLocalization
from multinash_ros.sim.lab import TICK, Lab
from multinash_ros.sim.stock import StockLab

MOST_BEHIND = 0.3  # s; a lab that cannot keep up slows down, or it would fall silent for good


class Simulator(StageNode[SimulatorSettings]):
    """Everyone stands until the first command."""

    def __init__(self) -> None:
        super().__init__("simulator", SimulatorSettings)
        people, crowd = people_of(self.scenario, self.settings.person), crowd_of(self.scenario, self.settings.crowd)
        self._lab = (StockLab if self.settings.by_tf else Lab)(self.scenario, people, crowd=crowd)
        self._began: float | None = None
        self._capture = MotionCapture(self, crowd is not None)
        if self.settings.by_tf:
            self._localization, self._scanner = StockLocalization(self), Scanner(self)
        kind = topics.command_type(self.settings.cmd_vel_type)
        self.create_subscription(kind, topics.CMD_VEL, self._obey, qos_profile_sensor_data)
        self.every(TICK, self._tick)
        if find_spec("irobot_create_msgs"):
            from multinash_ros.ros.simulated_base import PERIOD, SimulatedBase

            self.every(PERIOD, SimulatedBase(self, self._lab.base).publish)

    def _obey(self, message: Any) -> None:
        command = topics.read_command(message)
        self._began = self.now() if self._began is None else self._began
        if math.isfinite(command.linear + command.angular):
            self._lab.base.command(self.now() - self._began, command.linear, command.angular)

    def _tick(self) -> None:
        lab, now, stamp = self._lab, self.now(), topics.seconds(topics.header(self))
        if self._began is not None:
            self._began = max(self._began, now - lab.time - MOST_BEHIND)
            while (behind := now - self._began - lab.time) >= TICK:
                lab.advance()
            stamp -= behind
        for name, (x, y, heading) in lab.capture().items():
            self._capture.see(stamp, name, Placement(x, y, heading or 0.0))
        self._capture.see_crowd(stamp, lab.strangers)
        if isinstance(lab, StockLab):
            self._localization.follow(stamp, lab.odometry)
            if self._scanner.beat.is_due(stamp):
                self._scanner.publish(stamp, lab.scan())


def main() -> int:
    return run_node(Simulator)


if __name__ == "__main__":
    sys.exit(main())
