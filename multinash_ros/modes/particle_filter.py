"""The unscented implicit particle filter, which treats the game as estimation.

The hidden state is a step's stage variables. Controls are drawn afresh at each step with the inverse of their weights
as variance. The "measurements" are a reference, with the inverse of its weights as variance, and zero for each
constraint's barrier. There is no resampling, which would collapse the particles onto one mode.
"""

from __future__ import annotations

import numpy as np

from multinash_ros.basics.arrays import Array
from multinash_ros.game.transcription import Transcription

BARRIER_SHARPNESS, BARRIER_SCALE, BARRIER_WEIGHT = 9.0, 0.2, 100.0  # the first is per the constraint's size
FLAT = 6.0  # a barrier is left out where all its arguments are below minus this


def run_filter(game: Transcription, proposals: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Particles as stage variables, and their log-likelihoods.

    Each particle measures its own proposal as the reference, and keeps its controls, which the solvers find at once.
    In the paper, all proposals are the game's references.
    """
    count = len(proposals)
    (steps, blocks, size) = game.shape
    controls = slice(size - game.start.shape[1])
    states = slice(-game.start.shape[1], None)
    precision = game.precision()
    before = np.zeros((count, 2 * blocks * size, *game.start.shape))
    points = np.zeros((count, 2 * blocks * size, blocks, size))
    measure = game.measurement(proposals, before, points)
    particles = proposals.copy()
    log_likelihood = np.zeros(count)
    state = np.tile(game.start, (count, 1, 1))
    root = np.diag(0.1 / precision[0, :, states].ravel())
    for k in range(steps):
        # Predict: sigma points of each particle's state and a fresh control, through the dynamics.
        _spread(before, state, root, first=0)
        deviations = np.diag(1 / precision[k, :, controls].ravel())
        _spread(points[..., controls], proposals[:, k, :, controls], deviations, first=2 * game.start.size)
        misses, values = measure(k)

        # Measure, in units of the measurement noise, so that every measurement should be zero.
        near = BARRIER_SHARPNESS * values.reshape(count * points.shape[1], -1).min(axis=0) < FLAT
        barriers = BARRIER_SCALE * np.sqrt(BARRIER_WEIGHT) * np.logaddexp(0, -BARRIER_SHARPNESS * values[..., near])

        # Update, and move each particle to a draw from its own posterior.
        flat = count, points.shape[1], -1
        mean, root, fit = _update(points[..., states].reshape(flat), misses.reshape(flat), barriers)
        state = (mean + (root @ rng.standard_normal((*mean.shape, 1)))[..., 0]).reshape(state.shape)
        particles[:, k, :, states] = state
        log_likelihood += fit
    return particles, log_likelihood


def _spread(points: Array, mean: Array, root: Array, first: int) -> None:
    """All of a particle's equally weighted sigma points lie at the mean, but for one on either side along each column
    of the covariance's root."""
    size = root.shape[-1]
    offsets = np.sqrt(points.shape[1] / 2) * root.swapaxes(-1, -2).reshape(-1, size, *mean.shape[1:])
    points[:] = mean[:, None]
    points[:, first : first + size] += offsets
    points[:, first + size : first + 2 * size] -= offsets


def _update(points: Array, *measured: Array) -> tuple[Array, Array, Array]:
    """The Kalman update of sigma points toward measurements of zero with unit noise: the mean, the root of the
    covariance, and the log-likelihood. All are blocks of one Cholesky factor."""
    joint = np.concatenate([*measured, points], axis=-1)
    count, size = joint.shape[1:]
    split = size - points.shape[-1]
    mean = np.full(count, 1 / count) @ joint
    joint -= mean[:, None]
    matrix = np.zeros((len(joint), size + 1, size + 1))
    matrix[:, :size, :size] = joint.swapaxes(1, 2) @ joint / count
    matrix[:, size, :split] = mean[:, :split]
    diagonal = matrix.reshape(len(joint), -1)[:, :: size + 2]
    diagonal += np.concatenate([np.ones(split), np.full(size - split, 1e-9), [1e100]]) + 1e-9 * diagonal
    factor = np.linalg.cholesky(matrix)
    surprise = factor[:, size, :split]
    shift = (factor[:, split:size, :split] @ surprise[..., None])[..., 0]
    return mean[:, split:] - shift, factor[:, split:size, split:size], -0.5 * (surprise**2).sum(axis=1)
