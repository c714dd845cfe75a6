"""Runs trips: commands the base along the selected mode, and says why whenever it does not."""

from __future__ import annotations

import sys
import time

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from std_msgs.msg import String
from std_srvs.srv import SetBool, Trigger

from multinash_ros.basics.arrays import Point
from multinash_ros.basics.errors import InputError
from multinash_ros.basics.kernel import compile_stock
from multinash_ros.control.command import ARRIVED
from multinash_ros.control.errands import PREEMPTED, Dispatcher, Errand
from multinash_ros.control.pilot import FRESH, NO_BELIEF, NO_FINDER, NO_PLAN, Advice, Pilot
from multinash_ros.control.trials import EMERGENCY, STOPPED, Status, Trials
from multinash_ros.ros import topics
from multinash_ros.ros.actions import Actions
from multinash_ros.ros.base import BaseLink
from multinash_ros.ros.base_topics import BaseTopics
from multinash_ros.ros.diagnostics import Diagnostics
from multinash_ros.ros.goals import read_pose
from multinash_ros.ros.inputs import latest_belief, latest_modes
from multinash_ros.ros.liveliness import Liveliness
from multinash_ros.ros.nav2 import StandIn
from multinash_ros.ros.node import StageNode, run_node
from multinash_ros.ros.parameters import PlannerSettings
from multinash_ros.ros.processes import Latch
from multinash_ros.ros.senses import Senses
from multinash_ros.ros.solver import Solver
from multinash_ros.tracking.named import CLOCK_STANDS
from multinash_ros.tracking.world import World

PERIOD = 0.08  # s; a little under the MPC's step, so that jitter leaves 10 Hz
IDLE_PERIOD, DIAGNOSTICS_PERIOD = 0.25, 0.5  # s
LINGERING = 1.0  # s after a trip in which the node stays awake, for its last zeros
PAUSED = 0.3  # s on the steady clock in which simulated time does not advance
SHUT_DOWN = "shut down"
NO_CLOCK = f"{CLOCK_STANDS}: `use_sim_time` is set, and nothing new comes on /clock"


class MpcPlanner(StageNode[PlannerSettings]):
    def __init__(self) -> None:
        super().__init__("mpc_planner", PlannerSettings)
        compile_stock()  # here, since the solver's process would be taken to hang
        self._modes, self._belief = latest_modes(self), latest_belief(self)
        self._base, self._diagnostics = BaseLink(self, self._on_take_over), Diagnostics(self)
        self._base_topics = BaseTopics(self)
        self._finder = Liveliness(self)
        self._statuses = self.create_publisher(String, topics.STATUS, topics.LATCHED)
        self._plans = self.create_publisher(Path, topics.PLAN_PATH, 1)
        self.create_subscription(PoseStamped, topics.GOAL, self._on_goal, 1)
        self.create_service(Trigger, topics.START, self._on_start)
        self.create_service(Trigger, topics.STOP, self._on_stop)
        self.create_service(SetBool, topics.EMERGENCY_STOP, self._on_emergency_stop)

        # Numbered on from the time, so that a restarted planner's trip is new to the other nodes too.
        self._trials = Trials(self.scenario, self.settings, time.time_ns() // 1000, routed=bool(self.settings.scenario))
        self._latch = Latch()
        self._trials.set_emergency(self._latch.engaged)
        self._dispatcher = Dispatcher(self._trials, self.settings.goal_patience)
        self._solver = Solver(self.scenario, self.settings)
        self._pilot = Pilot(self.scenario, self.settings, self._trials, self._solver.plan)
        self._senses = Senses(self, self._pilot.tracker)
        self._actions = Actions(self, self._dispatcher, self._senses.localization.located, self._take, self._end)
        self._nav2 = StandIn(self, self._actions, self._end, self._hindrance)
        self._reported: Status | None = None
        self._clock_moved = self.now(), time.monotonic()
        self._ran, self._finishing = time.monotonic(), False
        self._report()
        self.every(PERIOD, self._step, idle=IDLE_PERIOD)
        self.every(PERIOD, self._watch_clock, steady=True, idle=1.0)
        self.every(DIAGNOSTICS_PERIOD, self._look_around, steady=True)

    def finish(self) -> None:
        self._finishing = True
        self._end(SHUT_DOWN)
        self._actions.flush()
        self._base.close()
        self._solver.close()

    @property
    def _busy(self) -> bool:
        """With a trip, or with an action's goal that waits for one."""
        return self._trials.status.running or self._actions.busy

    def _hindrance(self) -> str:
        """Why no trip can begin."""
        ready = self._solver.ready()
        if self._finishing or self._nav2.paused:
            return self._nav2.paused or SHUT_DOWN
        if self._clock_stands():
            return NO_CLOCK
        if self._modes.value is None or self._finder.lost:
            return self._modes.problem or NO_FINDER
        return NO_BELIEF if self._belief.age > FRESH else "" if ready else NO_PLAN

    def _world(self) -> World:
        self.read_poses()
        self._trials.set_base(self._base_topics.read())
        return self._pilot.tracker.world(self.now())

    def _start(self, goal: Point | None = None, heading: float | None = None) -> str:
        if not (refusal := self._trials.start(self._world(), self._hindrance(), goal, heading)):
            self._dispatcher.call_off(PREEMPTED)
        return refusal

    def _take(self, errand: Errand) -> None:
        self._dispatcher.take(errand, self._world(), self._hindrance())
        self._report()

    def _step(self) -> None:
        modes, belief = self._modes.value, self._belief.value
        advice = (
            None if modes is None or belief is None else Advice(modes, *belief, self._belief.age, self._finder.lost)
        )
        self._trials.set_base(self._base_topics.read())
        self._senses.share(world := self._pilot.look(self.now(), hindrance := self._hindrance()))
        if command := self._pilot.steer(world, advice):
            self._base.drive(command)
            self._plans.publish(topics.path_message(self, self._pilot.path))
            self._diagnostics.count(self._solver.answer)
        else:
            self._base.rest()
        self._dispatcher.advance(world, hindrance)
        self._actions.give_feedback(world)
        self._report()

    def _clock_stands(self) -> bool:
        if self.now() != self._clock_moved[0]:
            self._clock_moved = self.now(), time.monotonic()
        return time.monotonic() - self._clock_moved[1] > PAUSED

    def _watch_clock(self) -> None:
        """Steps cease while simulated time stands still, but a real base would not."""
        if self._clock_stands():
            self._base.rest()
            self._trials.pause(NO_CLOCK)
            self._report()

    def _end(self, reason: str) -> None:
        self._dispatcher.call_off(reason)
        self._trials.end(reason)
        self._base.rest()
        self._report()

    def _report(self) -> None:
        self._actions.give_results()
        status, before = self._trials.status, self._reported
        self._ran = time.monotonic() if status.running else self._ran
        self.doze(time.monotonic() - self._ran > LINGERING)
        if status != before:
            self._reported = status
            self._statuses.publish(topics.status_message(status))
            self._diagnose()
            if before is None or status.reason != before.reason:
                self.get_logger().info(status.reason or "driving")

    def _look_around(self) -> None:
        self._nav2.make_way()
        self._diagnose()

    def _diagnose(self) -> None:
        self._diagnostics.publish(self._trials, self._pilot.tracker.named.ages(self.now()), self._nav2.state)

    def _on_take_over(self, reason: str) -> None:
        if self._busy:
            self._trials.halt(reason)
            self._end(reason)

    def _on_goal(self, goal: PoseStamped) -> None:
        try:
            self._nav2.check_unrivalled(topics.GOAL)
            place, heading = read_pose(goal, self._senses.localization.located)
            heading = heading if self.settings.goal_pose_heading else None
            refusal = self._trials.ignores(place, heading) or self._start(place, heading)
        except (InputError, LookupError) as error:
            refusal = self._trials.refuse(str(error))
        if refusal == ARRIVED:
            return
        if refusal:
            self.get_logger().warning(f"refusing a goal: {refusal}", throttle_duration_sec=1.0)
        self._diagnostics.refusal = refusal
        self._report()

    def _on_start(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        refusal = self._start()
        response.success, response.message = not refusal, refusal or "started"
        self._report()
        return response

    def _on_stop(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success, response.message = True, "stopped" if self._busy else "no trip is running"
        self._end(STOPPED)
        return response

    def _on_emergency_stop(self, request: SetBool.Request, response: SetBool.Response) -> SetBool.Response:
        self._trials.set_emergency(request.data)
        self._latch.set(request.data)
        if request.data:
            self._end(EMERGENCY)
        self._report()
        response.success, response.message = True, "engaged" if request.data else "released"
        return response


def main() -> int:
    return run_node(MpcPlanner)


if __name__ == "__main__":
    sys.exit(main())
