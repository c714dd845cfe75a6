"""Publishes the game's modes, and solves the game again as a trip unfolds. It also answers requests for a path."""

from __future__ import annotations

import sys

from nav_msgs.msg import Path
from std_msgs.msg import String

from multinash_ros.api import load_modes
from multinash_ros.basics.arrays import POSITION
from multinash_ros.basics.errors import NoModeError
from multinash_ros.basics.kernel import compile_stock
from multinash_ros.encounter.saved import encode_modes
from multinash_ros.encounter.search import ScenarioModes
from multinash_ros.inference.renewal import Renewal
from multinash_ros.ros import topics
from multinash_ros.ros.inputs import latest_status
from multinash_ros.ros.liveliness import show_liveliness
from multinash_ros.ros.nav2_requests import Nav2Requests
from multinash_ros.ros.node import StageNode, run_node
from multinash_ros.ros.parameters import FinderSettings
from multinash_ros.ros.senses import Onlooker


class ModeFinder(StageNode[FinderSettings]):
    def __init__(self) -> None:
        super().__init__("mode_finder", FinderSettings)
        compile_stock()
        self._renewal = Renewal(self.scenario, self.settings, once=self.settings.rule == "frechet")
        self._modes = self.create_publisher(String, topics.MODES, topics.LATCHED)
        self._paths = {
            (rank, n): self.create_publisher(Path, topics.MODE_PATH.format(rank, agent), topics.LATCHED)
            for rank in range(self.settings.max_modes)
            for n, agent in enumerate(self.scenario.names)
        }
        self._drawn = 0
        saved = load_modes(self.settings.modes_file, self.scenario) if self.settings.modes_file else None
        modes = self._renewal.first(saved)
        self._publish(modes)
        self.get_logger().info(f"the modes: {'; '.join(mode.label for mode in modes) or 'none'}")
        self._onlooker, self._status = Onlooker(self, self.settings), latest_status(self)
        self.every(0.1, self._renew, idle=0.5)
        self.every(1.0, Nav2Requests(self, self._onlooker).make_way, steady=True)
        show_liveliness(self)

    def _renew(self) -> None:
        status, world = self._status.value, self._onlooker.world()
        self.doze(not (status and status.running))
        if status and status.running and self._renewal.due(world, status.trip):
            try:
                self._publish(self._renewal.solve(world, status.trip))
            except NoModeError as error:
                self.get_logger().warning(f"keeping the old modes: {error}", throttle_duration_sec=5.0)

    def _publish(self, modes: ScenarioModes) -> None:
        self._modes.publish(String(data=encode_modes(modes, self.scenario)))
        for (rank, agent), publisher in self._paths.items():
            if rank < max(len(modes), self._drawn):  # an empty path wipes a mode that is gone
                publisher.publish(
                    topics.path_message(self, modes[rank].states[:, agent, POSITION] if rank < len(modes) else None)
                )
        self._drawn = len(modes)


def main() -> int:
    return run_node(ModeFinder)


if __name__ == "__main__":
    sys.exit(main())
