"""Clients of Nav2's actions and services on a rig's own node."""

import math
import re
from importlib import import_module

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from rclpy.action import ActionClient


def pose(x, y, yaw=0.0, frame="map"):
    stamped = PoseStamped()
    stamped.header.frame_id, stamped.pose.position.x, stamped.pose.position.y = frame, float(x), float(y)
    stamped.pose.orientation.z, stamped.pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return stamped


class Goal:
    def __init__(self, rig, client, goal):
        self.feedback, self._rig = [], rig
        rig.until(client.server_is_ready)
        with rig.between_callbacks:
            sent = client.send_goal_async(goal, lambda message: self.feedback.append(message.feedback))
        rig.until(sent.done)
        self.handle = sent.result()
        assert self.handle.accepted
        with rig.between_callbacks:
            self._ending = self.handle.get_result_async()

    @property
    def done(self):
        return self._ending.done()

    def cancel(self):
        with self._rig.between_callbacks:
            answer = self.handle.cancel_goal_async()
        self._rig.until(answer.done)

    def ends(self, status):
        """The result."""
        self._rig.until(self._ending.done)
        assert self._ending.result().status == status, self._ending.result().result
        return self._ending.result().result

    def succeeds(self):
        return self.ends(GoalStatus.STATUS_SUCCEEDED)

    def is_canceled(self):
        self.ends(GoalStatus.STATUS_CANCELED)

    def is_aborted(self, reason, code=0):
        result = self.ends(GoalStatus.STATUS_ABORTED)
        if hasattr(result, "error_msg"):  # not on Humble
            assert reason in result.error_msg and result.error_code == code, result
        self._rig.until(lambda: re.search(f"is aborted: .*{reason}", self._rig.log.read_text()))


class Clients:
    """Make them before the nodes start, which lose an answer to a client that they have yet to discover."""

    def __init__(self, rig, *actions):
        types = import_module("nav2_msgs.action")
        self._rig = rig
        self._types = {
            name: getattr(types, name.title().replace("_", "").replace("Backup", "BackUp")) for name in actions
        }
        self._clients = {name: ActionClient(rig.node, kind, name) for name, kind in self._types.items()}

    def send(self, action, **fields):
        return Goal(self._rig, self._clients[action], self._types[action].Goal(**fields))

    def go_to(self, *place, **keys):
        return self.send("navigate_to_pose", pose=pose(*place, **keys))

    def is_served(self, action):
        return self._clients[action].server_is_ready()
