"""Naming the constraint that stands in the way."""

from __future__ import annotations

from functools import partial

import numpy as np

from multinash_ros.basics.arrays import POSITION, length
from multinash_ros.basics.errors import NoModeError
from multinash_ros.encounter.game import ScenarioGame, as_moves
from multinash_ros.encounter.modes import ScenarioMode
from multinash_ros.encounter.solving import in_room
from multinash_ros.game.newton import minimise
from multinash_ros.game.solution import Solution, Start


def no_mode(game: ScenarioGame, misses: list[Solution]) -> NoModeError:
    """Solves again with the agents' limits kept and all else for sale, and reports what had to be bought."""
    solver = partial(minimise, tolerance=1e-3, max_iterations=200, prices={"clearance": 1e4, "room": 1e4})
    guess = game.regridded(misses[0].variables) if misses else as_moves(game.reference)
    moves = in_room(game, Start(guess, barrier=10.0), solver).variables
    gaps = game.gaps(moves, limits=True)
    step, row = np.unravel_index(gaps.argmin(), gaps.shape)
    if not gaps[step, row] < -1e-5:
        return NoModeError("no mode: the solver did not converge from any warm start; try another seed or a smaller dt")
    return NoModeError(
        f"no feasible mode: {game.describe(moves, int(step), int(row))} cannot hold; "
        f"at best it is short by {-gaps[step, row]:.2g}, at {(step + 1) * game.rules.dt:.1f} s"
    )


def held_back(game: ScenarioGame, mode: ScenarioMode) -> list[str]:
    """Goals are wishes, so a blocked way gives a mode that stops short. Says who does, and at what."""
    moves = game.variables_of(mode.players)
    gaps = game.gaps(moves)[-1]
    short = length(mode.states[-1, :, POSITION] - game.reference[-1, :, POSITION])
    notes = []
    for agent in np.flatnonzero(short > game.rules.clearance / 2):
        causes = [
            game.describe(moves, -1, row)
            for row, (c, gap) in enumerate(zip(game.constraints, gaps))
            if agent in c.agents and gap < 0.02
        ]
        if causes:
            notes.append(
                f"{game.rules.names[agent]} ends {short[agent]:.1f} m short, blocked by {' and '.join(causes)}"
            )
    return notes
