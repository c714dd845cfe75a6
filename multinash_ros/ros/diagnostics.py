"""The planner's entry on `diagnostics`, where a TurtleBot 4 has its own, and on `/diagnostics`."""

from __future__ import annotations

import math
from collections import deque

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from multinash_ros.control.trials import Trials
from multinash_ros.ros import topics
from multinash_ros.ros.node import StageNode
from multinash_ros.ros.solver import Answer

STEPS = 50  # over which the step times are taken


class Diagnostics:
    def __init__(self, node: StageNode) -> None:
        self.refusal = ""  # of the latest goal
        self._node = node
        names = {node.resolve_topic_name(name) for name in (topics.DIAGNOSTICS, topics.GLOBAL_DIAGNOSTICS)}
        self._publishers = [node.create_publisher(DiagnosticArray, name, 10) for name in names]
        self._answers: deque[Answer] = deque(maxlen=STEPS)

    def count(self, answer: Answer | None) -> None:
        if answer and answer not in self._answers:
            self._answers.append(answer)

    def publish(self, trials: Trials, pose_ages: dict[str, float], actions: str) -> None:
        status, seconds = trials.status, sorted(answer.seconds for answer in self._answers) or [math.nan]
        state = "emergency stop" if trials.interlock else "running" if status.running else "idle"
        values = {
            "state": state,
            "reason": status.reason,
            "refused goal": self.refusal,
            "Nav2's actions": actions,
            **{f"pose age of {agent} (s)": f"{age:.3f}" for agent, age in pose_ages.items()},
            "median step time (s)": f"{seconds[len(seconds) // 2]:.3f}",
            "longest step time (s)": f"{seconds[-1]:.3f}",
        }
        level = DiagnosticStatus.OK if status.as_planned else DiagnosticStatus.WARN
        entry = DiagnosticStatus(
            level=DiagnosticStatus.ERROR if trials.interlock else level,
            name=f"{self._node.get_name()}: trip",
            message=status.reason or "driving",
            hardware_id=self._node.get_namespace(),
            values=[KeyValue(key=key, value=value) for key, value in values.items()],
        )
        for publisher in self._publishers:
            publisher.publish(DiagnosticArray(header=topics.header(self._node), status=[entry]))
