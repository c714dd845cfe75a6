"""What a control step costs as more people come into view."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from multinash_ros.basics.arrays import Array, direction
from multinash_ros.bench.people import milliseconds
from multinash_ros.bench.rivals import TimedNavigator
from multinash_ros.control.mpc import DT
from multinash_ros.report.sheets import Row
from multinash_ros.scenario.file import load_scenario
from multinash_ros.sim.crowd import RecordedCrowd
from multinash_ros.sim.lab import Lab

COUNTS, SEEDS, SECONDS = (4, 20, 50, 100, 200), 5, 10.0
NEAR, VIEW = 4, 12.0  # people who come by the robot, and m to either side within which the others walk


def measure() -> list[Row]:
    runs: dict[int, list[tuple[list[float], list[float]]]] = {count: [] for count in COUNTS}
    for seed in range(SEEDS):  # in turn, so that a change in the machine's speed falls on all alike
        for count in COUNTS:
            runs[count].append(_trip(count, seed))
    rows, baseline = [], np.median([step for steps, _ in runs[COUNTS[0]] for step in steps])
    for count, trips in runs.items():
        steps, solves = (np.concatenate(each) for each in zip(*trips))
        shares = {f"times {COUNTS[0]}": np.median(steps) / baseline}
        shares["% of a core for new modes"] = 100 * solves.sum() / (SEEDS * SECONDS)
        rows.append({"people": count} | milliseconds("step", steps) | shares)
    return rows


def _trip(count: int, seed: int) -> tuple[list[float], list[float]]:
    """The seconds of each step, with its report of the people; and of each solve of the modes."""
    scenario = load_scenario("head_on")
    scenario = replace(scenario, agents=(scenario.robot,))
    navigator, lab, steps = TimedNavigator(scenario), Lab(scenario, [], seed, _walkers(count, seed)), []
    while lab.time < SECONDS:
        navigator.observe(scenario.robot.name, lab.time, *lab.capture()[scenario.robot.name])
        if lab.is_due(DT):
            places, began, before = np.array(list(lab.strangers.values())), time.perf_counter(), len(navigator.solves)
            navigator.observe_people(lab.time, places)
            command = navigator.step(lab.time)
            steps.append(time.perf_counter() - began - sum(navigator.solves[before:]))
            lab.base.command(lab.time, command.linear, command.angular)
        lab.advance()
    return steps, navigator.solves


def _walkers(count: int, seed: int) -> RecordedCrowd:
    """They walk straight. A larger crowd holds the same people as a smaller one."""
    rng, times, tracks = np.random.default_rng(seed), np.arange(0, SECONDS + 1, 0.5), dict[str, tuple[Array, Array]]()
    for n in range(count):
        place, when = rng.uniform(-1, 1, 2) * (1.5 if n < NEAR else VIEW), rng.uniform(0.3, 0.9) * SECONDS
        velocity = rng.uniform(0.8, 1.5) * direction(rng.uniform(0, 2 * np.pi))
        tracks[str(n)] = times, place + (times[:, None] - when) * velocity
    return RecordedCrowd(tracks)
