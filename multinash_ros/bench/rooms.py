"""What a building costs, beside an empty floor and one room. Each runs in a fresh process, so its memory is its own."""

from __future__ import annotations

import multiprocessing
import tempfile
import time
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from PIL import Image
from tqdm import tqdm

from multinash_ros.basics.arrays import Array, arc_lengths
from multinash_ros.bench.people import milliseconds
from multinash_ros.bench.rivals import TimedNavigator
from multinash_ros.bench.scaling import peak_megabytes
from multinash_ros.control.mpc import DT
from multinash_ros.encounter.references import best_way, floor_of
from multinash_ros.report.sheets import Row
from multinash_ros.scenario.file import load_scenario
from multinash_ros.scenario.scenario import Scenario
from multinash_ros.sim.lab import TICK, Lab
from multinash_ros.sim.people import walkers
from multinash_ros.space.floor import Bystander
from multinash_ros.space.routes import route

SIZE, RESOLUTION = 100.0, 0.05  # m
ROOM, CORRIDOR, WALL, DOOR = 5.0, 2.5, 0.1, 0.9  # m
WING = 2 * ROOM + CORRIDOR  # a corridor with rooms on both sides
MIDDLE = ROOM + CORRIDOR / 2  # of the first corridor
START, STANDS = [6.0, MIDDLE], [9.0, MIDDLE + 0.1]
SECONDS = 20.0  # of each drive
COMPANY: dict[str, dict] = {"alone": {}, "someone stands": {"human": {"model": "person", "start": STANDS}}}


def measure(size: float = SIZE) -> list[Row]:
    """Times are the processor's. Those to load, to a route and to a ready `Navigator` count from the same start."""
    far, near = [size - 1.5 * ROOM, size - MIDDLE], [START[0] + 9, MIDDLE]
    room = {"center": [10.0, MIDDLE], "size": [12.0, 2 * ROOM]}
    corners = (room["center"] + np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * room["size"] / 2).tolist()
    walls = [{"from": corners[n - 1], "to": corners[n]} for n in range(4)]
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        floors: dict[str, tuple[list[float], dict]] = {
            "empty": (near, {}),
            "one room": (near, {"walls": walls}),
            "building": (far, {"map": _save_map(building(size), Path(folder))}),
        }
        for floor, company in tqdm(list(product(floors, COMPANY)), unit="drive"):
            file = _save_scenario(*floors[floor], COMPANY[company], Path(folder))
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                rows.append({"floor": floor, "drive": company} | pool.apply(_measure, [file]))
    return rows


def building(size: float) -> Array:
    """The free cells (rows, columns) of wings of furnished rooms, which corridors join at both ends."""
    rng, free = np.random.default_rng(0), np.ones((round(size / RESOLUTION),) * 2, bool)

    def fill(x: float, y: float, width: float, depth: float, value: bool) -> None:
        left, bottom, right, top = (round(edge / RESOLUTION) for edge in (x, y, x + width, y + depth))
        free[bottom:top, left:right] = value

    for x, wing, beyond in product(np.arange(CORRIDOR, size - ROOM, ROOM), np.arange(0, size, WING), (0, 1)):
        y = wing + beyond * (ROOM + CORRIDOR)
        fill(x, y, ROOM, ROOM, False)
        fill(x + WALL, y + WALL, ROOM - 2 * WALL, ROOM - 2 * WALL, True)
        fill(x + rng.uniform(0.5, ROOM - 0.5 - DOOR), y + (1 - beyond) * (ROOM - WALL), DOOR, WALL, True)
        fill(x + rng.uniform(1, 2.4), y + rng.uniform(1, 3.2), 1.6, 0.8, False)  # a desk
        for place in rng.uniform(0.6, ROOM - 1, (6, 2)):
            fill(x + place[0], y + place[1], rng.uniform(0.05, 0.4), rng.uniform(0.05, 0.4), False)
    # A lidar leaves walls ragged, which makes for many more features.
    beside = np.roll(~free, 1, axis=0) | np.roll(~free, 1, axis=1)
    return free & ~(beside & (rng.random(free.shape) < 0.1))


def _save_map(free: Array, folder: Path) -> str:
    Image.fromarray(free[::-1] * np.uint8(254)).save(folder / "building.pgm")
    keys = {"image": "building.pgm", "resolution": RESOLUTION, "origin": [0, 0, 0], "negate": 0}
    (folder / "building.yaml").write_text(yaml.safe_dump(keys | {"occupied_thresh": 0.65, "free_thresh": 0.25}))
    return "building.yaml"


def _save_scenario(goal: list[float], room: dict[str, Any], people: dict[str, Any], folder: Path) -> Path:
    agents = {"robot": {"model": "turtlebot4", "start": START, "goal": goal}} | people
    keys = {"version": 1, "duration": 10.0, "dt": 0.1, "clearance": 0.8, "agents": agents} | room
    (file := folder / "scenario.yaml").write_text(yaml.safe_dump(keys, sort_keys=False))
    return file


def _measure(file: Path) -> Row:
    began = time.process_time()
    scenario = load_scenario(file)
    loaded = time.process_time()
    way = best_way(scenario, scenario.robot).corners
    routed = time.process_time()
    navigator = TimedNavigator(scenario, time.process_time)
    solves = navigator.solves
    setting_up = {"load s": loaded - began, "route s": routed - began, "ready s": time.process_time() - began}
    again = _route_again(scenario)

    lab, steps, path = Lab(scenario, walkers(scenario, "straight")), [], []
    for tick in range(round(SECONDS / TICK)):
        for name, pose in lab.capture().items():
            navigator.observe(name, lab.time, *pose)
        if tick % round(DT / TICK) == 0:
            began, solved = time.process_time(), len(solves)
            command = navigator.step(lab.time)
            steps.append(time.process_time() - began - sum(solves[solved:]))
            lab.base.command(lab.time, command.linear, command.angular)
            path.append(lab.base.position)
        lab.advance()
    sizes = {"features": len(scenario.room.features), "route m": arc_lengths(way)[-1]}
    costs = {"again ms": 1e3 * again, "MB": peak_megabytes(), "driven m": arc_lengths(np.array(path))[-1]}
    stepping = milliseconds("step", steps) | {"longest ms": 1e3 * max(steps)}
    return sizes | setting_up | costs | stepping | milliseconds("new modes", solves)


def _route_again(scenario: Scenario) -> float:
    """The seconds for the whole route from a little to one side, round those who stand."""
    robot, began = scenario.robot, time.process_time()
    radii = [(person, robot.model.radius + person.model.radius) for person in scenario.people]
    standing = tuple(Bystander(person.name, person.start, least, scenario.clearance) for person, least in radii)
    route(replace(floor_of(scenario, robot), bystanders=standing), np.add(robot.start, 0.4), np.array(robot.goal))
    return time.process_time() - began
