"""Motion capture, a base and people for real node processes to run against, with ways to make each misbehave.

A busy machine delays everything here. So tests wait for what the nodes say, and count commands instead of seconds.
"""

import math
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, TransformStamped, Twist, TwistStamped
from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.time import Time
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String
from std_srvs.srv import SetBool, Trigger

from multinash_ros import load_scenario
from multinash_ros.launching.sandbox import private_names
from multinash_ros.nodes.mpc_planner import PERIOD
from multinash_ros.ros import topics
from multinash_ros.ros.parameters import STAGES
from multinash_ros.ros.processes import end_with_parent
from multinash_ros.ros.sightings import SIGHTINGS, Sightings
from multinash_ros.sim.base import Base
from multinash_ros.tracking.motion import RESTART

NAMESPACE = f"/rig_{os.getpid()}"
PATIENCE = 60.0  # s; only a test that fails waits this long
REACTION = int(0.5 / PERIOD)  # the commands of half a second; a planner that is held up sends fewer, never more
# A person or a sensor is missed after 2.5 periods, which a busy machine stretches; mode_finder after a second.
SLOW_REACTION = math.ceil(RESTART / PERIOD) + 4
SERVICES = {"multinash/start": Trigger, "multinash/stop": Trigger, "multinash/emergency_stop": SetBool}
STEP = 0.04  # s, the longest that the base takes at once
BEST_EFFORT = QoSProfile(depth=50, reliability=ReliabilityPolicy.BEST_EFFORT)
EVERY_STATUS = QoSProfile(depth=50, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Reading(NamedTuple):
    stamp: float
    x: float
    y: float
    yaw: float
    norm: float = 1.0  # of the quaternion


class Heard(NamedTuple):
    time: float  # since the epoch: the stamp, so that a test's own delays do not count; for a Twist, the arrival
    linear: float
    angular: float

    @property
    def moves(self):
        return bool(self.linear or self.angular)


def transform(reading):
    message = TransformStamped()
    message.header.stamp = Time(seconds=reading.stamp).to_msg()
    place, turn = message.transform.translation, message.transform.rotation
    place.x, place.y = float(reading.x), float(reading.y)
    turn.z, turn.w = reading.norm * math.sin(reading.yaw / 2), reading.norm * math.cos(reading.yaw / 2)
    return message


def _as_from_a_terminal():
    end_with_parent(signal.SIGKILL)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a suite that runs in the background inherits it ignored


class Rig:
    def __init__(self, scenario, folder, rate=50, stamped=True, simulated=False):
        self.scenario_file, self.scenario, self.environment = str(scenario), load_scenario(scenario), dict(os.environ)
        self.namespace, self.processes, self.log = NAMESPACE, {}, Path(folder) / "nodes.log"
        self.base = Base(self.scenario.robot.model, np.array([*self.scenario.robot.start, 0.0]))
        self.people = {agent.name: (np.array(agent.start), np.zeros(2)) for agent in self.scenario.people}
        self.tamper = {}  # by agent: from the true Reading to the one that is sent, or None
        self.blocked, self.time, self.pace = False, 100.0, 1.0
        self.commands, self.statuses, self._diagnostics = [], [], {}
        self.between_ticks, self._ticked = threading.Lock(), time.time()
        self.between_callbacks = threading.Lock()  # an action's client is not safe against its executor's thread
        self.clock_runs = True

        self._context = rclpy.Context()
        self._context.init(args=[])
        self.node = rclpy.create_node("base", namespace=NAMESPACE, context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self.drivers = {}  # by agent: sends a Reading
        for name in self.scenario.names:
            self.publish_as(name, TransformStamped, f"vicon/{name}/{name}", transform)
        self._clock = self.node.create_publisher(Clock, "clock", 1) if simulated else None
        self._goals = self.node.create_publisher(PoseStamped, "goal_pose", 1)
        self._clients = {name: self.node.create_client(kind, name) for name, kind in SERVICES.items()}
        self.node.create_subscription(TwistStamped if stamped else Twist, "cmd_vel", self._obey, BEST_EFFORT)
        self.node.create_subscription(String, "multinash/status", self._note, EVERY_STATUS)
        self.node.create_subscription(DiagnosticArray, "diagnostics", self._read_diagnostics, 10)
        self._open, self._thread = True, threading.Thread(target=self._run, args=[1 / rate], daemon=True)
        self._thread.start()

    def publish_as(self, agent, kind, topic, message):
        publisher = self.node.create_publisher(kind, topic, 10)
        self.drivers[agent] = lambda reading: publisher.publish(message(reading))

    def launch(self, nodes=STAGES, wrapper=(), **parameters):
        arguments = [*private_names(NAMESPACE, self.scenario.names), "-r", "/clock:=clock"]
        for name, value in {"scenario": self.scenario_file, "cmd_vel_type": "TwistStamped", **parameters}.items():
            arguments += [] if value is None else ["-p", f"{name}:={value}"]
        for node in nodes:
            self.run(node, [*wrapper, sys.executable, "-m", f"multinash_ros.nodes.{node}", "--ros-args", *arguments])

    def run_program(self, program):
        """As `ros2 launch` would."""
        parameters = [word for name, value in program.parameters.items() for word in ("-p", f"{name}:={value}")]
        node = [sys.executable, "-m", f"multinash_ros.nodes.{program.executable}"]
        self.run(program.executable, [*node, "--ros-args", *program.ros_arguments, *parameters])

    def run(self, name, command, **options):
        with self.log.open("a") as log:
            options = {"stdout": log, "stderr": log, "env": self.environment, "stdin": subprocess.DEVNULL} | options
            self.processes[name] = subprocess.Popen(
                command, start_new_session=True, preexec_fn=_as_from_a_terminal, **options
            )
        return self.processes[name]

    def close(self):
        """Gently at first, since a process that is killed leaves Fast DDS's shared memory behind."""
        running = [process for process in self.processes.values() if process.poll() is None]
        for process in running:
            os.killpg(process.pid, signal.SIGTERM)
        for process in running:
            with suppress(subprocess.TimeoutExpired):
                process.wait(2)
        for process in self.processes.values():
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
            process.communicate()
        self._open = False
        self._thread.join()
        self.node.destroy_node()
        self._context.shutdown()

    @property
    def status(self):
        return self.until(lambda: self.statuses)[-1]

    @property
    def diagnostics(self):
        return self.until(lambda: self._diagnostics)

    def sightings(self):
        """A list that grows by all that the planner shares with the other nodes."""
        shared = []
        self.node.create_subscription(String, SIGHTINGS, lambda m: shared.append(Sightings.decoded(m.data)), 50)
        return shared

    def until(self, condition, patience=PATIENCE):
        end = time.monotonic() + patience
        while not (found := condition()):
            if time.monotonic() > end:
                log = self.log.read_text()[-3000:] if self.log.exists() else ""
                raise AssertionError(f"waited in vain; the nodes said:\n{log}")
            time.sleep(0.02)
        return found

    def call(self, service, **fields):
        return self.ask(SERVICES[f"multinash/{service}"], f"multinash/{service}", **fields)

    def ask(self, kind, service, **fields):
        if service not in self._clients:
            self._clients[service] = self.node.create_client(kind, service)
        client = self._clients[service]
        for _ in range(10):  # the answer is lost if the node has not yet discovered who asks
            self.until(client.service_is_ready)
            answer, end = client.call_async(client.srv_type.Request(**fields)), time.monotonic() + 3
            self.until(lambda: answer.done() or time.monotonic() > end)  # noqa: B023
            if answer.done():
                return answer.result()
        raise AssertionError(f"{service} does not answer")

    def start(self):
        self.until(lambda: self.call("start").success or self.status.running)
        self.until(lambda: self.status.running)

    def stop(self):
        self.call("stop")
        self.until(lambda: not self.status.running)

    def send_goal(self, x, y, frame="vicon/world"):
        goal = PoseStamped()
        goal.header.frame_id, goal.pose.position.x, goal.pose.position.y = frame, x, y
        self.until(self._goals.get_subscription_count)
        self._goals.publish(goal)

    def head_for(self, x, y):
        """A goal is refused while the planner misses a pose or a belief, be it for a moment."""

        def accepted():
            self.send_goal(x, y)
            self.sees_everyone()
            return self.status.running and self.status.trip.goal == (x, y)

        self.until(accepted)

    def sees_everyone(self, after=0.0):
        """Until the planner believes a pose of each agent that was measured at least that long from now."""
        with self.between_ticks:
            due = (self.time if self._clock else time.time()) + after

        def measured(said):
            return min(said["stamp"] - float(said[f"pose age of {name} (s)"]) for name in self.scenario.names)

        self.until(lambda: measured(self.diagnostics) > due)

    def hide_the_robot(self):
        """Until the planner has forgotten its motion. A yaw that jumps in plain sight is taken for a glitch."""
        self.tamper["robot"] = lambda true: None
        self.until(lambda: float(self.diagnostics["pose age of robot (s)"]) > RESTART)

    def drives_on(self, distance=0.15):
        """Until the robot has come that much nearer to its goal, and is being told to go on."""
        left = math.dist(self.base.position, self.status.trip.goal) - distance
        self.until(lambda: math.dist(self.base.position, self.status.trip.goal) < left and self.commands[-1].moves)

    def commands_since(self, moment):
        return [command for command in self.commands if command.time > moment]

    def stops(self, cause, reason, slow=False):
        """Does `cause`. After the reaction's commands there must be zeros only, and the reason must be published."""
        reaction = SLOW_REACTION if slow else REACTION
        said = len(self.statuses) - 1  # a delay may have stopped the robot already, and a status is not repeated
        cause()
        began = time.time()
        self.until(lambda: any(reason in status.reason for status in self.statuses[said:]))
        self.until(lambda: len(self.commands_since(began)) > reaction + 2 or self.fallen_silent())
        moving = [command.moves for command in self.commands_since(began)]
        assert not any(moving[reaction:]), f"the robot stopped too late; which commands moved it: {moving}"

    def fallen_silent(self):
        """Whether the trip is over, and nothing has followed its zeros for a while."""
        last = self.commands[-2:]
        return not (self.status.running or any(command.moves for command in last)) and time.time() > last[-1].time + 0.5

    def children(self, node):
        tasks = Path(f"/proc/{self.processes[node].pid}/task").glob("*/children")
        return [int(pid) for task in tasks for pid in task.read_text().split()]

    def _run(self, period):
        noise, last = np.random.default_rng(0), time.monotonic()
        while self._open:
            while (wait := last + period - time.monotonic()) > 0:
                self._spin(wait)
            heard = None
            while heard != (heard := len(self.commands)):  # all that have queued up
                self._spin(0)
            with self.between_ticks:
                elapsed, last, self._ticked = time.monotonic() - last, time.monotonic(), time.time()
                # Simulated time waits for a rig that was held up. In real time the base must make up for it.
                self._advance(self.pace * (min(elapsed, 2 * period) if self._clock else elapsed))
                self._capture(noise)

    def _spin(self, seconds):
        with suppress(TimeoutException):
            handler, *_ = self._executor.wait_for_ready_callbacks(timeout_sec=seconds)
            with self.between_callbacks:
                handler()
            handler.result()  # raises what the callback has

    def _advance(self, seconds):
        steps = math.ceil(seconds / STEP)
        for _ in range(steps):
            if not self.blocked:
                self.base.advance(self.time, seconds / steps)
            self.time += seconds / steps
        for position, velocity in self.people.values():
            position += seconds * velocity
        if self._clock and self.clock_runs:
            self._clock.publish(Clock(clock=Time(seconds=self.time).to_msg()))

    def _capture(self, noise):
        poses = {self.scenario.robot.name: [*self.base.position, self.base.heading]}
        poses |= {name: [*position, 0.0] for name, (position, _) in self.people.items()}
        for name, pose in poses.items() if self.pace else ():
            reading = Reading(self.time if self._clock else self._ticked, *(pose + noise.normal(0, 3e-4, 3)))
            if reading := self.tamper.get(name, lambda true: true)(reading):
                self.drivers[name](reading)

    def _obey(self, message):
        command = topics.read_command(message)
        sent = topics.seconds(message.header) if hasattr(message, "header") else time.time()
        self.commands.append(Heard(sent, command.linear, command.angular))
        since_tick = 0.0 if self._clock else max(sent - self._ticked, 0.0)
        self.base.command(self.time + since_tick, command.linear, command.angular)

    def _note(self, message):
        self.statuses.append(topics.read_status(message))

    def _read_diagnostics(self, message):
        for entry in message.status:
            if entry.hardware_id == NAMESPACE:
                values = {pair.key: pair.value for pair in entry.values}
                self._diagnostics = values | {"level": ord(entry.level), "stamp": topics.seconds(message.header)}
