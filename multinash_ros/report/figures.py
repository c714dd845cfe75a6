"""Pictures of a set of modes, of a run and of a batch. They need no screen, and no key lies over what it explains."""

from __future__ import annotations

import io
import math
import textwrap
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from scipy.spatial.distance import cdist

from multinash_ros.basics.arrays import POSITION, SPEED, Array, length, resampled
from multinash_ros.encounter.modes import ScenarioMode
from multinash_ros.encounter.references import BEFORE, best_way
from multinash_ros.encounter.search import ScenarioModes
from multinash_ros.replay.run import Run
from multinash_ros.report.charts import Chart, charts
from multinash_ros.report.colours import COLOURS, GREY, decision_colour
from multinash_ros.report.crowd import crowd_key, draw_moment, draw_walks
from multinash_ros.report.provenance import RELEASE
from multinash_ros.report.scene import View, goals
from multinash_ros.report.summary import Statistic, Summary
from multinash_ros.report.top_view import WALL, draw_agents, draw_room, draw_route, key, line_style, literal
from multinash_ros.scenario.scenario import Scenario

KEY_LINE, KEY_WIDTH = 0.19, 34  # inches for each line of a key, and its letters
STILL, OTHER_ROUTE = 0.05, 0.15  # m/s, m
DECISION, STOP = (1, 2), "#e8cfcf"  # dashes, and a shade
_KEY: dict[str, Any] = {"fontsize": 8, "frameon": False, "handlelength": 3}
_NOTE: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "va": "center", "fontsize": 8}


def save_figure(figure: Figure, path: Path, provenance: str = f"multinash {RELEASE}") -> None:
    with rc_context({"pdf.fonttype": 42}):  # publishers refuse Type 3 fonts
        figure.savefig(path, dpi=200, metadata={"Creator": provenance})


def modes_figure(modes: ScenarioModes) -> Figure:
    """A panel for each mode, with the bodies drawn when the robot is nearest to another, or passes one who waits."""
    scenario, columns = modes.scenario, 1 if len(modes) == 1 else 2
    everywhere = np.array([mode.states[..., POSITION] for mode in modes])
    route = best_way(scenario, scenario.robot).corners
    rows = math.ceil(len(modes) / columns)
    view = View.around(scenario, everywhere, route, np.array([*filter(None, goals(scenario))]))
    marks = key(scenario, "best route alone", bodies=bool(scenario.people), goals=True)
    heights = [*[5 * view.shape] * rows, KEY_LINE * math.ceil(len(marks) / (3 * columns))]
    figure = Figure(figsize=(5.6 * columns, sum(heights) + 0.8 * rows + 0.2), constrained_layout=True)
    grid = figure.add_gridspec(rows + 1, columns, height_ratios=heights)
    for n, mode in enumerate(modes):
        axes = figure.add_subplot(grid[divmod(n, columns)])
        draw_room(axes, scenario.room, view)
        draw_route(axes, route)
        _draw_mode(axes, scenario, mode)
        axes.set_title(_wrapped(f"{n + 1}. {mode.label} (cost {mode.cost:.0f})", 72), fontsize=9, loc="left")
    _draw_key(figure.add_subplot(grid[-1, :]), marks, 3 * columns)
    return figure


def _draw_mode(axes: Axes, scenario: Scenario, mode: ScenarioMode) -> None:
    paths = mode.states[..., POSITION]
    gaps = length(paths[:, 1:] - paths[:, :1]).min(axis=1, initial=np.inf)
    nearest = gaps.argmin() if scenario.people else None
    for agent, resting in _waits(mode):
        nearest, place = resting[gaps[resting].argmin()], paths[resting[0], agent]
        offset = 0, 18 if place[1] >= paths[nearest, :, 1].mean() else -18
        axes.annotate(f"waits {len(resting) * scenario.dt:.1f} s", place, offset, color=COLOURS[agent], **_NOTE)
    draw_agents(axes, scenario, paths, nearest, goals(scenario))


def _draw_key(axes: Axes, marks: Sequence[Artist], columns: int) -> None:
    axes.set_axis_off()
    axes.legend(handles=marks, loc="center", ncol=columns, **_KEY)


def _waits(mode: ScenarioMode) -> Iterator[tuple[int, Array]]:
    """Who stands aside at a bottleneck, and at which steps."""
    for agent in {0 if first == BEFORE else n for n, first in enumerate(mode.first, 1) if first}:
        moving = np.flatnonzero(mode.states[:, agent, SPEED] > STILL)
        gaps = [np.arange(before + 1, after) for before, after in pairwise(moving)]
        if len(resting := max(gaps, key=len, default=np.zeros(0))) > 4:
            yield agent, resting


def run_figure(run: Run) -> Figure:
    """The paths, with the bodies at the closest approach, above the charts."""
    view, plots, routes = View.of(run), charts(run), list(_routes_found(run)) * run.has_goal
    marks = key(run.scenario, "route, as found" * bool(routes), _nearest(run) is not None, run.has_goal)
    keys = [marks + crowd_key(run), *(_chart_key(chart) for chart in plots)]
    keys[-1] += [Line2D([], [], label="a decision", **line_style(WALL, DECISION, 1))] * bool(run.decisions)
    keys[-1] += [Patch(label="a stop or an escape", color=STOP)] * bool(run.stops)
    lines = [sum(str(mark.get_label()).count("\n") + 1 for mark in one) for one in keys]
    heights = np.maximum([6.2 * view.shape, *[0.9] * len(plots)], KEY_LINE * np.array(lines))
    title = _wrapped(run.title, 70)
    size = 9, heights.sum() + 0.55 * len(heights) + 0.4 + KEY_LINE * title.count("\n")
    figure = Figure(figsize=size, constrained_layout=True)
    top, *below = figure.subplots(len(heights), 1, gridspec_kw={"height_ratios": heights})

    _draw_run(top, run, view)
    for route in routes:
        draw_route(top, route)
    top.set_title(title, fontsize=10, loc="left")
    for axes, chart in zip(below, plots):
        _draw_chart(axes, chart, run)
    below[-1].set_xlabel("time (s)")
    for axes, one in zip(figure.axes, keys):
        axes.legend(handles=one, loc="center left", bbox_to_anchor=(1, 0.5), **_KEY)
    return figure


def thumbnail(run: Run) -> bytes:
    """The paths alone, as a small PNG."""
    view, file = View.of(run), io.BytesIO()
    figure = Figure(figsize=(3.2, 3.2 * view.shape))
    axes = figure.add_axes((0, 0, 1, 1))
    _draw_run(axes, run, view)
    axes.set_axis_off()
    figure.savefig(file, format="png", dpi=150)
    return file.getvalue()


def summary_figure(summary: Summary) -> Figure:
    """A panel for each measure, with a row for each group: its values, their mean, and the confidence interval."""
    panels = [row for row in zip(*summary.statistics.values()) if any(one.values and one.measure.digits for one in row)]
    names = [_wrapped(f"{name} ({count})", 24) for name, count in summary.trials.items()]
    rows, row = max(math.ceil(len(panels) / 3), 1), 0.15 + KEY_LINE * max(name.count("\n") + 1 for name in names)
    figure = Figure(figsize=(9, rows * (row * len(names) + 0.75) + 0.4), constrained_layout=True)
    grid = figure.add_gridspec(rows + 1, 3, height_ratios=[*[row * len(names)] * rows, 0.1])
    for n, statistics in enumerate(panels):
        axes = figure.add_subplot(grid[divmod(n, 3)])
        for level, statistic in enumerate(statistics):
            _draw_statistic(axes, statistic, level)
        axes.set_yticks(range(len(names)), [""] * len(names) if n % 3 else names)
        axes.set(ylim=(len(names) - 0.5, -0.5), xlabel=statistics[0].measure.label)
        axes.locator_params(axis="x", nbins=4)
        low, high = axes.get_xlim()
        spare = max(10 ** (1 - (statistics[0].measure.digits or 0)) - (high - low), 0) / 2  # so noise looks small
        axes.set_xlim(low - spare, high + spare)
    marks = [
        Line2D([], [], label="a trial (their number is in brackets)", color=GREY, marker="o", ms=3, linestyle=""),
        Line2D([], [], label="mean, and 95% confidence interval", color=COLOURS[0], marker="D"),
    ]
    _draw_key(figure.add_subplot(grid[-1, :]), marks, 2)
    return figure


def _draw_statistic(axes: Axes, statistic: Statistic, level: int) -> None:
    spread = np.linspace(-0.35, -0.1, len(statistic.values))
    axes.plot(statistic.values, level + spread, "o", color=GREY, markersize=3, alpha=0.7, markeredgewidth=0)
    if statistic.mean is not None:
        axes.plot(statistic.interval or [statistic.mean] * 2, [level + 0.2] * 2, color=COLOURS[0])
        axes.plot(statistic.mean, level + 0.2, "D", color=COLOURS[0], markersize=5)


def _wrapped(text: str, width: int) -> str:
    return "\n".join(map(literal, textwrap.wrap(text, width)))


def _nearest(run: Run) -> int | None:
    """The frame of the closest approach to anyone."""
    known = [
        (met.least_distance, met.closest_at)
        for one in (*run.meetings, *run.encounters)
        if (met := one.approach).closest_at is not None
    ]
    return int(np.abs(run.times - min(known)[1]).argmin()) if known else None


def _draw_run(axes: Axes, run: Run, view: View) -> None:
    draw_room(axes, run.scenario.room, view)
    nearest = _nearest(run)
    draw_walks(axes, run)
    draw_moment(axes, run, len(run.frames) - 1 if nearest is None else nearest, alpha=0.5)
    draw_agents(axes, run.scenario, run.positions, nearest, goals(run.scenario, run.has_goal))


def _routes_found(run: Run) -> Iterator[Array]:
    """Each route that strays from the one before. With a lidar, nearly the same one is found again and again."""
    before = None
    for frame in run.frames:
        ahead = np.reshape(frame.trip.route, (-1, 2))
        if len(ahead) and (before is None or cdist(ahead, before).min(axis=1).max() > OTHER_ROUTE):
            before = resampled(frame.route, OTHER_ROUTE / 3)
            yield frame.route


def _chart_key(chart: Chart) -> list[Artist]:
    return [Line2D([], [], label=_wrapped(s.label, KEY_WIDTH), **line_style(s.colour, s.dashes)) for s in chart.series]


def _draw_chart(axes: Axes, chart: Chart, run: Run) -> None:
    times, low, high = run.times, min(chart.ticks), max(chart.ticks)
    for series in chart.series:
        axes.plot(times, series.values, **line_style(series.colour, series.dashes))
    for decision in run.decisions:
        axes.axvline(decision.time, **line_style(decision_colour(run, decision), DECISION, 1))
    for stop in run.stops:
        axes.axvspan(stop.start, stop.end, color=STOP, linewidth=0, zorder=0)
    axes.set_yticks(list(chart.ticks), list(chart.ticks.values()))
    axes.set(xlim=(times[0], max(times[-1], times[0] + 0.1)), ylim=(low - (high - low) / 20, high + (high - low) / 20))
    axes.set_title(chart.title, fontsize=10, loc="left")
