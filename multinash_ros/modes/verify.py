"""The test of an equilibrium: what each player gains by deviating on their own."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from multinash_ros.basics.arrays import Array
from multinash_ros.game import ipopt
from multinash_ros.game.solution import FEASIBLE, Start
from multinash_ros.game.transcription import Trajectory, Transcription

LOCAL = 0.05  # how far each of the player's stage variables may move in a local response


@dataclass(frozen=True)
class BestResponse:
    """Of one player, while the others keep their trajectories."""

    local_gain: float  # from a small deviation: none in a local equilibrium, and NaN where IPOPT fails
    gain: float  # from the best deviation of any size that was found
    trajectory: Trajectory  # of that deviation


def best_response(game: Transcription, variables: Array, player: str, restarts: int, seed: int) -> BestResponse:
    """IPOPT nearby, from a start that is off any saddle; then unbounded, from there and from random restarts."""
    rng = np.random.default_rng(seed)
    owned = game.owned_by(player)
    present = game.trajectories(variables)[player]

    def respond(guess: Array, reach: float) -> Trajectory | None:
        start = Start(np.where(owned, guess, variables))
        box = np.where(owned, reach, 0.0)
        found = game.solve(start, lambda part, start: ipopt.solve_near(part, start, variables, box))
        return (
            game.trajectories(found.variables)[player] if found.converged and found.violation < 10 * FEASIBLE else None
        )

    nudged = variables + 0.1 * LOCAL * rng.standard_normal(variables.shape)
    local = respond(nudged, LOCAL)
    guesses = [nudged, *game.perturbed(restarts, rng)] if restarts else []
    responses = [present, local, *(respond(guess, math.inf) for guess in guesses)]
    best = min(filter(None, responses), key=lambda trajectory: trajectory.cost)
    return BestResponse(max(present.cost - local.cost, 0.0) if local else math.nan, present.cost - best.cost, best)
