"""`multinash doctor` and `multinash calibrate` against a live graph, and a node's answer to bad parameters."""

import signal
import subprocess
import sys
import time

import pytest
import yaml


@pytest.fixture
def rig(open_rig):
    with open_rig() as rig:
        yield rig


def multinash(rig, command, *options, **poses):
    poses.setdefault("topic", f"{rig.namespace}/vicon/{{subject}}/{{subject}}")
    file = rig.log.with_name("params.yaml")
    file.write_text(yaml.safe_dump({"/**": {"ros__parameters": {"cmd_vel_type": "TwistStamped", "poses": poses}}}))
    words = [command, rig.scenario_file, "--params-file", file, "--namespace", rig.namespace, *options]
    return rig.run(command, [sys.executable, "-m", "multinash_ros", *words], stdout=subprocess.PIPE, text=True)


def answer(process):
    return process.communicate(timeout=90)[0], process.returncode


def test_the_doctor_passes_a_sound_lab(rig):
    text, code = answer(multinash(rig, "doctor"))
    assert code == 0, text
    assert "robot is at (1.00, 1.00)" in text
    assert rig.commands == []


def test_the_doctor_names_what_is_wrong(rig):
    rig.tamper["robot"] = lambda true: true._replace(x=1000 * true.x, y=1000 * true.y, stamp=true.stamp - 90)
    text, code = answer(multinash(rig, "doctor", "--namespace", "/", "--subjects", "human=cap"))
    assert code == 1
    for words in [f"--namespace {rig.namespace}", "millimetres", "s behind", f"{rig.namespace}/vicon/human/human"]:
        assert words in text


def test_poses_are_read_from_tf(rig):
    tf = pytest.importorskip("tf2_msgs.msg")
    from lab_rig import transform

    def frame(child):
        def message(reading):
            (sent := transform(reading)).child_frame_id = child
            return tf.TFMessage(transforms=[sent])

        return message

    rig.publish_as("robot", tf.TFMessage, "frames", frame("/tb4"))
    rig.publish_as("human", tf.TFMessage, "frames", frame("cap"))
    text, _ = answer(multinash(rig, "doctor", "--subjects", "robot=tb4", driver="tf", topic="frames"))
    assert "robot is at (1.00, 1.00)" in text
    assert "has no frame human, but /tb4, cap" in text


def test_calibrate_drives_half_a_metre_and_prints_the_whole_offset(rig):
    rig.base.heading = 2.0
    rig.tamper["robot"] = lambda true: true._replace(yaw=true.yaw - 0.7)
    text, code = answer(multinash(rig, "calibrate", "--drive", robot={"yaw_offset": 0.2}))
    assert code == 0, rig.log.read_text()
    assert yaml.safe_load(text)["/**"]["ros__parameters"]["poses"]["robot"]["yaw_offset"] == pytest.approx(
        0.7, abs=0.02
    )
    assert not rig.commands[-1].moves


def test_calibrate_only_watches_unless_told_to_drive(rig):
    rig.tamper["robot"] = lambda true: true._replace(yaw=true.yaw + 3.0)
    watcher = multinash(rig, "calibrate")
    rig.until(lambda: rig.base.command(rig.time, 0.3, 0.0) or time.sleep(0.1) or watcher.poll() is not None)
    assert float(answer(watcher)[0].split()[-1]) == pytest.approx(-3.0, abs=0.02)
    assert rig.commands == []


def test_ctrl_c_ends_a_calibration_with_a_zero(rig):
    driver = multinash(rig, "calibrate", "--drive")
    rig.until(lambda: rig.commands)
    driver.send_signal(signal.SIGINT)
    assert answer(driver) == ("", 130)
    rig.until(lambda: not rig.commands[-1].moves)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [({"treshold": 1}, "did you mean 'threshold'?"), ({"pose_timeout": 7}, "pose_timeout is 7, but must be")],
)
def test_a_node_refuses_a_bad_parameter_by_name(rig, parameters, message):
    rig.launch(["mpc_planner"], **parameters)
    assert rig.processes["mpc_planner"].wait(60) == 2
    assert message in rig.log.read_text()
