"""One set of nodes, on a trip that outlasts every fault."""

import math
import os
import signal
import time
from collections import deque
from contextlib import suppress
from itertools import count
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture(scope="module")
def lab(open_rig):
    with open_rig() as rig:
        rig.launch()
        yield rig


@pytest.fixture
def rig(lab):
    """With the robot under way, and the person far off."""
    lab.tamper, lab.blocked = {}, False
    lab.people["human"] = np.array([0.0, 8.0]), np.zeros(2)
    lab.launch([node for node, process in lab.processes.items() if process.poll() is not None])
    if not lab.status.running:
        lab.sees_everyone()  # or a jump back to the true pose would end the new trip
    lab.start()
    lab.drives_on(0.1)
    return lab


def silent():
    return lambda true: None


def frozen():
    first = {}
    return lambda true: first.setdefault("reading", true)._replace(stamp=true.stamp)


def not_a_number():
    return lambda true: true._replace(x=math.nan)


def all_zero():
    return lambda true: true._replace(x=0, y=0, norm=0)


def jumping():
    noise = np.random.default_rng(0)
    return lambda true: true._replace(y=true.y + noise.uniform(3, 300))


FAULTS = [(silent, "stale"), (frozen, "frozen"), (not_a_number, "invalid"), (all_zero, "invalid"), (jumping, "jumping")]


def stops_for(rig, agent, fault, word):
    reason = f"the pose of {agent} is {word}"
    rig.stops(lambda: rig.tamper.update({agent: fault()}), reason, slow=agent == "human")


def approach(rig):
    rig.people["human"] = rig.base.position + np.array([10.0, 0.2]), np.array([-1.0, 0.0])
    rig.sees_everyone(after=0.6)
    rig.drives_on(0.02)


@pytest.mark.parametrize(("fault", "word"), FAULTS)
def test_a_bad_pose_of_the_robot_stops_it_until_the_pose_is_back(rig, fault, word):
    rig.drives_on(0.1)
    trip = rig.status.trip.number
    stops_for(rig, "robot", fault, word)
    rig.tamper.clear()
    rig.drives_on(0.05)
    assert rig.status.trip.number == trip


@pytest.mark.parametrize(("fault", "word"), FAULTS[:2])
def test_a_bad_pose_of_an_approaching_person_stops_the_robot_until_the_pose_is_back(rig, fault, word):
    approach(rig)
    stops_for(rig, "human", fault, word)
    rig.tamper.clear()
    rig.drives_on(0.05)


def flipping():
    poses = count()
    return lambda true: true._replace(yaw=true.yaw + math.pi * (next(poses) // 10 % 2))


def months_off():
    return lambda true: true._replace(stamp=true.stamp - 96 * 86400)


def backwards():
    return lambda true: true._replace(stamp=2**31 - 1 - true.stamp)


@pytest.mark.parametrize("fault", [flipping, months_off, backwards])
def test_the_robot_keeps_its_course_through_flipped_yaws_and_wrong_stamps(rig, fault):
    rig.tamper.update(robot=fault(), human=fault())
    rig.drives_on(0.4)
    rig.until(lambda: rig.status.running)
    assert abs(rig.base.heading) < 0.8


def late(seconds):
    """A link that falls behind by half a second each second, up to that much. The stamps stay true."""
    queue, first = deque(), {}

    def delayed(true):
        queue.append(true)
        due, newest = true.stamp - min((true.stamp - first.setdefault("stamp", true.stamp)) / 2, seconds), None
        while queue and queue[0].stamp <= due:
            newest = queue.popleft()
        return newest

    return delayed


def test_poses_that_arrive_late_with_their_true_stamps_still_drive_the_robot(rig):
    trip = rig.status.trip.number
    rig.tamper.update(robot=late(0.3), human=late(0.3))
    rig.sees_everyone(after=0.6)
    rig.drives_on(0.4)
    assert float(rig.diagnostics["pose age of robot (s)"]) >= 0.29  # not taken for a clock's offset
    assert (rig.status.running, rig.status.trip.number) == (True, trip)


def test_a_link_that_falls_further_behind_stops_the_robot_until_it_catches_up(rig):
    trip = rig.status.trip.number
    rig.tamper.update(robot=late(0.8))
    rig.until(lambda: rig.status.reason == "the pose of robot is more than 0.5 s late")
    rig.until(lambda: float(rig.diagnostics["pose age of robot (s)"]) > 1)  # no pose is near the limit any more
    stopped = time.time()
    rig.until(lambda: len(rig.commands_since(stopped)) >= 10)
    assert not any(command.moves for command in rig.commands_since(stopped))
    rig.tamper.clear()
    rig.drives_on(0.05)
    assert rig.status.trip.number == trip


def block(rig):
    rig.blocked = True


def turn_the_markers(rig):
    rig.stop()
    rig.hide_the_robot()
    rig.tamper["robot"] = lambda true: true._replace(yaw=true.yaw + 1.0)
    rig.start()


def swap_the_subjects(rig):
    rig.stop()
    rig.tamper["robot"] = lambda true: true._replace(x=true.x - rig.base.position[0], y=8, yaw=0)
    rig.tamper["human"] = lambda true: true._replace(x=rig.base.position[0], y=rig.base.position[1])
    rig.sees_everyone()
    rig.start()


def jump_for_good(rig):
    rig.tamper["robot"] = lambda true: true._replace(y=true.y + 2)


@pytest.mark.parametrize(
    ("mishap", "hint"),
    [(block, "blocked"), (turn_the_markers, "calibrate"), (swap_the_subjects, "swapped"), (jump_for_good, "further")],
)
def test_a_robot_that_does_not_move_as_commanded_ends_the_trip(rig, mishap, hint):
    mishap(rig)
    began = rig.base.position
    rig.until(lambda: not rig.status.running and not rig.commands[-1].moves)
    assert "robot does not move as commanded" in rig.status.reason
    assert hint in rig.status.reason
    assert math.dist(began, rig.base.position) < 0.7
    rig.hide_the_robot()
    rig.base.heading = 0.0


def serves(pid):
    """Not a solver that has ended, nor one that is still a copy of the planner."""
    with suppress(OSError):
        return b"serve()" in Path(f"/proc/{pid}/cmdline").read_bytes()
    return False


def solvers(rig):
    return set(filter(serves, rig.children("mpc_planner")))


@pytest.mark.parametrize("blow", [signal.SIGSTOP, signal.SIGKILL], ids=["hangs", "crashes"])
def test_a_solver_that_gives_no_answer_stops_the_robot_and_is_replaced(rig, blow):
    (solver,) = solvers(rig)
    held = set()

    def strike():
        os.kill(solver, blow)
        if blow == signal.SIGKILL:  # on a quick machine the next one would be up before the plan is old
            held.update(rig.until(lambda: solvers(rig) - {solver}))
            os.kill(*held, signal.SIGSTOP)

    rig.stops(strike, "waiting for the solver")
    for successor in held:
        os.kill(successor, signal.SIGCONT)
    rig.drives_on()
    assert solver not in rig.children("mpc_planner")


@pytest.mark.parametrize("node", ["mode_inference", "mode_finder"])
def test_the_robot_waits_for_a_node_to_come_back(rig, node):
    trip = rig.status.trip.number
    rig.stops(rig.processes[node].kill, f"waiting for {node}", slow=node == "mode_finder")
    rig.launch([node])
    rig.drives_on()
    assert rig.status.trip.number == trip


def test_a_killed_planner_leaves_no_solver_and_comes_back_idle(rig):
    (solver,) = solvers(rig)
    os.kill(solver, signal.SIGSTOP)
    rig.processes["mpc_planner"].kill()
    rig.processes["mpc_planner"].wait()
    killed = time.time()
    rig.launch(["mpc_planner"])
    rig.until(lambda: rig.status.reason == "idle")
    rig.until(lambda: not serves(solver))
    assert rig.commands[-1].time < killed


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM], ids=["Ctrl-C", "SIGTERM"])
def test_a_signal_ends_the_planner_with_a_zero_and_success(rig, ending):
    planner = rig.processes["mpc_planner"]
    rig.stops(lambda: planner.send_signal(ending), "shut down")
    assert planner.wait(30) == 0
