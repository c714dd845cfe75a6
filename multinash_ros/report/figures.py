"""Pictures of a set of modes and of a run. They need no screen."""

from __future__ import annotations

import math
import textwrap
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon

from multinash_ros.arrays import POSITION, Array, length
from multinash_ros.errors import InputError
from multinash_ros.files import whole_file
from multinash_ros.modes.mode import Modes
from multinash_ros.run import Run
from multinash_ros.scenario import Scenario

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")  # by agent; safe for colour blindness
GREY = "#777777"
FORMATS = (".png", ".pdf", ".svg")


def save_figure(figure: Figure, path: Path, overwrite: bool = False) -> None:
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"{path}: a picture's name must end in {', '.join(FORMATS)}")
    with whole_file(path, overwrite) as scratch:
        figure.savefig(scratch, dpi=130)


def modes_figure(modes: Modes) -> Figure:
    """A panel for each mode, with the bodies drawn at the moment when the robot is nearest to another."""
    scenario, columns = modes.scenario, 1 if len(modes) == 1 else 2
    everywhere = np.array([mode.states[..., POSITION] for mode in modes])
    rows, shape = math.ceil(len(modes) / columns), _shape(scenario, everywhere)
    figure = Figure(figsize=(5.5 * columns, rows * (5 * shape + 0.9) + 0.4), constrained_layout=True)
    for n, (mode, paths) in enumerate(zip(modes, everywhere), 1):
        axes = figure.add_subplot(rows, columns, n)
        draw_room(axes, scenario, everywhere)
        nearest = length(paths[:, 1:] - paths[:, :1]).min(axis=1, initial=np.inf).argmin()
        draw_agents(axes, scenario, paths, nearest)
        axes.set_title(textwrap.fill(f"{n}. {mode.label} (cost {mode.cost:.0f})", 72), fontsize=9, loc="left")
    figure.axes[0].legend(fontsize=8, loc="upper right", ncol=3)
    return figure


def run_figure(run: Run) -> Figure:
    scenario, positions, times, meetings = run.scenario, run.positions, run.times, run.meetings
    height = 8 * _shape(scenario, positions) + 0.6
    figure = Figure(figsize=(9, height + 3.4), constrained_layout=True)
    top, belief, distance = figure.subplots(3, 1, gridspec_kw={"height_ratios": [height, 1.3, 1.3]})

    draw_room(top, scenario, positions)
    for mode in run.frames[0].modes:
        for n, colour in enumerate(COLOURS[: len(scenario.agents)]):
            top.plot(*mode.states[:, n, POSITION].T, color=colour, linewidth=1, linestyle="--", alpha=0.4)
    top.plot([], [], color=GREY, linewidth=1, linestyle="--", label="modes at the start")
    closest = min(meetings, key=lambda meeting: meeting.least_distance).closest_at if meetings else times[-1]
    draw_agents(top, scenario, positions, int(np.abs(times - closest).argmin()))
    top.legend(fontsize=8, loc="upper right", ncol=3)

    for n, person in enumerate(scenario.people, 1):
        belief.plot(times, [frame.belief.right.get(person.name, np.nan) for frame in run.frames], color=COLOURS[n])
        distance.plot(times, length(positions[:, n] - positions[:, 0]), color=COLOURS[n])
    for meeting in meetings:
        if meeting.decided_at is not None:
            belief.axvline(meeting.decided_at, color=COLOURS[scenario.names.index(meeting.person)], linestyle=":")
            belief.annotate(" commits", (meeting.decided_at, 0.45), fontsize=8)
    belief.set(ylim=(-0.08, 1.08), xlim=(0, max(times[-1], 0.1)), yticks=[0, 0.5, 1], ylabel="belief")
    belief.set_yticklabels(["left", "0.5", "right"])
    distance.axhline(scenario.clearance, color=GREY, linestyle="--", linewidth=1, label="clearance")
    distance.set(ylim=(0, 5 * scenario.clearance), xlim=belief.get_xlim(), xlabel="time (s)", ylabel="distance (m)")
    distance.legend(fontsize=8, loc="lower right")
    return figure


def draw_room(axes: Axes, scenario: Scenario, positions: Array) -> None:
    """The room, in a view that holds all (..., 2) positions."""
    for obstacle in scenario.room.obstacles:
        axes.add_patch(Circle(obstacle.center, obstacle.radius, color="#bbbbbb"))
    for wall in scenario.room.walls:
        axes.plot(*np.transpose(wall), color="#333333", linewidth=3)
    if scenario.room.arena:
        axes.add_patch(Polygon(scenario.room.arena, fill=False, edgecolor=GREY, linestyle=":"))
    low, high = _view(scenario, positions)
    axes.set(aspect="equal", xlim=(low[0], high[0]), ylim=(low[1], high[1]), xlabel="x (m)", ylabel="y (m)")


def draw_agents(axes: Axes, scenario: Scenario, paths: Array, moment: int) -> None:
    """(time, agents, 2) paths from a dot to a star at the goal, and the bodies at one moment."""
    for n, (agent, colour) in enumerate(zip(scenario.agents, COLOURS)):
        axes.plot(*paths[:, n].T, color=colour, linewidth=2, label=agent.name)
        axes.plot(*paths[0, n], "o", color=colour, markersize=5)
        if agent.goal:
            axes.plot(*agent.goal, "*", color=colour, markersize=10)
        axes.add_patch(Circle(paths[moment, n], agent.model.radius or scenario.clearance / 2, color=colour, alpha=0.3))


def _view(scenario: Scenario, positions: Array) -> tuple[Array, Array]:
    points = np.vstack([positions.reshape(-1, 2), scenario.robot.route])
    margin = scenario.clearance * np.array([0.7, 1.1])
    return np.nanmin(points, axis=0) - margin, np.nanmax(points, axis=0) + margin


def _shape(scenario: Scenario, positions: Array) -> float:
    """The view's height over its width, within what a page can take."""
    low, high = _view(scenario, positions)
    return float(np.clip((high[1] - low[1]) / (high[0] - low[0]), 0.2, 0.8))
