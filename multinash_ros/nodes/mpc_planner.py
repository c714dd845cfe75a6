"""Runs trips: commands the base along the selected mode, and says why whenever it does not."""

from __future__ import annotations

import sys
import time

from nav_msgs.msg import Path
from std_msgs.msg import String
from std_srvs.srv import Trigger

from multinash_ros.control.planner import ARRIVED, Planner
from multinash_ros.nodes import topics
from multinash_ros.nodes.inputs import latest_belief, latest_modes
from multinash_ros.nodes.node import StageNode, run_node
from multinash_ros.nodes.parameters import PlannerSettings
from multinash_ros.nodes.poses import track_poses
from multinash_ros.world import Command, Trip, World

PERIOD = 0.08  # s; a little under the MPC's step, so that jitter leaves 10 Hz
BELIEF_TIMEOUT = 0.3  # s
CLOSING_ZEROS = 3  # a base that subscribes best-effort may miss one


class MpcPlanner(StageNode[PlannerSettings]):
    def __init__(self) -> None:
        super().__init__("mpc_planner", PlannerSettings)
        self._planner = Planner(self.scenario, self.settings)
        self._status = topics.Status(False, "idle", Trip.of(self.scenario.robot))
        self._autostart, self._zeros_owed = self.settings.autostart, 0

        self._tracker = track_poses(self, self.settings)
        self._modes, self._belief = latest_modes(self), latest_belief(self)
        self._command_type = topics.command_type(self.settings.cmd_vel_type)
        self._commands = self.create_publisher(self._command_type, topics.CMD_VEL, 1)
        self._statuses = self.create_publisher(String, topics.STATUS, topics.LATCHED)
        self._plans = self.create_publisher(Path, topics.PLAN_PATH, 1)
        self.create_service(Trigger, topics.START, self._on_start)
        self.create_service(Trigger, topics.STOP, self._on_stop)
        self._statuses.publish(topics.status_message(self._status))
        self.every(PERIOD, self._step)

    def finish(self) -> None:
        if self._status.running:
            self._end("shut down")
        while self._zeros_owed:
            self._send_zero()
            time.sleep(0.03)

    def _step(self) -> None:
        world = self._tracker.world(self.now())
        if self._autostart and (hindrance := self._start(world)):
            self._report(False, hindrance, self._status.trip)
        if not self._status.running:
            self._send_zero()
            return
        trip = self._status.trip.advanced(world.robot.position) if world.robot else self._status.trip
        command = self._command(world, trip)
        self._send(command)
        if command.reason == ARRIVED:
            self._end(ARRIVED)
        else:
            self._report(True, command.reason, trip)
        self._plans.publish(topics.path_message(self, self._planner.path))

    def _command(self, world: World, trip: Trip) -> Command:
        modes, belief = self._modes.value, self._belief.value
        if modes is None or belief is None or belief[1] != trip.number or self._belief.age > BELIEF_TIMEOUT:
            return self._planner.halt(world, "waiting for mode_inference")
        deadline = time.monotonic() + self.settings.deadline
        return self._planner.step(world, trip, modes, belief[0], lambda: time.monotonic() > deadline)

    def _start(self, world: World) -> str:
        """Begin a trip, or say what hinders it."""
        if self._modes.value is None:
            return self._modes.problem or "waiting for mode_finder"
        if self._belief.age > BELIEF_TIMEOUT:
            return "waiting for mode_inference"
        if world.robot is None or world.trouble:
            return world.trouble
        self._autostart = False
        # Numbered by the time, so that a restarted planner's trip is new to the other nodes too.
        self._report(True, "", Trip.of(self.scenario.robot, time.time_ns() // 1000).begun_at(world.robot.position))
        return ""

    def _end(self, reason: str) -> None:
        self._zeros_owed = CLOSING_ZEROS
        self._send_zero()
        self._report(False, reason, self._status.trip)

    def _on_start(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        hindrance = "a trip is running" if self._status.running else self._start(self._tracker.world(self.now()))
        response.success, response.message = not hindrance, hindrance or "started"
        return response

    def _on_stop(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success, response.message = True, "stopped" if self._status.running else "no trip is running"
        self._autostart = False
        if self._status.running:
            self._end("stopped on request")
        return response

    def _send(self, command: Command) -> None:
        self._commands.publish(topics.command_message(self, self._command_type, command))

    def _send_zero(self) -> None:
        if self._zeros_owed:
            self._zeros_owed -= 1
            self._send(Command())

    def _report(self, running: bool, reason: str, trip: Trip) -> None:
        status = topics.Status(running, reason, trip)
        if status != self._status:
            self._status = status
            self._statuses.publish(topics.status_message(status))
            self.get_logger().info(reason or "driving")


def main() -> int:
    return run_node(MpcPlanner)


if __name__ == "__main__":
    sys.exit(main())
