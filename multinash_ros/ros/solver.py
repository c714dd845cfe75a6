"""The planner in a process of its own, so that a solver which hangs or crashes cannot take the commands with it."""

from __future__ import annotations

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from multinash_ros.basics.settings import setting
from multinash_ros.control.planner import ControlSettings, Plan, Planner
from multinash_ros.encounter.search import ScenarioModes
from multinash_ros.inference.belief import Belief
from multinash_ros.ros.processes import end_with_parent
from multinash_ros.scenario.scenario import Scenario
from multinash_ros.space.room import Room
from multinash_ros.tracking.trip import Trip
from multinash_ros.tracking.world import World

PATIENCE = 0.05  # s that a step waits for its own answer; a later one serves the next step
HUNG = 2.0  # s without an answer to a step, after which the process is replaced
STARTING = 60.0  # the same for its start, or a new map


@dataclass(frozen=True)
class SolverSettings(ControlSettings):
    deadline: float = setting(0.08, "The MPC's time for one step; then it hands over what it has.", "s", (0.001, 0.15))


@dataclass(frozen=True, eq=False)
class Answer:
    plan: Plan
    seconds: float  # that the step took


class Solver:
    def __init__(self, scenario: Scenario, settings: SolverSettings) -> None:
        self.answer: Answer | None = None  # the latest
        self._setup, self._courier = (scenario, settings), ThreadPoolExecutor(1)
        self._modes: ScenarioModes | None = None  # that the process has
        self._room = scenario.room  # likewise, since a map is too large to send at every step
        self._pending: Future[Answer | None] | None = None
        self._up, self._asked, self._patience = False, 0.0, STARTING
        self._spawn()

    def ready(self) -> bool:
        """Whether the process is up. One that has died or hung is replaced here."""
        hung = self._busy() and time.monotonic() - self._asked > self._patience
        if hung or self._process.poll() is not None:
            self._kill()
            self._spawn()
        elif self._pending and self._pending.done():
            if not self._pending.exception():
                self.answer, self._up = self._pending.result(), True
            self._pending = None
        return self._up

    def plan(self, world: World, trip: Trip, modes: ScenarioModes, belief: Belief) -> Plan | None:
        """The latest plan. Never takes longer than `PATIENCE`, and asks nothing while the last question is open."""
        if self.ready() and not self._busy():
            room = world.scenario.room
            news = None if modes is self._modes else (modes.scenario.agents, tuple(modes), modes.goal)
            brief = _within(world, Room(scanned=room.scanned))
            new_room = None if room.bare == self._room else replace(room.bare)
            self._send((brief, new_room, trip, news, belief), STARTING if new_room else HUNG)
            self._modes, self._room = modes, room.bare
            if self._pending and (self.answer is None or self.answer.seconds < PATIENCE):
                wait([self._pending], PATIENCE)
                self.ready()
        return self.answer.plan if self.answer else None

    def close(self) -> None:
        self._kill()
        self._courier.shutdown()

    def _busy(self) -> bool:
        return self._pending is not None and not self._pending.done()

    def _spawn(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=Path(__file__).parents[2],  # so that it imports this very package
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for the node
        )
        self._up, self._modes, self._room = False, None, self._setup[0].room
        self._send(self._setup, STARTING)

    def _send(self, question: Any, patience: float) -> None:
        # Pickled here, since this thread goes on filling cached properties of what is sent.
        self._pending = self._courier.submit(_exchange, self._process, pickle.dumps(question))
        self._asked, self._patience = time.monotonic(), patience

    def _kill(self) -> None:
        self._process.kill()
        self._process.wait()
        self._courier.submit(_hang_up, self._process)


def _within(world: World, room: Room) -> World:
    return replace(world, scenario=replace(world.scenario, room=room))


def _exchange(process: Any, question: bytes) -> Answer | None:
    process.stdin.write(question)
    process.stdin.flush()
    return pickle.load(process.stdout)


def _hang_up(process: Any) -> None:
    with contextlib.suppress(BrokenPipeError), process:
        pass


def serve() -> None:
    """The other end: answers the questions on standard input until there are no more."""
    end_with_parent(signal.SIGKILL)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must not get among the answers
    with contextlib.suppress(EOFError, BrokenPipeError), answers:
        scenario, settings = pickle.load(sys.stdin.buffer)
        planner, room, modes, answer = Planner(scenario, settings), scenario.room, None, None
        while True:
            pickle.dump(answer, answers)
            answers.flush()
            world, new_room, trip, news, belief = pickle.load(sys.stdin.buffer)
            room = new_room or room
            world = _within(world, room.with_scanned(world.scenario.room.scanned))
            if news is not None:
                agents, listed, goal = news
                modes = ScenarioModes(listed, scenario=replace(scenario, agents=agents), goal=goal)
            assert modes is not None
            answer = _step(planner, settings.deadline, world, trip, modes, belief)


def _step(planner: Planner, deadline: float, world: World, trip: Trip, modes: ScenarioModes, belief: Belief) -> Answer:
    began = time.monotonic()
    plan = planner.plan(world, trip, modes, belief, lambda: time.monotonic() - began > deadline)
    return Answer(plan, time.monotonic() - began)
