"""What the particle filter measures in a scenario's game."""

from __future__ import annotations

from typing import TYPE_CHECKING

import casadi as ca
import numpy as np

from multinash_ros.basics.arrays import HEADING, SPEED, STATE_SIZE, Array, X, Y, direction
from multinash_ros.basics.kernel import Kernel, stocked, symbols
from multinash_ros.encounter.rules import CONTROL, STATE, errors, positions_in, values_of
from multinash_ros.game.transcription import Measurement
from multinash_ros.space.features import FEATURE_SIZE

if TYPE_CHECKING:
    from multinash_ros.encounter.game import ScenarioGame

PAPER_CLEARANCE = 3.0  # m; the noise shrinks and grows with a scene's clearance relative to this


def precision(game: ScenarioGame) -> Array:
    roots = np.sqrt(game.weights)
    for row in (X, Y, SPEED):
        roots[..., STATE][..., row] *= PAPER_CLEARANCE / game.rules.clearance
    return roots


def measurement(game: ScenarioGame, proposals: Array, before: Array, variables: Array) -> Measurement:
    """The slots are filled around each particle's proposal."""
    one = game.stage
    precisions = precision(game)[..., STATE]
    forward = direction(game.reference[1:, :, HEADING])
    features = game.features(positions_in(proposals))
    slots = np.zeros((len(proposals), 1, game.rules.slot_count, FEATURE_SIZE))
    gaps, sizes = np.ones((2, *variables.shape[:2], len(one.constraints)))
    calls = [
        values_of(motion).bind([before[:, :, n], variables[:, :, n, CONTROL], one.timing], [variables[:, :, n, STATE]])
        for n, motion in enumerate(one.motions)
    ]
    for term in one.terms:
        results = [term.share(gaps), term.share(sizes)[..., :1]]
        calls.append(values_of(term.formula).bind(term.operands(variables, slots), results))

    def measure(step: int) -> tuple[Array, Array]:
        slots[:, 0] = features[:, step]
        for call in calls:
            call()
        proposed = proposals[:, None, step, :, STATE]
        (misses,) = _errors()(variables[..., STATE], proposed, forward[step], precisions[step])
        return misses, (gaps + game.leeway[step]) / sizes

    return measure


@stocked()
def _errors() -> Kernel:
    state, proposed, forward, roots = arguments = symbols(STATE_SIZE, STATE_SIZE, 2, STATE_SIZE)
    return Kernel(arguments, [roots * errors(state - proposed, *ca.vertsplit(forward))])
