import math
from dataclasses import replace

import pytest

from multinash_ros import load_scenario
from multinash_ros.control.base_status import BaseStatus
from multinash_ros.doctor.finding import NOTE, OK, PROBLEM
from multinash_ros.doctor.findings import findings
from multinash_ros.doctor.survey import Endpoint, Input, Located, Sample, Survey
from multinash_ros.ros.parameters import ALONE
from multinash_ros.ros.sources import pose_sources
from multinash_ros.space.room import Obstacle, Room

SCENARIO = replace(
    load_scenario("head_on"), room=Room((Obstacle((0, 1), 0.5),), arena=((-2, -2), (2, -2), (2, 2), (-2, 2)))
)
STAMPED, TWIST, POSE = (f"geometry_msgs/msg/{name}" for name in ("TwistStamped", "Twist", "PoseStamped"))
BASE = Endpoint("/cmd_vel", STAMPED, "motion_control")
OFFICIAL_SIMULATION = ["/sim/diffdrive_controller/cmd_vel", "/sim/cmd_vel"]


def samples(x=-1.5, y=0.0, rate=50, offset=0.0):
    return [Sample(n / rate, n / rate + offset, (x, y, 0.0)) for n in range(20)]


def robot(**how):
    return {"samples": {"robot": samples(**how), "human": samples(5.5)}}


def no_human(*publishers):
    return {"samples": {"robot": samples()}, "publishers": [Endpoint(*end, "driver") for end in publishers]}


def no_base(**environment):
    return {"subscribers": [replace(BASE, node="mpc_planner")], "environment": environment}


def jazzy_turtlebot(namespace):
    """The base, and the node of turtlebot4_bringup's robot.launch.py that stands before it."""
    return [
        Endpoint(f"{namespace}/_do_not_use/cmd_vel", TWIST, "motion_control"),
        Endpoint(f"{namespace}/cmd_vel", STAMPED, "create3_repub"),
    ]


def base(**change):
    return {"base": replace(BaseStatus(True, False, False, None, frozenset()), **change)}


SOUND = Survey("/cmd_vel", STAMPED, pose_sources(SCENARIO.names, {}), subscribers=[BASE], **base(), **robot())


def test_a_sound_lab_has_nothing_to_mend():
    assert [finding.level for finding in findings(SOUND, SCENARIO)] == [OK] * 3


@pytest.mark.parametrize(
    ("change", "level", "words"),
    [
        ({"subscribers": [replace(BASE, topic="/tb4/cmd_vel")]}, PROBLEM, "namespace:=/tb4"),
        ({"subscribers": jazzy_turtlebot("/tb4")}, PROBLEM, "namespace:=/tb4 "),
        ({"subscribers": jazzy_turtlebot(""), "cmd_vel": "/tb4/cmd_vel"}, PROBLEM, "namespace:=/ "),
        ({"subscribers": jazzy_turtlebot("")[:1]}, PROBLEM, "create3_republisher"),
        ({"subscribers": jazzy_turtlebot("/tb4")[:1]}, PROBLEM, "create3_republisher"),
        ({"subscribers": [replace(BASE, topic=topic) for topic in OFFICIAL_SIMULATION]}, PROBLEM, "namespace:=/sim "),
        ({"subscribers": [replace(BASE, type=TWIST)]}, PROBLEM, "`cmd_vel_type: Twist`"),
        ({"subscribers": [replace(BASE, latched=True)]}, PROBLEM, "QoS"),
        (no_base(ROS_DOMAIN_ID="7"), PROBLEM, "ROS_DOMAIN_ID is 7"),
        (no_base(ROS_DISCOVERY_SERVER="robot:11811"), PROBLEM, "ROS_SUPER_CLIENT"),
        (no_base(ROS_DISCOVERY_SERVER="robot:11811", ROS_SUPER_CLIENT="True"), PROBLEM, "and that it runs"),
        (no_base(ROS_LOCALHOST_ONLY="1"), PROBLEM, "unset ROS_LOCALHOST_ONLY"),
        (no_base(ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST"), PROBLEM, "unset ROS_AUTOMATIC_DISCOVERY_RANGE"),
        (base(docked=True), PROBLEM, "undock"),
        (base(wheels_enabled=False), PROBLEM, "emergency stop"),
        (base(lifted=True), PROBLEM, "lifted"),
        (base(battery=0.08) | {"min_battery": 0.12}, PROBLEM, "at 8%"),
        ({"base": BaseStatus()}, NOTE, "irobot-create-msgs"),
        (base(hazards=None, lifted=None), NOTE, "uncomment hazard_detection and kidnap_status"),
        ({"simulated_time": True}, PROBLEM, "nothing publishes /clock"),
        ({"publishers": [Endpoint("/clock", "rosgraph_msgs/msg/Clock", "bridge")]}, NOTE, "use_sim_time:=true"),
        ({"base_clock": -96 * 86400}, NOTE, "96 days behind"),
        (no_human(), PROBLEM, "start the driver"),
        (no_human(("/vicon/cap/cap", POSE)), PROBLEM, "poses on /vicon/cap/cap"),
        (no_human(("/vrpn_mocap/human/pose", POSE)), PROBLEM, "`poses.driver: vrpn_mocap`"),
        (no_human(("/vicon/human/human", POSE)), PROBLEM, "`poses.human.type: PoseStamped`"),
        (no_human(("/vicon/human/human", "vicon_receiver/msg/Position")), PROBLEM, "update the driver"),
        (no_human(("/vicon/human/human", "geometry_msgs/msg/TransformStamped")), PROBLEM, "silent"),
        (robot(offset=-0.3), NOTE, "arrive 0.3 s after their stamps"),
        (robot(x=math.nan), PROBLEM, "zero or NaN"),
        (robot(x=-1500), PROBLEM, "millimetres"),
        (robot(x=-2.5), PROBLEM, "outside the arena"),
        (robot(x=0, y=1), PROBLEM, "inside an obstacle"),
        (robot(rate=8), PROBLEM, "only 8 Hz"),
        (robot(offset=3), NOTE, "3.0 s ahead"),
    ],
)
def test_each_fault_gets_one_finding(change, level, words):
    (finding,) = [finding for finding in findings(replace(SOUND, **change), SCENARIO) if finding.level != OK]
    assert finding.level == level
    assert words in f"{finding.text} {finding.remedy}"
    assert "_do_not_use" not in f"{finding.text} {finding.remedy}"


SCAN = Endpoint("/scan", "sensor_msgs/msg/LaserScan", "rplidar_composition")
GRID = Endpoint("/map", "nav_msgs/msg/OccupancyGrid", "map_server", latched=True)
AMCL, ODOMETRY = (Endpoint("/tf", "tf2_msgs/msg/TFMessage", node) for node in ("amcl", "robot_state"))
PEOPLE = Endpoint("/legs", "geometry_msgs/msg/PoseArray", "detector")
BODIES = Endpoint("/rigid_bodies", "mocap4r2_msgs/msg/RigidBodies", "driver")
LOCATED, SILENT = Located("/tf", Input("/map"), place=(1.0, 2.0)), Input("/scan", "no word", silent=True)
STOCK = replace(SOUND, sources={}, publishers=[SCAN, GRID, AMCL, ODOMETRY], located=LOCATED, scan=Input("/scan"))


def located(**change):
    return {"located": replace(LOCATED, **change)}


def test_a_sound_stock_robot_has_nothing_to_mend_though_another_robot_runs_nav2():
    other = Endpoint("/tb5/goal_pose", POSE, "bt_navigator")
    assert [finding.level for finding in findings(replace(STOCK, subscribers=[BASE, other]), ALONE)] == [OK] * 4


@pytest.mark.parametrize(
    ("change", "level", "words"),
    [
        (located(problem="not localized: …"), PROBLEM, "2D Pose Estimate"),
        (located(problem="not localized: …") | {"publishers": [ODOMETRY]}, PROBLEM, "localization.launch.py"),
        (located(problem="no odometry") | {"publishers": [replace(AMCL, topic="/tb4/tf")]}, PROBLEM, "is /tb4/tf"),
        (located(problem="localization is stale"), PROBLEM, "still run"),
        (located(place=None), PROBLEM, "weak network"),
        (located(conflict="(1, 2) is outside the map"), PROBLEM, "initial pose again"),
        (located(map=Input("/map", "no map")) | {"publishers": []}, PROBLEM, "map:=FILE"),
        (located(map=Input("/map", "no map")) | {"publishers": [replace(GRID, latched=False)]}, PROBLEM, "latch"),
        (located(map=Input("/map", "no cell is free")), PROBLEM, "no cell is free"),
        ({"scan": SILENT} | base(docked=True), PROBLEM, "asleep on the dock"),
        ({"scan": SILENT}, PROBLEM, "advertised, but silent"),
        ({"scan": SILENT, "publishers": []}, PROBLEM, "nothing publishes /scan"),
        ({"scan": Input("/scan", "tf does not connect")}, PROBLEM, "robot_state_publisher"),
        ({"scan": None}, NOTE, "`scan_topic: /scan`"),
        ({"subscribers": [BASE, Endpoint("/goal_pose", POSE, "bt_navigator")]}, PROBLEM, "end nav2.launch.py"),
        ({"publishers": [Endpoint("/cmd_vel", STAMPED, "collision_monitor")]}, PROBLEM, "(collision_monitor)"),
        ({"publishers": [PEOPLE]}, NOTE, "`people_topic: /legs`"),
        ({"publishers": [BODIES]}, NOTE, "`people_topic: /rigid_bodies`, and `people_subjects`"),
        ({"spare_subjects": {"cap1", "table"}}, NOTE, "cap1, table"),
        ({"publishers": [PEOPLE], "people": replace(SILENT, topic="/people")}, PROBLEM, "but there is /legs"),
        ({"publishers": [PEOPLE], "people": replace(SILENT, topic="/legs")}, PROBLEM, "also report nobody"),
    ],
)
def test_each_fault_of_a_sensor_gets_a_finding(change, level, words):
    *others, finding = [finding for finding in findings(replace(STOCK, **change), ALONE) if finding.level != OK]
    assert finding.level == level and len(others) == ("base" in change)
    assert words in f"{finding.text} {finding.remedy}"


@pytest.mark.parametrize("problem", ["not localized: …", "localization is stale"])
def test_clocks_that_disagree_are_the_cause_and_no_initial_pose_is_asked_for(problem):
    survey = replace(STOCK, base_clock=-43.0, lidar_clock=-0.1, **located(problem=problem))
    cause, effect = [finding for finding in findings(survey, ALONE) if finding.level != OK]
    assert cause.level == PROBLEM and "42.9 s behind the Raspberry Pi's" in cause.text and "chrony" in cause.remedy
    assert "clocks" in effect.remedy


def test_a_robot_whose_clocks_agree_with_each_other_may_differ_from_this_host():
    levels = {finding.level for finding in findings(replace(STOCK, base_clock=-43.0, lidar_clock=-43.1), ALONE)}
    assert levels == {OK, NOTE}
