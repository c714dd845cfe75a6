"""A run in plain types, for the page's scripts. Numbers are rounded, and null stands for what was not seen."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
from PIL import Image

from multinash_ros.basics.arrays import POSITION, Array
from multinash_ros.control.frame import Frame
from multinash_ros.encounter.search import ScenarioModes
from multinash_ros.replay.run import Run
from multinash_ros.report.charts import Chart, charts
from multinash_ros.report.colours import COLOURS, DASHES, GREY, GUIDE, SCANNED, decision_colour, mode_colours
from multinash_ros.report.scene import View, blocked_cells, body_radius, mode_name, stretches
from multinash_ros.scenario.models import Person
from multinash_ros.scenario.scenario import Scenario
from multinash_ros.space.floor_map import FloorMap
from multinash_ros.space.room import Room

MODE_POINTS, PLAN_POINTS = 34, 12  # enough to look smooth
OVERHANG = 0.4  # of the view's width: how far a window of another shape may show beyond it
BLOCKED, OPACITY = (128, 136, 146), 115  # shows on a light page and on a dark one


def page_data(run: Run) -> dict[str, Any]:
    scenario, colours, view = run.scenario, mode_colours(run), View.of(run)
    mode_sets, routes = _numbered(frame.modes for frame in run.frames), _numbered(f.trip.route for f in run.frames)
    return {
        "view": _plain(np.array([view.low, view.high])),
        "room": _room(scenario.room, view),
        "targets": scenario.robot.route[1:] if run.has_goal else [],
        "routes": [_plain(np.array(route), digits=2) for route in routes],
        "agents": [
            {"name": agent.name, "colour": colour, "dashes": dashes, "radius": body_radius(scenario, agent)}
            for agent, colour, dashes in zip(scenario.agents, COLOURS, DASHES)
        ],
        "times": _plain(run.times),
        "frames": [
            _frame(frame, scenario, positions)
            | {"modeSet": mode_sets[frame.modes], "route": routes[frame.trip.route], "reason": reason}
            for frame, positions, reason in zip(run.frames, run.positions, run.reasons)
        ],
        "crowd": _crowd(run),
        "scanned": _scanned(run),
        "modeSets": [_modes(modes, colours) for modes in mode_sets],
        "charts": [_chart(chart) for chart in charts(run)],
        "decisions": [{"time": d.time, "colour": decision_colour(run, d)} for d in run.decisions],
        "stops": [asdict(stop) for stop in run.stops],
    }


def _crowd(run: Run) -> dict[str, Any]:
    tracked = [{name: track.position for name, track in tracks.items()} for tracks in run.tracked]
    casts = [{name: COLOURS[seats[name]] for name in seats if name in some} for seats, some in zip(run.seats, tracked)]
    return {
        "radius": Person.radius,
        "recorded": _walks(run.places if run.strangers else []),
        "tracks": _walks(tracked),
        "casts": [list(cast.items()) for cast in casts],
    }


def _walks(frames: Sequence[Mapping[str, Array]]) -> list[dict[str, Any]]:
    """To stay small, each is its first x and y in cm, and then their changes from frame to frame."""
    return [
        {"name": name, "first": first, "steps": np.diff((100 * path).round().astype(int), axis=0, prepend=0).T.tolist()}
        for name, first, path in stretches(frames)
    ]


def _scanned(run: Run) -> dict[str, Any]:
    """Each disc once, with the first frame and the number of frames for which it stays."""
    rooms = (frame.world.scenario.room for frame in run.frames)
    frames = [{tuple(disc): disc for disc in np.round(room.scanned, 2).tolist()} for room in rooms]
    return {"colour": SCANNED, "discs": [[*disc, first, len(stay)] for disc, first, stay in stretches(frames)]}


def _numbered(things: Iterable[Any]) -> dict[Any, int]:
    return {thing: n for n, thing in enumerate(dict.fromkeys(things))}


def _room(room: Room, view: View) -> dict[str, Any]:
    return {
        "obstacles": [asdict(obstacle) for obstacle in room.obstacles],
        "walls": room.walls,
        "solids": list(room.solids.values()),
        "arena": room.arena,
        "map": room.map and _map(room.map, view.grown(OVERHANG * view.size[0])),
    }


def _map(floor: FloorMap, view: View) -> dict[str, Any]:
    blocked, bounds = blocked_cells(floor, view)
    image, file = Image.fromarray(blocked[::-1].astype(np.uint8)), io.BytesIO()
    image.putpalette(BLOCKED * 2)
    image.save(file, "PNG", bits=1, transparency=bytes([0, OPACITY]))
    address = f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"
    return {"bounds": _plain(np.array([bounds.low, bounds.high])), "image": address}


def _frame(frame: Frame, scenario: Scenario, positions: Array) -> dict[str, Any]:
    """The bodies are where they were recorded, and face as the robot believes."""
    headings = [seen.heading if seen else np.nan for seen in (frame.world.robot, *frame.world.among(scenario))]
    return {
        "poses": [None if np.isnan(pose[0]) else _plain(pose) for pose in np.c_[positions, headings]],
        "plan": [] if frame.plan is None else _plain(_thinned(frame.plan, PLAN_POINTS)),
        "weights": [round(frame.belief.modes.get(mode.label, 0.0), 3) for mode in frame.modes],
        "selected": frame.belief.selected,
    }


def _modes(modes: ScenarioModes, colours: dict[str, str]) -> list[dict[str, Any]]:
    return [
        {
            "label": mode.label,
            "name": mode_name(modes.scenario, mode.label),
            "colour": colours.get(mode.label, GREY),
            "paths": _plain(_thinned(mode.states[..., POSITION], MODE_POINTS).swapaxes(0, 1), digits=2),
        }
        for mode in modes
    ]


def _chart(chart: Chart) -> dict[str, Any]:
    series = [vars(one) | {"values": _plain(one.values), "guide": one.dashes == GUIDE} for one in chart.series]
    return {"title": chart.title, "digits": chart.digits, "ticks": list(chart.ticks.items()), "series": series}


def _thinned(path: Array, points: int) -> Array:
    return path[np.linspace(0, len(path) - 1, min(points, len(path))).round().astype(int)]


def _plain(values: Array, digits: int = 3) -> list[Any]:
    return np.where(np.isfinite(values), values.round(digits).astype(object), np.array(None)).tolist()
