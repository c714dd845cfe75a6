"""Publishes the belief over modes, and the mode that the robot is committed to."""

from __future__ import annotations

import sys

from nav_msgs.msg import Path
from std_msgs.msg import String

from multinash_ros.arrays import POSITION
from multinash_ros.inference.belief import Inference
from multinash_ros.modes.mode import Mode
from multinash_ros.nodes import topics
from multinash_ros.nodes.inputs import latest_modes, latest_status
from multinash_ros.nodes.node import StageNode, run_node
from multinash_ros.nodes.parameters import InferenceNodeSettings
from multinash_ros.nodes.poses import track_poses
from multinash_ros.world import Trip

PERIOD = 0.05  # s; twice the planner's rate, so that it never acts on an old belief


class ModeInference(StageNode[InferenceNodeSettings]):
    def __init__(self) -> None:
        super().__init__("mode_inference", InferenceNodeSettings)
        self._inference = Inference(self.scenario, self.settings)
        self._tracker = track_poses(self, self.settings)
        self._modes, self._status = latest_modes(self), latest_status(self)
        self._belief = self.create_publisher(String, topics.BELIEF, 1)
        self._path = self.create_publisher(Path, topics.SELECTED_PATH, topics.LATCHED)
        self._selected: Mode | None = None
        self.every(PERIOD, self._infer)

    def _infer(self) -> None:
        modes, status = self._modes.value, self._status.value
        if modes is None:
            return
        trip = status.trip if status else Trip.of(self.scenario.robot)
        belief = self._inference.update(self._tracker.world(self.now()), trip, modes)
        self._belief.publish(topics.belief_message(belief, trip))
        selected = next((mode for mode in modes if mode.label == belief.selected), None)
        if selected is not self._selected:
            self._selected = selected
            self._path.publish(topics.path_message(self, selected and selected.states[:, 0, POSITION]))


def main() -> int:
    return run_node(ModeInference)


if __name__ == "__main__":
    sys.exit(main())
