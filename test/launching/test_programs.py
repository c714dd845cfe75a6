"""What the launch files start. None of this needs ROS."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from multinash_ros.basics.errors import InputError
from multinash_ros.launching import programs as launching
from multinash_ros.launching.nav2_arguments import unused_arguments
from multinash_ros.launching.parameter_file import ParameterFile
from multinash_ros.ros.parameters import all_parameters
from multinash_ros.ros.sources import PoseSource

ROOT = Path(__file__).parents[2]
STAGES = ["mode_finder", "mode_inference", "mpc_planner"]


def programs(make, declared, **given):
    defaults = {name: argument.default for name, argument in declared.items()} | {"scenario": "head_on"}
    return {program.executable: program for program in make(defaults | given, ROOT)}


def turtlebot4(**given):
    return programs(launching.turtlebot4_programs, launching.TURTLEBOT4_ARGUMENTS, **given)


def saved(folder, text, encoding="utf-8"):
    (folder / "lab.yaml").write_bytes(text.encode(encoding))
    return str(folder / "lab.yaml")


def test_by_default_the_three_nodes_start_and_wait():
    started = turtlebot4()
    assert list(started) == STAGES
    assert all(program.parameters == {"scenario": "head_on"} for program in started.values())


def test_all_but_the_driver_run_in_the_robots_namespace():
    started = turtlebot4(namespace="tb4/", nodes="mpc_planner", vicon_host="tracker", rviz="true")
    names = {name: list(program.ros_arguments) for name, program in started.items()}
    assert names == {"mpc_planner": ["-r", "__ns:=/tb4"], "vicon_bridge": [], "rviz2": ["-r", "__ns:=/tb4"]}
    assert started["vicon_bridge"].parameters == {"host_name": "tracker:801"}
    assert Path(started["rviz2"].arguments[1]).is_file()


def test_the_bag_takes_the_subjects_poses_and_our_topics_but_no_camera(tmp_path):
    recorder = turtlebot4(namespace="tb4", subjects="robot=tb4, human=cap", record=str(tmp_path / "bag"))["ros2"]
    wanted = ["/vicon/tb4/tb4", "/vicon/cap/cap", "/tb4/cmd_vel", "/tb4/multinash/belief", "/diagnostics"]
    offered = [*wanted, "/vicon/tb4/tb4/pose", "/tb4/oakd/rgb/image_raw", "/tb5/cmd_vel"]
    assert [topic for topic in offered if re.search(recorder.arguments[-1], topic)] == wanted


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_nodes_own_section_wins_in_any_encoding(tmp_path, encoding):
    text = """/tb4/mpc_planner: {ros__parameters: {pose_timeout: 1}}
/**:
  ros__parameters: {pose_timeout: 3e-1, poses: {robot: {subject: y}}}
vicon_bridge: {ros__parameters: {stream_mode: ClientPull}}
"""
    started = turtlebot4(params_file=saved(tmp_path, text.replace("\n", "\r\n"), encoding), vicon_host="tracker:1")
    assert [started[node].parameters["pose_timeout"] for node in STAGES] == [0.3, 0.3, 1]
    assert started["mpc_planner"].parameters["poses.robot.subject"] == "y"
    assert started["vicon_bridge"].parameters == {"stream_mode": "ClientPull", "host_name": "tracker:1"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "/**: {ros__parameters: {treshold: 1}}",
            "lab.yaml: there is no parameter 'treshold'; did you mean 'threshold'",
        ),
        ("/**: {ros__parameters: {threshold: -1}}", "lab.yaml: threshold is -1, but must be"),
        ("mpc_planer: {ros__parameters: {}}", "did you mean 'mpc_planner'"),
        ("threshold: 1", "belong under"),
        ("/**: {ros_parameters: {threshold: 1}}", "belong under"),
        ("/**: {ros__parameters: {poses: {person: {subject: a}}}}", "no agent 'person'"),
    ],
)
def test_a_mistake_in_the_parameter_file_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        turtlebot4(params_file=saved(tmp_path, text))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"nodes": "mpc_planer"}, "did you mean 'mpc_planner'"),
        ({"namespace": "tb-4"}, "namespace is 'tb-4'"),
        ({"subjects": "tb4"}, "like robot=SUBJECT"),
        ({"record": str(ROOT)}, "exists already"),
    ],
)
def test_a_mistake_in_an_argument_is_named(given, message):
    with pytest.raises(InputError, match=message):
        turtlebot4(**given)


def test_a_near_miss_is_refused_but_not_an_including_files_argument():
    launching.refuse_mistyped({"use_sim_time": "false"}, launching.TURTLEBOT4_ARGUMENTS)
    with pytest.raises(InputError, match="did you mean 'params_file'"):
        launching.refuse_mistyped({"param_file": "lab.yaml"}, launching.TURTLEBOT4_ARGUMENTS)


def test_the_shipped_parameters_are_the_defaults():
    declared = all_parameters() | {f"poses.{key}": value for key, value in PoseSource.declarations().items()}
    values = ParameterFile(str(ROOT / "config/params.yaml")).of("mpc_planner")
    assert values
    assert values == {name: declared[name].default for name in values}


def test_rviz_uses_the_nodes_topics():
    manager = yaml.safe_load((ROOT / "config/multinash.rviz").read_text())["Visualization Manager"]
    used = [part["Topic"]["Value"] for part in manager["Displays"] + manager["Tools"] if "Topic" in part]
    declared = (ROOT / "multinash_ros/ros/topics.py").read_text()
    assert len(used) == 4
    assert all(f'"{topic}"' in declared for topic in used)


@pytest.mark.parametrize("command", ["doctor", "calibrate"])
def test_without_ros_a_command_says_that_it_needs_it(command):
    script = "import sys; sys.modules['rclpy'] = None; from multinash_ros.cli import main; sys.exit(main())"
    result = subprocess.run([sys.executable, "-c", script, command, "head_on"], capture_output=True, text=True)
    assert result.returncode == 2
    assert "needs ROS 2" in result.stderr


def stock(**given):
    return programs(launching.stock_programs, launching.STOCK_ARGUMENTS, **{"scenario": ""} | given)


def recorded(recorder, topics):
    return [topic for topic in topics if re.search(recorder.arguments[-1], topic)]


def test_the_stock_robot_needs_no_scenario_and_rviz_follows_its_own_tf():
    started = stock(namespace="tb4", rviz="true")
    assert [started[node].parameters for node in STAGES] == [{"localization": "tf"}] * 3
    rviz = started["rviz2"]
    assert {"__ns:=/tb4", "/tf:=tf", "/tf_static:=tf_static"} <= set(rviz.ros_arguments) and rviz.arguments[-1] == "map"
    tools = yaml.safe_load(Path(rviz.arguments[1]).read_text())["Visualization Manager"]["Tools"]
    assert {"rviz_default_plugins/SetInitialPose", "nav2_rviz_plugins/GoalTool"} <= {tool["Class"] for tool in tools}


def test_the_bag_takes_the_sensors_that_are_in_use(tmp_path):
    stocks = ["/tb4/tf", "/tb4/tf_static", "/tb4/map", "/tb4/scan", "/legs"]
    offered = [*stocks, "/vicon/cap7/cap7", "/tb4/map_updates", "/tb5/scan"]
    common = {"namespace": "tb4", "record": str(tmp_path / "bag")}
    assert recorded(stock(people_topic="/legs", **common)["ros2"], offered) == stocks
    file = saved(tmp_path, "/**: {ros__parameters: {people_subjects: 'cap*'}}")
    assert recorded(turtlebot4(params_file=file, **common)["ros2"], offered) == ["/vicon/cap7/cap7"]


def test_a_topic_that_ros_would_refuse_starts_nothing():
    with pytest.raises(InputError, match="people_topic is 'my people'"):
        stock(people_topic="my people")


@pytest.mark.parametrize("word", ["true", "True"])
def test_simulated_time_reaches_the_nodes_rviz_and_the_recorder(tmp_path, word):
    started = stock(use_sim_time=word, rviz="true", record=str(tmp_path / "bag"))
    assert all(started[name].parameters["use_sim_time"] is True for name in [*STAGES, "rviz2"])
    assert "--use-sim-time" in started["ros2"].arguments


def test_each_of_nav2s_arguments_is_taken_or_warned_of():
    """Those of navigation_launch.py and bringup_launch.py in 1.1.20 and 1.3.13, each asking for something."""
    asking = dict.fromkeys(["use_sim_time", "use_composition", "use_respawn", "slam", "use_localization"], "True")
    asking |= dict.fromkeys(["namespace", "params_file", "container_name", "map"], "some")
    asking |= {"autostart": "false", "use_namespace": "false", "log_level": "debug"}
    warned = {re.search(r"(\w+):=", text)[1] for text in unused_arguments(asking)}
    assert warned == asking.keys() - launching.STOCK_ARGUMENTS.keys()
    launching.refuse_mistyped(asking, launching.STOCK_ARGUMENTS)
    assert unused_arguments({"autostart": "true", "use_composition": "False"}) == []
    assert stock(autostart="true")["mpc_planner"].parameters == {"localization": "tf"}  # ours would drive at once
    assert stock(namespace="tb4", log_level="warn")["mode_finder"].ros_arguments[-1] == "tb4.mode_finder:=warn"


def test_nav2s_parameter_file_is_known_for_what_it_is(tmp_path):
    with pytest.raises(InputError, match="is for Nav2"):
        stock(params_file=saved(tmp_path, "bt_navigator: {ros__parameters: {global_frame: map}}"))


def test_a_mask_that_cannot_be_read_starts_nothing(tmp_path):
    with pytest.raises(InputError, match=r"stairs\.yaml"):
        stock(keepout_mask=str(tmp_path / "stairs.yaml"))


def test_a_node_comes_back_without_autostart_but_not_after_bad_input_or_for_ever(tmp_path):
    planner = turtlebot4(params_file=saved(tmp_path, "/**: {ros__parameters: {autostart: true}}"))["mpc_planner"]
    assert launching.successor(planner, -9, 0).parameters == {"scenario": "head_on"}
    assert launching.successor(planner, 2, 0) is None
    assert launching.successor(planner, -9, 5) is None
    assert launching.successor(stock(use_respawn="False")["mpc_planner"], -9, 0) is None


def test_the_manifest_has_what_the_layouts_of_rviz_and_the_nodes_import():
    declared = set(re.findall(r"<exec_depend>(\w+)<", (ROOT / "package.xml").read_text()))
    layouts = "".join(file.read_text() for file in (ROOT / "config").glob("*.rviz"))
    source = "".join(file.read_text() for file in (ROOT / "multinash_ros").rglob("*.py"))
    needed = re.findall(r"Class: (\w+_plugins)/", layouts) + re.findall(r"^ *from (\w+_(?:msgs|srvs))\b", source, re.M)
    assert {"rviz2", *needed} <= declared
