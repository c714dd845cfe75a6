"""The launch files under the real `ros2 launch`, after a real `colcon build`."""

import os
import signal

import pytest

from multinash_ros.recordings import read_tracks


@pytest.fixture
def ros2_launch(workspace):
    return lambda rig, *words: rig.run(
        "launch", ["ros2", "launch", "multinash_ros", *words], env=rig.environment | workspace
    )


def press_ctrl_c(rig):
    os.killpg(rig.processes["launch"].pid, signal.SIGINT)
    assert rig.processes["launch"].wait(60) == 0
    assert "process has died" not in rig.log.read_text()


def test_the_simulation_drives_to_its_goal_whatever_poses_the_lab_has(ros2_launch, open_rig, tmp_path):
    (tmp_path / "lab.yaml").write_text("/**: {ros__parameters: {poses: {driver: vrpn_mocap}}}")
    with open_rig() as rig:
        ros2_launch(rig, "sim.launch.py", "person:=left", f"params_file:={tmp_path}/lab.yaml")
        rig.until(lambda: "arrived" in rig.log.read_text(), patience=90)
        press_ctrl_c(rig)


def test_a_turtlebot_is_driven_and_recorded_with_parameters_saved_on_windows(ros2_launch, open_rig, tmp_path):
    with open_rig() as rig:
        from geometry_msgs.msg import TransformStamped
        from lab_rig import transform

        rig.publish_as("robot", TransformStamped, "vicon/tb4/tb4", lambda r: transform(r._replace(yaw=r.yaw - 1)))
        poses = "{topic: 'vicon/{subject}/{subject}', robot: {yaw_offset: 1}}"
        text = f"/**:\r\n  ros__parameters:\r\n    cmd_vel_type: TwistStamped\r\n    poses: {poses}\r\n"
        (tmp_path / "lab.yaml").write_bytes(text.encode("utf-16"))
        files = f"scenario:={rig.scenario_file}", f"params_file:={tmp_path}/lab.yaml", f"record:={tmp_path}/bag"
        ros2_launch(rig, "turtlebot4.launch.py", f"namespace:={rig.namespace}", "subjects:=robot=tb4", *files)
        rig.start()
        rig.drives_on(0.8)
        press_ctrl_c(rig)
        assert not rig.commands[-1].moves
    assert read_tracks(tmp_path / "bag")[f"{rig.namespace}/vicon/tb4/tb4"].position[-1, 0] > 1.7


def test_a_mistyped_argument_starts_nothing(ros2_launch, open_rig):
    with open_rig() as rig:
        assert ros2_launch(rig, "turtlebot4.launch.py", "scenario:=head_on", "namespce:=tb4").wait(60) == 1
        assert "did you mean 'namespace'?" in rig.log.read_text()
        assert "process started" not in rig.log.read_text()
