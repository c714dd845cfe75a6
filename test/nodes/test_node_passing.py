"""The four nodes, with nothing else in the loop."""

import json
import math
import sys

import pytest

from multinash_ros.nodes.parameters import NODES
from multinash_ros.nodes.sandbox import private_names


@pytest.mark.parametrize(("side", "sign"), [("right", -1), ("left", 1)])
def test_the_robot_follows_a_person_who_yields(open_rig, side, sign):
    with open_rig() as rig:
        from geometry_msgs.msg import TransformStamped
        from std_msgs.msg import String

        room, robot, human, said = f"{rig.namespace}/room", [], [], []
        for name, track in {"robot": robot, "human": human}.items():
            topic = f"{room}/vicon/{name}/{name}"
            rig.node.create_subscription(
                TransformStamped, topic, lambda m, t=track: t.append(m.transform.translation), 1
            )
        rig.node.create_subscription(String, f"{room}/multinash/status", lambda m: said.append(json.loads(m.data)), 10)
        arguments = [*private_names(room, ["robot", "human"]), "-p", "scenario:=head_on", "-p", f"person:={side}"]
        for node in NODES:
            command = [sys.executable, "-m", f"multinash_ros.nodes.{node}", "--ros-args", "-p", "autostart:=true"]
            rig.run(node, command + arguments)

        rig.until(lambda: robot and human and human[-1].x < robot[-1].x, patience=90)
        assert sign * (robot[-1].y - human[-1].y) > 0.6  # the robot drives along x, so its right is -y
        assert sign * robot[-1].y > 0.05
        rig.until(lambda: said[-1]["reason"] == "arrived")
        assert math.hypot(robot[-1].x - 1.5, robot[-1].y) < 0.1
