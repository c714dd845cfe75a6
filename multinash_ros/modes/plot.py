"""The stages of a search, as in the paper's figure: the particles, their clusters, the modes."""

from __future__ import annotations

from itertools import cycle
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib import colormaps, pyplot
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from multinash_ros.basics.errors import InputError
from multinash_ros.game.transcription import Trajectory
from multinash_ros.modes.mode import Modes

STYLES: list[Any] = ["-", "--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)), (0, (8, 3))]  # of the players
_TWENTY = colormaps["tab20"](np.arange(20))
COLOURS = [*_TWENTY[::2], *_TWENTY[1::2]]  # of the modes, or the clusters


def plot_stage(modes: Modes[Any], axes: Axes | None, stage: str) -> Axes:
    """Positions with one coordinate are drawn against the step; those with three need axes with three, or lose one."""
    players = modes[0].players
    dimensions = min(len(player.position) for player in players.values())
    axes = axes or pyplot.figure(constrained_layout=True).add_subplot(projection="3d" if dimensions > 2 else None)
    dimensions = min(dimensions, 3 if axes.name == "3d" else 2)
    steps = len(next(iter(players.values())).controls)

    def draw(trajectories: dict[str, Trajectory], **look: Any) -> None:
        for trajectory, style in zip(trajectories.values(), cycle(STYLES)):
            columns = list(trajectory.positions.T[:dimensions])
            times = [np.linspace(0, steps, len(trajectory.states))] if dimensions == 1 else []
            axes.plot(*times, *columns, **({"linestyle": style} | look))

    key = [Line2D([], [], color="0.3", linestyle=style, label=name) for name, style in zip(players, cycle(STYLES))]
    if stage == "modes":
        for mode, colour in reversed(list(zip(modes, cycle(COLOURS)))):
            draw(mode.players, color=colour)
            key.insert(len(players), Line2D([], [], color=colour, label=f"{mode.label}: {mode.cost:.5g}"))
    elif not modes.record.clusters:
        raise InputError("these modes have no particles: they were read from a file, or the filter did not run")
    else:
        for (game, particles), colour in zip(modes.record.clusters, cycle(COLOURS)):
            for particle in particles:
                draw(game.trajectories(particle), color="0.3" if stage == "particles" else colour, alpha=0.4, lw=0.7)
            if stage == "clusters":
                draw(game.trajectories(particles.mean(axis=0)), color=colour)
    draw(players, color="0.2", linestyle="", marker="o", markevery=[0])

    counts = {"particles": sum(len(one) for _, one in modes.record.clusters), "clusters": len(modes.record.clusters)}
    axes.set_title(f"{counts.get(stage, len(modes))} {stage}")
    names = ["step", "position"] if dimensions == 1 else [f"position {n}" for n in range(dimensions)]
    axes.set(**dict(zip(("xlabel", "ylabel", "zlabel"), names)))
    labels = [fill(str(mark.get_label()), 30).replace("$", r"\$") for mark in key]  # a name is not mathematics
    axes.legend(key, labels, fontsize="small", loc="center left", bbox_to_anchor=(1.15 if dimensions > 2 else 1, 0.5))
    return axes
