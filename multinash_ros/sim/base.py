"""A robot's base as the hardware behaves: late, limited in acceleration, and stopping when commands cease. It has an
emergency stop, and backs away by itself from what it touches."""

from __future__ import annotations

from collections import deque

import numpy as np

from multinash_ros.basics.arrays import HEADING, POSITION, Array, bearing, direction, wrap
from multinash_ros.control.base_status import BaseStatus, Hazard, HazardKind
from multinash_ros.scenario.models import Model, TurtleBot4
from multinash_ros.space.room import Room

LAG = 0.06  # s from a command to the wheels
TIMEOUT = 0.5  # s after the last command, when the base stops
BACKING_SPEED, BACKING = 0.14, 0.08  # m/s and m of a reflex


class Base:
    def __init__(self, model: Model, start: Array) -> None:
        self.position, self.heading = start[POSITION].copy(), float(start[HEADING])
        self.wheels_enabled = True
        self.lifted = False
        self.docked = False
        self.battery = 1.0  # the share of a full charge
        self.surroundings: dict[HazardKind, Room] = {}  # what its bumper and its cliff sensors can meet
        self._model, self._twist = model, np.zeros(2)
        self._sent: deque[tuple[float, tuple[float, float]]] = deque(maxlen=100)
        self._hazards: frozenset[Hazard] = frozenset()
        self._backing = 0.0  # m that remain of a reflex

    @property
    def velocity(self) -> Array:
        return self._twist[0] * direction(self.heading)

    @property
    def status(self) -> BaseStatus:
        return BaseStatus(self.wheels_enabled, self.lifted, self.docked, self.battery, self._hazards)

    def command(self, time: float, linear: float, angular: float) -> None:
        self._sent.append((time, self._model.attainable(linear, angular)))

    def advance(self, time: float, dt: float) -> None:
        """From `time` to `time + dt`."""
        if self._backing <= 0:
            self._hazards = self._met()
            self._backing = BACKING if self._hazards else 0.0
        if self.lifted or not self.wheels_enabled:
            self._twist = np.zeros(2)
        elif self._backing > 0:
            self._twist = np.zeros(2)
            self._backing -= dt * BACKING_SPEED
            self.position = self.position - dt * BACKING_SPEED * direction(self.heading)
        else:
            self._twist = self._obeying(time, dt)
        if self._twist.any():  # so that a pose at rest repeats exactly
            self.position = self.position + dt * self.velocity
            self.heading = wrap(self.heading + dt * self._twist[1])

    def _obeying(self, time: float, dt: float) -> Array:
        """The twist after `dt`."""
        sent, twist = next(((t, twist) for t, twist in reversed(self._sent) if t + LAG <= time + 1e-9), (-np.inf, 0))
        wanted = np.array(twist, float) if time - sent < TIMEOUT else np.zeros(2)
        if isinstance(self._model, TurtleBot4):
            to_wheels = np.array([[1, -self._model.half_axle], [1, self._model.half_axle]])
            change, most = to_wheels @ (wanted - self._twist), self._model.acceleration * dt
            if np.abs(change).max() > most:
                return self._twist + np.linalg.solve(to_wheels, np.clip(change, -most, most))
        return wanted

    def _met(self) -> frozenset[Hazard]:
        """The sensors are all in the front half."""
        hazards = set()
        for kind, room in self.surroundings.items() if self._twist[0] > 0 else ():
            distance, away = room.surroundings(self.position)
            side = float(wrap(bearing(-away) - self.heading))
            if distance < self._model.radius and abs(side) < np.pi / 2:
                hazards.add(Hazard(kind, side))
        return frozenset(hazards)
