"""The stages wired in one process. Time is handed in, so the same poses always give the same commands."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from multinash_ros.basics.arrays import Array
from multinash_ros.basics.errors import InputError, NoModeError
from multinash_ros.basics.placement import Placement
from multinash_ros.basics.settings import suggestion
from multinash_ros.control.command import Command
from multinash_ros.control.frame import Frame
from multinash_ros.control.goal_fit import unfit
from multinash_ros.control.pilot import Advice, Pilot, PilotSettings
from multinash_ros.control.planner import ControlSettings, Planner
from multinash_ros.control.trials import Trials, TrialSettings
from multinash_ros.encounter.search import ScenarioModes
from multinash_ros.inference.belief import Inference, InferenceSettings
from multinash_ros.inference.evidence import Rule, log_odds_of_right
from multinash_ros.inference.renewal import Renewal
from multinash_ros.modes.find import ModeSettings
from multinash_ros.scenario.scenario import Scenario
from multinash_ros.tracking.trip import Trip
from multinash_ros.tracking.world import World

SOLVE_DELAY = 0.2  # s of simulated time before new modes are taken up


@dataclass(frozen=True)
class NavigatorSettings(ControlSettings, InferenceSettings, PilotSettings, ModeSettings):
    pass


class Navigator:
    def __init__(self, scenario: Scenario, *, side_rule: Rule = log_odds_of_right, **settings: Any) -> None:
        chosen = NavigatorSettings.of(settings)
        self._renewal = Renewal(scenario, chosen, once=chosen.rule == "frechet")
        self._inference = Inference(scenario, chosen, side_rule)
        self._trials = Trials(scenario, TrialSettings(), enters=True)
        self._pilot = Pilot(scenario, chosen, self._trials, Planner(scenario, chosen).plan)
        self._modes = self._renewal.first()
        self._pending: tuple[float, ScenarioModes] | None = None
        self._frame: Frame | None = None
        self._trials.start_soon()

    def observe(self, name: str, t: float, x: float, y: float, heading: float | None = None) -> None:
        """Tell where an agent was at time `t`, at any rate."""
        self._pilot.tracker.observe(name, t, x, y, heading)

    def observe_people(
        self, t: float, positions: Sequence[Sequence[float]] | Array, ids: Sequence[Any] | None = None
    ) -> None:
        """Tell where all whom the scenario does not name were at time `t`: (n, 2), or an empty list for nobody."""
        self._pilot.tracker.observe_people(t, positions, ids)

    def observe_scan(
        self,
        t: float,
        ranges: Sequence[float] | Array,
        angle_min: float,
        angle_increment: float,
        mount: Sequence[float] = (0.0, 0.0, 0.0),
    ) -> None:
        """Tell what the lidar saw at time `t`. `mount` is its (x, y, yaw) on the robot."""
        self._pilot.tracker.observe_scan(t, ranges, angle_min, angle_increment, mount)

    def step(self, t: float) -> Command:
        """The command for time `t`. Call it about ten times a second."""
        world, trip = self._pilot.look(t), self._trials.status.trip
        if self._renewal.due(world, trip) and self._pending is None:
            self._renew(world, trip)
        if self._pending and not 1e-6 < self._pending[0] - t <= SOLVE_DELAY + 1e-6:
            self._modes, self._pending = self._pending[1], None
        belief = self._inference.update(world, trip, self._modes)
        command = self._pilot.steer(world, Advice(self._modes, belief, trip.number))
        command = command or Command(reason=self._trials.status.reason)
        self._frame = Frame(world, self._modes, belief, self._pilot.path, command, self._trials.status.trip)
        return command

    def sides(self, name: str) -> dict[str, float]:
        """The belief that a person and the robot both keep right, or both left, before any hysteresis."""
        name, right = self._pilot.tracker.name_of(str(name)), self._inference.belief.right
        known = [*right, *(self._frame.world.people if self._frame else ())]
        if name not in known:
            raise InputError(f"there is no person {name!r}; {suggestion(name, known) if known else 'nobody is seen'}")
        odds = right.get(name, self._inference.prior)
        return {"right": odds, "left": 1 - odds}

    def set_goal(self, x: float, y: float, heading: float | None = None) -> None:
        """Drive there from wherever the robot is, and then turn to the heading. A goal may be repeated at any rate."""
        if heading is not None and not math.isfinite(heading):
            raise InputError(f"the goal's heading is {heading}; give it in radians, or leave it out")
        if problem := unfit(self._trials.floor, goal := (float(x), float(y))):
            raise InputError(problem)
        if not self._trials.ignores(goal, heading):
            self._trials.start_soon(goal, heading)

    def _renew(self, world: World, trip: Trip) -> None:
        with contextlib.suppress(NoModeError):  # the old modes stay in use
            self._pending = world.time + SOLVE_DELAY, self._renewal.solve(world, trip)


def localize(navigator: Navigator, frame: Placement) -> None:
    """Place the frame of all that it observes in the scenario, as a map places odometry."""
    navigator._pilot.tracker.localize(frame)


def last_frame(navigator: Navigator) -> Frame:
    """What went into and came out of the latest step."""
    assert navigator._frame is not None
    return navigator._frame
