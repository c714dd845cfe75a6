"""What stock.launch.py starts, on a base with an emergency stop, reflexes, a dock, a battery and gaps in its tf."""

import math
import time
from pathlib import Path

import numpy as np
import pytest

pytest.importorskip("nav2_msgs")
pytest.importorskip("irobot_create_msgs")

from irobot_create_msgs.srv import EStop
from lifecycle_msgs.srv import GetState
from nav2_clients import Clients
from nav2_msgs.msg import CostmapFilterInfo
from stock_robot import FREE, HALL, ORIGIN, RESOLUTION, TRUTH, StockRobot

from multinash_ros.control.base_status import HazardKind
from multinash_ros.launching.programs import STOCK_ARGUMENTS, stock_programs
from multinash_ros.ros.processes import LATCH
from multinash_ros.ros.topics import LATCHED
from multinash_ros.space.room import Box, Room


@pytest.fixture(scope="module")
def lab(open_rig):
    with open_rig(TRUTH, rate=20) as rig:
        rig.robot, rig.nav2 = StockRobot(rig, HALL), Clients(rig, "navigate_to_pose")
        rig.robot.send_map(FREE, RESOLUTION, ORIGIN)
        rig.environment[LATCH] = str(rig.log.with_name("latch"))
        given = {name: argument.default for name, argument in STOCK_ARGUMENTS.items()} | {"namespace": rig.namespace}
        rig.programs = {program.executable: program for program in stock_programs(given, Path())}
        for program in rig.programs.values():
            rig.run_program(program)
        rig.until(lambda: rig.ask(GetState, "bt_navigator/get_state").current_state.label == "active")
        yield rig


def under_way(lab, x=8.0):
    goal = lab.nav2.go_to(x, 2)
    lab.until(lambda: lab.status.running and lab.status.trip.goal == (x, 2) and lab.commands)
    lab.drives_on(0.1)
    return goal


def stands(lab, seconds=1.0):
    lab.until(lab.fallen_silent)
    sent = len(lab.commands)
    time.sleep(seconds)
    return len(lab.commands) == sent


def test_a_goal_is_reached_by_tf_map_and_scan_through_an_emergency_stop(lab):
    goal = under_way(lab, 2.5)
    lab.stops(lambda: lab.ask(EStop, "e_stop", e_stop_on=True), "the base's own emergency stop", slow=True)
    goal.is_aborted("emergency stop")
    lab.nav2.go_to(2.5, 2).is_aborted("emergency stop")
    lab.until(lambda: lab.diagnostics["state"] == "emergency stop")

    lab.ask(EStop, "e_stop", e_stop_on=False)
    lab.until(lambda: lab.status.reason == "idle")
    lab.base.position = lab.base.position + np.array([0.002, 0])
    assert stands(lab)
    lab.nav2.go_to(2.5, 2).succeeds()
    assert math.dist(lab.base.position, (2.5, 2)) < 0.1


def test_the_robot_goes_round_what_its_bumper_has_met(lab):
    x, y = lab.base.position
    lab.base.surroundings[HazardKind.BUMP] = Room(boxes=(Box((x + 0.5, y + 0.12), (0.1, 0.1)),))
    said = len(lab.statuses)
    lab.nav2.go_to(x + 1.3, y).succeeds()
    lab.base.surroundings.clear()
    assert "the base backs away from a bump" in [status.reason for status in lab.statuses[said:]]


def test_a_robot_that_is_lifted_is_not_started_by_a_goal_that_keeps_being_sent(lab):
    def keep_sending(until):
        lab.until(lambda: lab.send_goal(8.0, 2.0, "map") or until())

    keep_sending(lambda: lab.status.running)
    keep_sending(lambda: lab.drives_on(0.02) is None)
    lab.base.lifted = True
    keep_sending(lambda: "lifted" in lab.status.reason)
    lab.base.lifted = False
    keep_sending(lambda: "has been repeated" in lab.diagnostics["refused goal"])
    assert stands(lab, 0.0)


def test_a_goal_is_refused_on_an_empty_battery_and_waits_for_the_undocking(lab):
    lab.base.battery = 0.07
    lab.until(lambda: lab.stop() or lab.send_goal(7.0, 2.0, "map") or "at 7%" in lab.diagnostics["refused goal"])
    lab.base.docked, lab.base.battery = True, 0.5
    lab.until(lambda: lab.stop() or lab.send_goal(7.0, 2.0, "map") or "undock" in lab.diagnostics["refused goal"])
    lab.nav2.go_to(6.0, 2.0)
    lab.base.docked = False
    lab.until(lambda: lab.status.running and lab.status.trip.goal == (6, 2))


def test_masks_are_taken_from_nav2s_topics(lab):
    lab.node.create_publisher(CostmapFilterInfo, "costmap_filter_info", LATCHED).publish(
        CostmapFilterInfo(type=2, base=0.0, multiplier=0.002)
    )
    lab.robot.send_grid("keepout_filter_mask", np.full((10, 10), 100), 0.1, (7.0, 0.2))
    lab.robot.send_grid("speed_filter_mask", np.full(FREE.shape, 60), RESOLUTION, ORIGIN)
    under_way(lab)
    lab.until(lambda: [command.linear for command in lab.commands[-5:]] == pytest.approx([0.12] * 5, abs=0.005))
    lab.nav2.go_to(7.5, 0.7).is_aborted("inside a keep-out zone", 206)


def test_a_planner_that_is_started_again_keeps_the_emergency_stop(lab):
    lab.call("emergency_stop", data=True)
    lab.processes["mpc_planner"].terminate()
    lab.processes["mpc_planner"].wait()
    trip = lab.status.trip.number
    lab.run_program(lab.programs["mpc_planner"])
    lab.until(lambda: lab.status.trip.number != trip)
    assert lab.status.reason == "the emergency stop is engaged"
