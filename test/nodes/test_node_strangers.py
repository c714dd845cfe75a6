"""People whom the scenario does not name, and the lidar, under motion capture."""

import math
import subprocess
import sys
import time

import numpy as np
import pytest

from multinash_ros.space.room import Room

ALONE = """
version: 1
duration: 6.0
dt: 0.1
clearance: 0.8
agents:
  robot: {model: turtlebot4, start: [0, 0], goal: [200, 0]}
"""


def stranger(rig, name, place, send):
    with rig.between_ticks:
        rig.people[name], rig.drivers[name] = (np.array(place), np.zeros(2)), send
    return rig.people[name]


def test_the_robot_passes_people_of_a_pose_array_and_stops_when_the_tracker_falls_silent(open_rig):
    with open_rig(ALONE) as rig:
        from geometry_msgs.msg import Point, Pose, PoseArray
        from rclpy.time import Time
        from visualization_msgs.msg import MarkerArray

        def report(walker):
            """Late, as a tracker is, and with someone who stands by."""
            poses = [Pose(position=Point(x=x, y=y)) for x, y in [(walker.x - 0.1 * velocity[0], walker.y), (3.0, 4.0)]]
            message = PoseArray(poses=poses)
            message.header.stamp, message.header.frame_id = Time(seconds=walker.stamp - 0.1).to_msg(), "vicon/world"
            tracker.publish(message)

        def passed():
            gaps.append(math.dist(place, rig.base.position))
            return place[0] < rig.base.position[0] - 0.5

        def named(group):
            return {marker.text for scene in scenes for marker in scene.markers if marker.ns == group} - {""}

        tracker, scenes, gaps, velocity = rig.node.create_publisher(PoseArray, "people", 1), [], [], np.zeros(2)
        place, velocity = stranger(rig, "walker", (6.5, 0.1), report)
        rig.node.create_subscription(MarkerArray, "multinash/markers", scenes.append, 1)
        rig.launch(people_topic="people")
        rig.start()
        rig.drives_on(0.05)
        velocity[0] = -0.9
        rig.until(passed)
        assert len(named("agents")) == 1 and len(named("others")) == 2  # the walker has joined the cast
        assert "right" in {text.split()[0] for text in named("modes")}  # "left" may be out of reach by then
        assert min(gaps) > 0.55 and rig.base.position[1] < 0

        rig.drives_on(0.05)
        rig.stops(lambda: rig.tamper.update(walker=lambda true: None), "tracker has fallen silent", slow=True)


def test_a_subject_that_appears_is_a_person_if_it_matches_and_the_lidar_shows_a_bin(open_rig):
    with open_rig(ALONE) as rig:
        from geometry_msgs.msg import TransformStamped
        from lab_rig import transform
        from sensor_msgs.msg import LaserScan
        from stock_robot import scan_message

        def scan():
            scans.publish(scan_message(rig, time.time(), Room(), "base_link", [np.array([[0, 2, 0.2]])], math.pi / 2))

        scans, sightings = rig.node.create_publisher(LaserScan, "scan", 1), rig.sightings()
        rig.node.create_timer(0.14, scan)
        poses = {"poses.topic": "vicon/{subject}/{subject}"}
        rig.launch(["mpc_planner"], people_subjects="cap*", scan_topic="scan", **poses)
        discs = np.array(rig.until(lambda: sightings and sightings[-1].scanned))
        assert np.hypot(discs[:, 0], discs[:, 1] - 2).max() < 0.3

        for name, place in {"table": (3.0, -1.0), "cap7": (3.0, 1.0)}.items():
            rig.publish_as(name, TransformStamped, f"vicon/{name}/{name}", transform)
            stranger(rig, name, place, rig.drivers[name])
        seen = rig.until(lambda: sightings[-1].strangers)
        assert list(seen) == ["cap7"] and seen["cap7"].position == pytest.approx((3.0, 1.0), abs=0.02)


def fill(message, **fields):
    for path, value in fields.items():
        *parents, last = path.split("__")
        owner = message
        for parent in parents:
            owner = getattr(owner, parent)
        setattr(owner, last, value)
    return message


@pytest.mark.parametrize(
    ("package", "message"),
    [
        (
            "vision_msgs",
            lambda m: m.Detection3DArray(detections=[fill(m.Detection3D(), bbox__center__position__x=3.0)]),
        ),
        ("people_msgs", lambda m: m.People(people=[fill(m.Person(), position__x=3.0)])),
        ("hunav_msgs", lambda m: m.Agents(agents=[fill(m.Agent(), position__position__x=3.0)])),
        ("mocap4r2_msgs", lambda m: m.RigidBodies(rigidbodies=[fill(m.RigidBody(), pose__position__x=3.0)])),
        (
            "motion_capture_tracking_interfaces",
            lambda m: m.NamedPoseArray(poses=[fill(m.NamedPose(), pose__position__x=3.0)]),
        ),
    ],
)
def test_the_doctor_finds_a_trackers_topic_and_the_planner_reads_it(open_rig, package, message):
    report = message(pytest.importorskip(f"{package}.msg"))
    with open_rig(ALONE) as rig:
        tracker, sightings = rig.node.create_publisher(type(report), "people", 1), rig.sightings()
        rig.node.create_timer(0.1, lambda: tracker.publish(report))
        rig.launch(["mpc_planner"], people_topic="people")
        (person,) = rig.until(lambda: sightings and sightings[-1].strangers).values()
        assert person.position == pytest.approx((3.0, 0.0))
        doctor = rig.run("doctor", [sys.executable, "-m", "multinash_ros", "doctor", "head_on"], stdout=subprocess.PIPE)
        assert f"set `people_topic: {rig.namespace}/people`" in doctor.communicate(timeout=90)[0].decode()
