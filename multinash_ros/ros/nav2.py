"""Stands in for Nav2, where its messages are installed and it is not running itself."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rclpy.service import Service
from std_srvs.srv import Trigger

from multinash_ros.basics.errors import InputError
from multinash_ros.control.trials import STOPPED
from multinash_ros.ros.actions import Actions
from multinash_ros.ros.node import StageNode

try:
    from lifecycle_msgs.msg import State
    from lifecycle_msgs.srv import GetState
    from nav2_msgs.srv import ManageLifecycleNodes

    from multinash_ros.ros.nav2_actions import ACTIONS
except ImportError as error:
    MISSING = f"not served: {error}; install ros-$ROS_DISTRO-nav2-msgs"
else:
    MISSING = ""

RIVALS = ("bt_navigator", "controller_server", "waypoint_follower")  # Nav2's nodes that serve the same actions
MANAGER, AMCL_MANAGER = "lifecycle_manager_navigation", "lifecycle_manager_localization"
AMCL_ENDS = "lifecycleShutdown() also ends AMCL and map_server; launch the localization again before the next trip"
SERVED, RIVALLED = "served", "Nav2 is running and takes the goals; stop all of it but its localization"
PAUSED = "navigation is paused; press Resume or Startup in RViz's Navigation 2 panel"


class StandIn:
    def __init__(
        self, node: StageNode, actions: Actions, end: Callable[[str], None], hindrance: Callable[[], str]
    ) -> None:
        self.state = MISSING or "starting"
        self.paused = ""  # the reason, if so
        self._node, self._actions, self._end, self._hindrance = node, actions, end, hindrance
        self._services: list[Service] = []

    def make_way(self) -> None:
        """Call this now and then. With two servers of one name, both would get each goal, and either might answer."""
        if MISSING:
            return
        rivalled = not self._node.neighbours().isdisjoint(RIVALS)
        if rivalled and self._actions.busy:
            self._end(RIVALLED)  # the servers stay until the next call, for the result to go out
        elif rivalled and self.state != RIVALLED:
            self._node.get_logger().warning(RIVALLED)
            self._withdraw()
        elif not rivalled and self.state != SERVED:
            self._serve()

    def check_unrivalled(self, topic: str) -> None:
        """One goal must not start two drivers."""
        listeners = self._node.get_subscriptions_info_by_topic(self._node.resolve_topic_name(topic))
        if any(one.node_name in RIVALS and one.node_namespace == self._node.get_namespace() for one in listeners):
            raise InputError(RIVALLED)

    def _serve(self) -> None:
        for action in ACTIONS:
            self._actions.serve(action)
        serve = self._node.create_service
        self.state = SERVED
        self._services = [
            serve(GetState, "bt_navigator/get_state", self._on_get_state),
            serve(Trigger, f"{MANAGER}/is_active", self._on_is_active),
            serve(ManageLifecycleNodes, f"{MANAGER}/manage_nodes", self._on_manage),
        ]

    def _withdraw(self) -> None:
        self._actions.withdraw()
        for service in self._services:
            self._node.destroy_service(service)
        self.state, self.paused, self._services = RIVALLED, "", []

    def _on_get_state(self, _: Any, response: Any) -> Any:
        active = State(id=State.PRIMARY_STATE_ACTIVE, label="active")
        inactive = State(id=State.PRIMARY_STATE_INACTIVE, label="inactive")
        response.current_state = inactive if self._hindrance() else active
        return response

    def _on_is_active(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        """RViz's panel asks only once, so a hindrance that will pass does not count."""
        response.success, response.message = not self.paused, self.paused
        return response

    def _on_manage(self, request: Any, response: Any) -> Any:
        """Many scripts end with a shutdown. That only ends the trip here, but they send it to every manager."""
        if request.command == request.SHUTDOWN and AMCL_MANAGER in self._node.neighbours():
            self._node.get_logger().warning(AMCL_ENDS)
        if request.command in (request.PAUSE, request.RESET):
            self.paused = PAUSED
        elif request.command in (request.STARTUP, request.RESUME):
            self.paused = ""
        if self.paused or request.command == request.SHUTDOWN:
            self._end(self.paused or STOPPED)
        response.success = True
        return response
