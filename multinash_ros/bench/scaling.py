"""Time, memory and recall as a scene grows. Each size runs in a fresh process, so cold time and memory are its own."""

from __future__ import annotations

import multiprocessing
import resource
import sys
import time

import numpy as np
from tqdm import tqdm

from multinash_ros.api import find_modes
from multinash_ros.basics.arrays import direction
from multinash_ros.basics.document import Entry
from multinash_ros.encounter.game import ScenarioGame
from multinash_ros.encounter.passing import Passing, PassingClass
from multinash_ros.encounter.search import ScenarioModes
from multinash_ros.report.sheets import Row
from multinash_ros.scenario.file import parse_scenario
from multinash_ros.scenario.scenario import Scenario

SIZES = [(agents, 0, 100) for agents in range(2, 7)]  # agents, obstacles, steps
SIZES += [(2, obstacles, 100) for obstacles in (1, 3, 10, 30)] + [(2, 1, 300), (2, 1, 1000), (6, 10, 100)]
SEEDS = 2
TOP = 8
RESTARTS = 200


def measure() -> list[Row]:
    rows = []
    for size in tqdm(SIZES, unit="scene"):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            rows.append(dict(zip(("agents", "obstacles", "steps"), size)) | pool.apply(_measure, size))
    return rows


def scene(agents: int, obstacles: int, steps: int, seed: int = 0) -> Scenario:
    """Agents cross a circle of 20 m through its middle, among posts; nothing is symmetric."""
    rng = np.random.default_rng(seed)
    starts = 10 * direction(2 * np.pi * np.arange(agents) / agents + rng.uniform(-0.1, 0.1, agents))
    goals = rng.uniform(-1, 1, starts.shape) - starts
    along = np.linspace(-6, 6, obstacles + 2)[1:-1]
    across = rng.uniform(-0.5, 0.5, obstacles) + (np.arange(obstacles) + 1) % 3 * 3.0 - 3.0
    document = {
        "version": 1,
        "duration": 10.0,
        "dt": 10.0 / steps,
        "clearance": 1.5,
        "agents": {
            f"a{n}": {"model": "unicycle", "start": start, "goal": goal}
            for n, (start, goal) in enumerate(zip(starts.tolist(), goals.tolist()))
        },
        "obstacles": [{"center": center, "radius": 0.7} for center in np.column_stack([along, across]).tolist()],
    }
    return parse_scenario(Entry(document, "benchmark scene"))


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def _measure(agents: int, obstacles: int, steps: int) -> Row:
    """Recall is of the cheapest classes that any search found, ours or the restarts'."""
    scenario, seconds, searches = scene(agents, obstacles, steps), [], []
    passing = Passing(ScenarioGame.of(scenario))

    def costs_by_class(modes: ScenarioModes) -> dict[PassingClass, float]:
        return {tuple(passing.classes(mode.states).tolist()): mode.cost for mode in modes}

    for seed in range(SEEDS + 1):
        began = time.perf_counter()
        modes = find_modes(scenario, seed)
        seconds.append(time.perf_counter() - began)
        searches.append(costs_by_class(modes))
    megabytes = peak_megabytes()

    began = time.perf_counter()
    restarts = costs_by_class(find_modes(scenario, search="none", restarts=RESTARTS))
    restarts_took = time.perf_counter() - began
    best: dict[PassingClass, float] = {}
    for kind, cost in sorted((item for found in (*searches, restarts) for item in found.items()), key=lambda x: x[1]):
        best.setdefault(kind, cost)
    wanted = list(best.items())[:TOP]
    *ours, theirs = (np.mean([found.get(k, np.inf) <= 1.05 * c for k, c in wanted]) for found in (*searches, restarts))
    own = {"cold s": seconds[0], "warm s": np.mean(seconds[1:]), "MB": megabytes, "recall %": 100 * np.mean(ours)}
    return own | {"restarts s": restarts_took, "their recall %": 100 * theirs}
