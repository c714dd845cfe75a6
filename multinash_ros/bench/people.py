"""Closed loop against simulated people, on the open floor and in narrow places."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np
from tqdm import tqdm

from multinash_ros.basics.arrays import arc_lengths, length
from multinash_ros.bench.rivals import has_peers, planners
from multinash_ros.control.command import ARRIVED
from multinash_ros.control.mpc import DT
from multinash_ros.encounter.modes import SIDE_NAMES, sides_of
from multinash_ros.encounter.references import best_way
from multinash_ros.replay.people import people_of
from multinash_ros.report.sheets import Row
from multinash_ros.report.text import table
from multinash_ros.scenario.file import load_scenario
from multinash_ros.scenario.scenario import Scenario
from multinash_ros.sim.lab import TICK, Lab
from multinash_ros.sim.loop import patience

OPEN, REACTIVE = "open floor", "reactive"
SCENES = ("head_on", "crossing", "overtaking", "two_people", "four_people")
STYLES = ("right", "left", "straight", "switch", "stop", "mirror")
NARROWS = {
    "doorway": ("right", "waits"),
    "passage": ("right", "waits"),
    "island": ("right", "other_way"),
    "corridor": ("right", "left"),
}
NARROW_RUNS = 3  # for each on the open floor, where there are more scenes and people
THERE = 0.5  # m from a person's goal


@dataclass
class Outcome:
    planner: str
    scene: str
    style: str
    seed: int
    side: str = ""  # on which the robot and the first person passed
    least_distance: float = np.inf
    contact: bool = False
    lost: Sequence[float] = ()  # s of each agent, beside its route at its speed; infinite if it did not arrive
    steps: list[float] = field(default_factory=list)  # s, without the solves
    ages: Sequence[float] = ()  # s, of new modes

    @property
    def place(self) -> str:
        return self.scene if self.scene in NARROWS else OPEN

    def row(self) -> Row:
        case = {"planner": self.planner, "scene": self.scene, "person": self.style, "seed": self.seed}
        losses = {"robot loses s": self.lost[0], "people lose s": np.mean(self.lost[1:])}
        return case | {"side": self.side, "contact": self.contact, "least m": self.least_distance} | losses


def compare(runs: int) -> list[Outcome]:
    cases = list(product(SCENES, [*STYLES, *[REACTIVE] * has_peers()], range(runs)))
    cases += [
        (scene, *case) for scene, styles in NARROWS.items() for case in product(styles, range(NARROW_RUNS * runs))
    ]
    return [trial(planner, *case) for case, planner in tqdm(list(product(cases, planners())), unit="run")]


def trial(planner: str, scene: str, style: str, seed: int) -> Outcome:
    scenario, outcome = load_scenario(scene), Outcome(planner, scene, style, seed)
    driver, actual = planners()[planner](scenario), _varied(scenario, seed)
    lab, solves = _lab(actual, style, seed), getattr(driver, "solves", [])
    touching = scenario.robot.model.radius + np.array([person.model.radius for person in scenario.people])
    goals, arrivals = np.array([person.route[-1] for person in actual.people]), np.full(len(actual.agents), np.inf)
    places = []  # of the robot and the first person
    for tick in range(round(patience(scenario) / TICK)):
        for name, pose in lab.capture().items():
            driver.observe(name, lab.time, *pose)
        if tick % round(DT / TICK) == 0 and np.isinf(arrivals[0]):
            began, before = time.perf_counter(), len(solves)
            command = driver.step(lab.time)
            outcome.steps.append(time.perf_counter() - began - sum(solves[before:]))
            lab.base.command(lab.time, command.linear, command.angular)
            arrivals[0] = lab.time if command.reason == ARRIVED else np.inf
        lab.advance()
        arrivals[1:] = np.minimum(
            arrivals[1:], np.where(length(np.array(lab.positions) - goals) < THERE, lab.time, np.inf)
        )
        if np.isfinite(arrivals).all():
            break
        distances = length(np.array(lab.positions) - lab.base.position)
        places.append(np.array([lab.base.position, lab.positions[0]]))
        outcome.least_distance = min(outcome.least_distance, distances.min())
        outcome.contact |= bool((distances < touching).any())
    outcome.side = SIDE_NAMES[int(sides_of(np.array(places))[0])]
    metres = [arc_lengths(best_way(actual, a).corners)[-1] - THERE * bool(n) for n, a in enumerate(actual.agents)]
    outcome.lost = (arrivals - np.divide(metres, [agent.speed for agent in actual.agents])).tolist()
    outcome.ages = getattr(driver, "ages", ())
    return outcome


def _varied(scenario: Scenario, seed: int) -> Scenario:
    """After the first seed, people walk faster or slower than the scenario says, and a little to one side."""
    rng, people = np.random.default_rng(seed), []
    for person in scenario.people:
        pace, shift = (rng.uniform(0.8, 1.3), rng.uniform(-0.15, 0.15, 2)) if seed else (1.0, np.zeros(2))
        start, goal = (tuple(np.add(point, shift)) for point in (person.start, person.route[-1]))
        people.append(replace(person, start=start, goal=goal, speed=pace * person.speed))
    return replace(scenario, agents=(scenario.robot, *people))


def _lab(actual: Scenario, style: str, seed: int) -> Lab:
    if style != REACTIVE:
        return Lab(actual, people_of(actual, style), seed)
    from multinash_ros.bench.peers import Reactive

    return Lab(actual, [Reactive(person, actual) for person in actual.people], seed)


def results_table(outcomes: Sequence[Outcome]) -> str:
    """A deadlock is a run in which the robot does not arrive. Times lost are means over the other runs."""
    rows = []
    for place, planner in dict.fromkeys((outcome.place, outcome.planner) for outcome in outcomes):
        group = [outcome for outcome in outcomes if (outcome.place, outcome.planner) == (place, planner)]
        done = [outcome.lost for outcome in group if np.isfinite(outcome.lost[0])]
        theirs = [seconds for lost in done for seconds in lost[1:] if np.isfinite(seconds)]
        counts = f"{sum(o.contact for o in group)}/{len(group)}", f"{len(group) - len(done)}/{len(group)}"
        lost = (f"{np.mean(each):.1f}" if each else "-" for each in ([lost[0] for lost in done], theirs))
        rows.append([place, planner, *counts, f"{min(o.least_distance for o in group):.2f}", *lost])
    header = ["place", "planner", "contacts", "deadlocks", "least m", "robot loses s", "person loses s"]
    return table(header, rows, text_columns=2)


def timings(outcomes: Sequence[Outcome]) -> list[Row]:
    groups = {scene: [o for o in outcomes if o.scene == scene] for scene in dict.fromkeys(o.scene for o in outcomes)}
    return [
        {"scene": scene}
        | milliseconds("step", np.hstack([outcome.steps for outcome in group]))
        | milliseconds("age of new modes", np.hstack([outcome.ages for outcome in group]))
        for scene, group in groups.items()
    ]


def milliseconds(name: str, seconds: Sequence[float] | np.ndarray) -> Row:
    return {f"{name} p{rank} ms": 1e3 * np.percentile(seconds, rank) if len(seconds) else None for rank in (50, 99)}
