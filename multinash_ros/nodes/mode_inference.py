"""Publishes the belief over modes, and the mode that the robot is committed to."""

from __future__ import annotations

import sys

from nav_msgs.msg import OccupancyGrid, Path
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray

from multinash_ros.basics.arrays import POSITION
from multinash_ros.basics.kernel import compile_stock
from multinash_ros.encounter.modes import ScenarioMode
from multinash_ros.inference.belief import Inference
from multinash_ros.ros import topics
from multinash_ros.ros.inputs import latest_modes, latest_status
from multinash_ros.ros.markers import map_message, scene
from multinash_ros.ros.node import StageNode, run_node
from multinash_ros.ros.parameters import InferenceNodeSettings
from multinash_ros.ros.senses import Onlooker
from multinash_ros.space.floor_map import FloorMap
from multinash_ros.tracking.trip import Trip

PERIOD = 0.05  # s; twice the planner's rate, so that it never acts on an old belief
IDLE_PERIOD, DRAWING_PERIOD = 0.15, 0.2  # s


class ModeInference(StageNode[InferenceNodeSettings]):
    def __init__(self) -> None:
        super().__init__("mode_inference", InferenceNodeSettings)
        compile_stock()
        self._inference = Inference(self.scenario, self.settings, self.settings.imported_rule())
        self._onlooker = Onlooker(self, self.settings)
        self._modes, self._status = latest_modes(self), latest_status(self)
        self._belief = self.create_publisher(String, topics.BELIEF, 1)
        self._path = self.create_publisher(Path, topics.SELECTED_PATH, topics.LATCHED)
        self._selected: ScenarioMode | None = None
        self._markers = self.create_publisher(MarkerArray, topics.MARKERS, 1)
        self._maps = self.create_publisher(OccupancyGrid, topics.MAP, topics.LATCHED)
        self._floor: FloorMap | None = None  # that was sent last
        self.every(PERIOD, self._infer, idle=IDLE_PERIOD)
        self.every(DRAWING_PERIOD, self._draw, steady=True, idle=1.0)

    def _infer(self) -> None:
        modes, status = self._modes.value, self._status.value
        watched = self._belief.get_subscription_count() > 1 or self._markers.get_subscription_count()
        self.doze(not (watched or (status and status.running)))
        if modes is None:
            return
        trip = status.trip if status else Trip.of(self.scenario.robot)
        belief = self._inference.update(self._onlooker.world(), trip, modes)
        self._belief.publish(topics.belief_message(belief, trip))
        selected = next((mode for mode in modes if mode.label == belief.selected), None)
        if selected is not self._selected:
            self._selected = selected
            self._path.publish(topics.path_message(self, selected.states[:, 0, POSITION] if selected else None))

    def _draw(self) -> None:
        if (floor := self._onlooker.tracker.room.map) and floor is not self._floor:
            self._floor = floor
            self._maps.publish(map_message(self, floor))
        if self._markers.get_subscription_count():
            world, belief = self._onlooker.world(), self._inference.belief
            self._markers.publish(scene(self, world, self._modes.value, belief, self._status.value))


def main() -> int:
    return run_node(ModeInference)


if __name__ == "__main__":
    sys.exit(main())
