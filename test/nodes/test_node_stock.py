"""The nodes on a stock TurtleBot 4: `map`, `tf` and `scan`, and no scenario."""

import math
import os
import re
import signal
import subprocess
import sys

import numpy as np
import pytest

pytest.importorskip("tf2_msgs")
pytest.importorskip("irobot_create_msgs")

from stock_robot import FREE, HALL, ORIGIN, RESOLUTION, TRUTH, StockRobot

from multinash_ros.basics.placement import Placement


@pytest.fixture
def stock(open_rig):
    with open_rig(TRUTH, rate=20) as rig:
        yield rig, StockRobot(rig, HALL)


def says(rig, words, goal=(5.0, 2.0), frame="map"):
    rig.until(lambda: rig.send_goal(*goal, frame) or words in rig.diagnostics["refused goal"])


def test_the_robot_passes_a_person_on_its_map_and_lidar_alone_though_its_localization_jumps(stock):
    rig, robot = stock
    robot.send_map(FREE, RESOLUTION, ORIGIN)
    robot.error, sightings, gaps = Placement(0.0, 0.07, 0.0), rig.sightings(), []
    rig.launch(scenario=None, localization="tf")
    rig.until(lambda: rig.send_goal(5.0, 2.0, "map") or rig.status.running)
    rig.drives_on()
    place, velocity = rig.people["human"]
    place[1] += 0.4  # still in the way, but the side to pass on is clear
    velocity[0] = -0.8

    def passed():
        gaps.append(math.dist(place, rig.base.position))
        return place[0] < rig.base.position[0] - 1.0

    (walker,) = rig.until(lambda: sightings[-1].cast)
    robot.error, seen = Placement(0.4, 0.0, 0.02), len(sightings)
    rig.until(lambda: len(sightings) > seen + 10)
    speeds = [sighting.strangers[walker].speed for sighting in sightings[seen : seen + 10]]
    robot.error = Placement()
    rig.until(passed)
    velocity[0] = 0.0
    rig.until(lambda: not rig.status.running)

    assert max(speeds) < 1.3  # 0.4 m between two scans would be 3 m/s
    assert rig.status.reason == "arrived" and math.dist(rig.base.position, (5, 2)) < 0.1
    assert min(gaps) > 0.5


def test_the_robot_says_what_it_lacks_crosses_a_shadow_of_a_map_that_grows_and_stops_for_what_goes_stale(stock):
    rig, robot = stock
    robot.error, sightings = None, rig.sightings()
    rig.tamper["robot"] = lambda true: true._replace(stamp=true.stamp - 90 * 86400)  # its clock was never set
    rig.launch(scenario=None, localization="tf")
    says(rig, "set the initial pose")
    robot.error = Placement()
    says(rig, f"no map on {rig.namespace}/map")
    assert not any(sighting.scanned for sighting in sightings)
    robot.send_map(FREE[:, :100], RESOLUTION, ORIGIN)
    says(rig, "outside the map")
    grown = FREE.copy()
    grown[:, 140:146] = False  # a shadow from wall to wall, at x = 5
    robot.send_map(grown, RESOLUTION, ORIGIN)
    says(rig, "tf does not connect 'moon'", frame="moon")
    in_odom = robot.odom.inverse.placed(np.array([7.0, 2.0])).tolist()
    rig.until(lambda: rig.send_goal(*in_odom, "odom") or rig.status.trip.goal == pytest.approx((7.0, 2.0)))

    rig.drives_on()
    assert rig.status.trip.route[-1] == pytest.approx((7.0, 2.0))
    rig.stops(lambda: setattr(robot, "scanning", False), "the lidar has fallen silent", slow=True)
    robot.scanning = True
    rig.drives_on()
    robot.error = None
    rig.until(lambda: "localization is stale" in rig.status.reason and not rig.commands[-1].moves)
    robot.error = Placement()
    rig.drives_on()


def test_one_launch_command_drives_it_and_brings_back_a_node_that_is_killed(workspace, stock):
    rig, robot = stock
    robot.send_map(FREE, RESOLUTION, ORIGIN)
    command = ["ros2", "launch", "multinash_ros", "stock.launch.py", f"namespace:={rig.namespace}"]
    nav2s = ["use_composition:=True", "use_namespace:=true", "use_sim_time:=False", "log_level:=debug"]
    rig.run("launch", [*command, *nav2s], env=rig.environment | workspace)
    for node in ("mode_finder", "mode_inference", "mpc_planner"):
        rig.until(lambda: rig.send_goal(8.0, 2.0, "map") or rig.status.running)
        rig.drives_on()
        said = len(rig.statuses)
        os.kill(
            int(re.search(rf"{node}-\d+\]: process started with pid \[(\d+)", rig.log.read_text())[1]), signal.SIGKILL
        )
        reason = "idle" if node == "mpc_planner" else f"waiting for {node}"
        rig.until(lambda: reason in [status.reason for status in rig.statuses[said:]])  # noqa: B023
        assert f"{node} has exited with -9" in rig.log.read_text()
    assert "use_composition:=True has no effect" in rig.log.read_text()
    rig.processes["launch"].send_signal(signal.SIGINT)
    assert rig.processes["launch"].wait(60) == 0


def test_the_doctor_knows_the_stock_robot(stock):
    def doctor():
        command = [sys.executable, "-m", "multinash_ros", "doctor", "--namespace", rig.namespace]
        return rig.run("doctor", command, stdout=subprocess.PIPE, text=True).communicate(timeout=90)[0]

    rig, robot = stock
    robot.error, robot.lidar_clock = None, 40.0
    rig.base.docked, rig.base.wheels_enabled = True, False
    text = doctor()
    assert all(words in text for words in ["no map", "not localized", "is docked", "emergency stop", "5 to mend"]), text
    assert re.search(r"the base's clock is (39|40)\.\d s behind the Raspberry Pi's", text), text
    robot.error, robot.lidar_clock = Placement(), 0.0
    rig.base.docked, rig.base.wheels_enabled = False, True
    robot.send_map(FREE, RESOLUTION, ORIGIN)
    text = doctor()
    assert all(words in text for words in ["44 m² of free floor", "at (1.00, 2.00)", "scans arrive", "Ready"]), text
