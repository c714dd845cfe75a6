"""Finding a game's own units, so that no setting depends on those in which it was stated.

Each player alone is a linear-quadratic problem near their optimum. The scale of a variable is its standard deviation if
that player acted at random, with a probability that falls exponentially with the cost.
"""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from itertools import accumulate, pairwise

import numpy as np
from scipy.linalg import block_diag

from multinash_ros.basics.arrays import Array
from multinash_ros.basics.errors import InputError
from multinash_ros.game.game import Game
from multinash_ros.game.joint import Columns, JointGame, Units
from multinash_ros.game.newton import minimise
from multinash_ros.game.solution import Start
from multinash_ros.game.swerves import SCALE_COST, swerves

SWERVE = 0.1  # of the extent of a player's path: the scale of their position
SAMPLES = 100
JITTER = 1e-6  # scales; it keeps the nominal off points such as zero, where a norm has no derivative


@lru_cache(maxsize=4)
def transcribed(game: Game) -> JointGame:
    joint = _unconstrained(game)
    joint = _rescaled(joint, joint.references())
    nominal = minimise(joint, Start(_led_in(joint), barrier=0.01), tolerance=0.1, max_iterations=50).variables
    joint = _rescaled(joint, nominal if np.isfinite(nominal).all() else joint.references())
    return replace(joint, units=replace(joint.units, constraints=_constraint_sizes(joint)))


def _unconstrained(game: Game) -> JointGame:
    """In the players' own units."""
    players = game.players
    ends = [0, *accumulate([*(len(player.R) for player in players), *(len(player.Q) for player in players)])]
    slices = [slice(*pair) for pair in pairwise(ends)]
    columns = {p.name: Columns(u, x, tuple(p.position)) for p, u, x in zip(players, slices, slices[len(players) :])}
    efforts = [player.R for player in players]
    weights = [block_diag(*efforts, *(p.Q for p in players)), block_diag(*efforts, *(p.Qf for p in players))]
    first = np.concatenate([player.start for player in players])
    reference = np.hstack([player.reference for player in players])
    units = Units(np.ones(ends[-1]), 1.0, np.array(np.inf))
    formulas = game.formulas.serialize()
    return JointGame(formulas, columns, game.constraint_names, first, reference, np.array(weights), units, np.zeros(0))


def _led_in(game: JointGame) -> Array:
    """From the start to the references, which may begin far from it; with noise that leaves any saddle point."""
    variables = game.references() + 0.01 * np.random.default_rng(0).standard_normal(game.shape)
    miss = game.start - game.reference[0] / game.units.variables[-game.start.size :]
    variables[..., -game.start.size :] += np.linspace(1, 0, len(variables) + 1)[1:, None, None] * miss
    return variables


def _rescaled(game: JointGame, nominal: Array) -> JointGame:
    """With the units that suit these stage variables."""
    deviations = _deviations(game, nominal)
    positions = np.r_[game.states(nominal), game.states(game.references())][:, 0]
    ratios = []
    for player in game.columns:
        columns = game.position_columns(player)
        spread = np.linalg.norm(deviations[columns] * game.units.variables[columns])
        extent = np.linalg.norm(np.ptp(positions[:, columns - len(deviations)], axis=0) * game.units.variables[columns])
        if extent > 1e-6 * spread > 0:
            ratios.append(SWERVE * extent / spread * np.sqrt(len(columns)))
    ratio = float(np.median(ratios)) if ratios else SCALE_COST**0.5
    jitter = JITTER * np.random.default_rng(0).standard_normal(nominal.shape)
    scales = ratio * deviations
    cost = ratio**2
    units = replace(game.units, variables=game.units.variables * scales, cost=game.units.cost * cost / SCALE_COST)
    return replace(game, units=units, nominal=nominal / scales + jitter)


def _deviations(game: JointGame, variables: Array) -> Array:
    """The largest standard deviation of each stage variable, by a Riccati sweep backward and the covariance forward."""
    states = game.start.size
    weights = game.scaled_weights
    controls = game.shape[-1] - states
    exact, beside = (-game.jacobians(variables + by)[:, :states, : states + controls] for by in (0, JITTER))
    dynamics = np.where(np.isfinite(exact), exact, beside)
    if not np.isfinite(dynamics).all():
        step, row, _ = np.argwhere(~np.isfinite(dynamics))[0]
        name = next(name for name in game.columns if game.owned_by(name)[0, controls + row])
        raise InputError(f"player {name!r}: dynamics has no finite derivative at step {step} of the reference")
    dynamics[np.abs(dynamics) < 1e-13] = 0.0  # such as the cosine of a right angle
    to_go = np.zeros((states, states))
    laws = []
    for weight, motion in zip(weights[::-1], dynamics[::-1]):
        quadratic = motion.T @ (to_go + weight[controls:, controls:]) @ motion
        spread = np.linalg.inv(quadratic[states:, states:] + weight[:controls, :controls])
        gain = -spread @ quadratic[states:, :states]
        to_go = quadratic[:states, :states] + quadratic[:states, states:] @ gain
        to_go = (to_go + to_go.T) / 2
        laws.append((gain, spread))
    covariance = np.zeros((states, states))
    largest = np.zeros(controls + states)
    for (gain, spread), motion in zip(laws[::-1], dynamics):
        closed = motion[:, :states] + motion[:, states:] @ gain
        steered = motion[:, states:]
        of_controls = np.diag(gain @ covariance @ gain.T + spread)
        covariance = closed @ covariance @ closed.T + steered @ spread @ steered.T
        largest = np.maximum(largest, np.r_[of_controls, np.diag(covariance)])
    # What no control moves here, such as a standing unicycle sideways, is measured by its weight, if it has one.
    weight = np.diag(weights[0]) + np.diag(weights[-1]) / len(weights)
    by_weight = 1 / np.where(weight > 0, weight, 1.0)
    return np.sqrt(np.where(largest > 1e-8 * by_weight * (weight > 0), largest, by_weight / 10))


def _constraint_sizes(game: JointGame) -> Array:
    """How far random swerves break each constraint, or else keep from it; but no more than the nominal ever leaves."""
    plain = replace(game, units=replace(game.units, constraints=np.ones(len(game.stage.origins))))
    samples = game.nominal + swerves(game, SAMPLES, np.random.default_rng(0))
    _, _, values = plain.evaluated(np.r_[game.nominal[None], samples])
    values = np.nan_to_num(np.where(game.stage.is_terminal, values[:, -1:], values), posinf=0, neginf=0)
    sizes = []
    for least, room in zip(values.min(axis=1).T, np.abs(values[0]).max(axis=0)):
        broken = -least[least < 0]
        size = (np.quantile(broken, 0.75) if len(broken) > 2 else np.median(np.abs(least))) or 1.0
        sizes.append(min(size, room) if room > 0.01 * size else size)
    return np.array(sizes)
