"""A closed loop with the motion check on, whose base and poses can be made to misbehave at any moment."""

import numpy as np
from scenes import agent, scene

from multinash_ros import Navigator
from multinash_ros.sim.base import Base

TICK = 0.02


class RoughTrip:
    """Without `noise` the poses are exact, as odometry's are."""

    def __init__(self, goal=(3, 0), noise=0.0, speed=0.3, **room):
        scenario = scene({"robot": agent("turtlebot4", [0, 0], goal, speed=speed)}, **room)
        self.navigator = Navigator(scenario, check_motion=True)
        self.base = Base(scenario.robot.model, np.zeros(3))
        self.connected, self.relays, self.delay = True, False, 0.0
        self.report = lambda pose: pose
        self.time, self.commands, self.reflexes = 0.0, [], 0
        self._noise, self._rng = noise, np.random.default_rng(0)

    @property
    def reason(self):
        return self.commands[-1].reason

    def run(self, seconds):
        """How far the robot has come in that time."""
        began = self.base.position
        for _ in range(round(seconds / 0.1)):
            if self.relays:
                self.navigator._trials.set_base(self.base.status)
            self.commands.append(command := self.navigator.step(self.time))
            if self.connected:
                self.base.command(self.time + self.delay, command.linear, command.angular)
            for _ in range(5):
                self._tick()
        return float(np.linalg.norm(self.base.position - began))

    def ends(self, seconds=30):
        """The reason."""
        self.run(0.2)
        while self.navigator._trials.status.running and (seconds := seconds - 0.1) > 0:
            self.run(0.1)
        return self.reason

    def freeze(self):
        frozen = []
        self.report = lambda pose: (frozen or frozen.append(pose) or frozen)[0]

    def _tick(self):
        calm = not self.base.status.hazards
        self.base.advance(self.time, TICK)
        self.reflexes += calm and bool(self.base.status.hazards)
        self.time += TICK
        pose = self.report(np.r_[self.base.position, self.base.heading] + self._rng.normal(0, self._noise, 3))
        if pose is not None:
            self.navigator.observe("robot", self.time, *pose)
