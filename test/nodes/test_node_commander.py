"""Nav2's own commander and the TurtleBot 4's against a stock robot. Having no wheels, they need a sourced ROS."""

import math
import os
import re
from pathlib import Path
from unittest.mock import patch

import pytest

commander = pytest.importorskip("nav2_simple_commander.robot_navigator", reason="needs nav2_simple_commander")

import rclpy  # noqa: E402
from geometry_msgs.msg import PoseWithCovarianceStamped  # noqa: E402
from lab_rig import PATIENCE  # noqa: E402
from lifecycle_msgs.srv import GetState  # noqa: E402
from nav2_clients import pose  # noqa: E402
from rclpy.action import ActionServer  # noqa: E402
from rclpy.signals import SignalHandlerOptions  # noqa: E402
from stock_robot import FREE, HALL, ORIGIN, RESOLUTION, TRUTH, StockRobot  # noqa: E402

from multinash_ros.ros.topics import LATCHED  # noqa: E402

SUCCEEDED, FAILED = commander.TaskResult.SUCCEEDED, commander.TaskResult.FAILED


@pytest.fixture(scope="module")
def lab(open_rig):
    with open_rig(TRUTH, rate=20) as rig:

        def active(_, response):
            response.current_state.label = "active"
            return response

        # All that the commander wants of AMCL.
        rig.node.create_service(GetState, "amcl/get_state", active)
        rig.node.create_publisher(PoseWithCovarianceStamped, "amcl_pose", LATCHED).publish(PoseWithCovarianceStamped())
        rig.robot = StockRobot(rig, HALL)
        rig.robot.send_map(FREE, RESOLUTION, ORIGIN)
        rig.launch(scenario=None, localization="tf")
        with patch.dict(os.environ, rig.environment, clear=True):
            arguments = ["--ros-args", "-r", f"__ns:={rig.namespace}"]
            rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
        yield rig
        rclpy.shutdown()


def ready(navigator):
    """The commander waits without limit."""
    navigator.create_timer(3 * PATIENCE, lambda: pytest.fail("the commander waited in vain"))
    navigator.waitUntilNav2Active()
    return navigator


@pytest.fixture
def navigator(lab):
    yield (navigator := ready(commander.BasicNavigator()))
    navigator.destroy_node()


def finish(navigator):
    while not navigator.isTaskComplete():
        pass
    return navigator.getResult()


def test_the_script_in_the_manual_arrives(navigator, capsys):
    (script,) = re.findall(r"```py\n(.*?)```", (Path(__file__).parents[2] / "docs/goals.md").read_text(), re.DOTALL)
    with patch("rclpy.init"), patch.object(commander, "BasicNavigator", lambda **_: navigator):  # the fixtures did both
        exec(script, {})
    assert "SUCCEEDED" in capsys.readouterr().out


def test_a_path_is_found_and_followed(lab, navigator):
    path = navigator.getPath(pose(0, 0), pose(4.5, 2))
    assert navigator.followPath(navigator.smoothPath(path)) and finish(navigator) == SUCCEEDED
    assert math.dist(lab.base.position, (4.5, 2)) < 0.1
    assert navigator.getPathThroughPoses(pose(0, 0), [pose(6, 2), pose(40, 2)]) is None


def test_no_method_waits_for_ever(navigator):
    refused = {"spin": (), "backup": (), "driveOnHeading": (), "assistedTeleop": (), "followGpsWaypoints": ([],)}
    refused |= {"dockRobotByID": ("home",), "undockRobot": ()}
    for method in refused.keys() & dir(navigator):
        assert getattr(navigator, method)(*refused[method]) and finish(navigator) == FAILED
    clearing = {"clearAllCostmaps": (), "clearCostmapExceptRegion": (1.0,), "clearCostmapAroundRobot": (1.0,)}
    for method in clearing.keys() & dir(navigator):
        getattr(navigator, method)(*clearing[method])
    assert not navigator.getGlobalCostmap().data and not navigator.getLocalCostmap().data


def test_the_tutorials_steps_work_from_the_dock(lab):
    turtlebot4 = pytest.importorskip("turtlebot4_navigation.turtlebot4_navigator")

    def undock(goal):
        lab.base.docked, lab.robot.scanning = False, True
        goal.succeed()
        return turtlebot4.Undock.Result()

    ActionServer(lab.node, turtlebot4.Undock, "undock", undock)
    lab.base.docked, lab.robot.scanning = True, False
    navigator = turtlebot4.TurtleBot4Navigator()
    lab.until(navigator.getDockedStatus)
    ready(navigator).clearAllCostmaps()
    navigator.undock()
    starts = {navigator.startToPose: False, navigator.startThroughPoses: True, navigator.startFollowWaypoints: True}
    for start, many in starts.items():
        x, y = lab.base.position.tolist()
        goal = navigator.getPoseStamped([x + 0.4, y], turtlebot4.TurtleBot4Directions.NORTH)
        start([goal] if many else goal)
        assert navigator.getResult() == SUCCEEDED and lab.base.position[0] == pytest.approx(x + 0.4, abs=0.1)
        navigator.feedback = None
    navigator.lifecycleShutdown()
    navigator.destroy_node()
