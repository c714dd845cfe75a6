"""One set of nodes, trial after trial in a small arena."""

import math

import pytest

ARENA = """
version: 1
duration: 6.0
dt: 0.1
clearance: 0.8
agents:
  robot: {model: turtlebot4, start: [0, 0], goal: [0.5, 0]}
  human: {model: person, start: [0, 5]}
obstacles: [{center: [2, 2], radius: 0.3}]
arena: [[-3, -3], [30, -3], [30, 3], [-3, 3]]
"""


@pytest.fixture(scope="module")
def lab(open_rig):
    with open_rig(ARENA) as rig:
        from geometry_msgs.msg import Twist, TwistStamped
        from sensor_msgs.msg import Joy

        # Before the planner starts: it drops a message from a sender that it has yet to discover.
        kinds = {"cmd_vel": TwistStamped, "cmd_vel_unstamped": Twist, "joy": Joy}
        rig.senders = {topic: rig.node.create_publisher(kind, topic, 1) for topic, kind in kinds.items()}
        rig.launch(["mpc_planner", "mode_inference"], swap_ends=True)
        assert rig.call("start").message == "waiting for mode_finder"
        rig.launch(["mode_finder"])
        rig.sees_everyone()
        assert rig.commands == []
        yield rig


@pytest.fixture
def rig(lab):
    """With the robot on its way to a far goal."""
    lab.head_for(25.0, 0.0)
    lab.drives_on(0.05)
    return lab


def test_trials_go_there_and_back_and_nothing_is_commanded_between_them(lab):
    lab.stop()
    for goal in [(0.5, 0), (0, 0)]:
        lab.start()
        lab.until(lambda: lab.commands and lab.fallen_silent())
        assert lab.status.reason == "arrived"
        assert math.dist(lab.base.position, goal) < 0.1


def test_a_goal_redirects_a_running_trip(rig):
    trip = rig.status.trip.number
    rig.head_for(25.0, 1.0)
    rig.drives_on(0.05)
    assert rig.status.trip.number == trip


@pytest.mark.parametrize(
    ("goal", "reason"),
    [
        ((2.0, 2.1), "is inside obstacle 1"),
        ((0.0, -4.0), "is outside the arena"),
        ((math.nan, 0.0), "is no place"),
        ((1.0, 0.0, "map"), "in the frame 'map'"),
    ],
)
def test_a_bad_goal_is_refused_with_the_reason_and_the_trip_goes_on(rig, goal, reason):
    rig.send_goal(*goal)
    rig.until(lambda: reason in rig.diagnostics["refused goal"])
    assert rig.status.running
    assert rig.status.trip.goal == (25, 0)


def test_diagnostics_carry_the_state_the_reason_pose_ages_and_step_times(rig):
    rig.tamper["robot"] = lambda true: None
    rig.until(lambda: rig.status.reason == "the pose of robot is stale")
    rig.until(lambda: float(rig.diagnostics["pose age of robot (s)"]) > 0.5)
    earlier = rig.diagnostics
    seen = rig.until(lambda: rig.diagnostics is not earlier and rig.diagnostics)
    rig.tamper.clear()
    assert (seen["level"], seen["state"], seen["reason"]) == (1, "running", "the pose of robot is stale")
    assert float(seen["pose age of human (s)"]) < float(seen["pose age of robot (s)"])
    assert 0 < float(seen["longest step time (s)"]) >= float(seen["median step time (s)"])


def test_rviz_is_shown_the_room_the_agents_and_the_modes(rig):
    from visualization_msgs.msg import Marker, MarkerArray

    scenes = []
    subscription = rig.node.create_subscription(MarkerArray, "multinash/markers", scenes.append, 1)
    markers = rig.until(lambda: scenes and any(m.text == "human" for m in scenes[-1].markers) and scenes[-1].markers)
    subscription.callback = lambda _: None
    posts = {(round(m.pose.position.x), round(m.pose.position.y)): m.scale.x for m in markers if m.type == m.CYLINDER}
    assert (posts[2, 2], posts[0, 5]) == (0.6, 0.5)
    assert [m for m in markers if m.ns == "modes" and m.type == Marker.LINE_STRIP and len(m.points) > 10]
    assert {marker.header.frame_id for marker in markers} == {"vicon/world"}


def test_the_stop_service_ends_a_trip(rig):
    rig.stops(lambda: rig.call("stop"), "stopped on request")
    rig.until(rig.fallen_silent)


def test_the_emergency_stop_holds_until_it_is_released(rig):
    rig.stops(lambda: rig.call("emergency_stop", data=True), "emergency stop")
    assert rig.call("start").message == "the emergency stop is engaged"
    rig.send_goal(1.0, 0.0)
    rig.until(lambda: "emergency" in rig.diagnostics["refused goal"])
    assert (rig.diagnostics["level"], rig.diagnostics["state"]) == (2, "emergency stop")
    rig.call("emergency_stop", data=False)
    rig.until(lambda: rig.status.reason == "idle")
    rig.until(rig.fallen_silent)


@pytest.mark.parametrize("topic", ["cmd_vel", "cmd_vel_unstamped", "joy"])
def test_a_person_takes_over_until_a_new_goal_comes(rig, topic):
    from geometry_msgs.msg import Twist, TwistStamped
    from sensor_msgs.msg import Joy

    message = {"cmd_vel": TwistStamped(), "cmd_vel_unstamped": Twist(), "joy": Joy(buttons=[0, 1])}[topic]
    publisher = rig.senders[topic]
    if topic == "joy":
        publisher.publish(Joy(axes=[0.3], buttons=[0, 0]))
    rig.drives_on(0.1)  # neither a silent sender nor an idle joystick takes over
    rig.stops(lambda: publisher.publish(message), "taken over")
    assert not rig.status.running
    rig.head_for(20.0, 0.0)
