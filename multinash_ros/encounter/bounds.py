"""Passing classes in the order of a cheap bound on their cost, so that the work follows the modes that are kept.

Each agent hangs on its reference as on springs. A meeting is the one moment at which a pair is nearest, and a class
asks of each meeting that the two miss each other on a given side. The least energy for that is a small problem of least
distance. Pairs that stay apart by themselves never enter it, so they are not multiplied out.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from itertools import count

import numpy as np
from scipy.optimize import nnls

from multinash_ros.basics.arrays import HEADING, POSITION, SPEED, TURN, Array, X, Y, direction, dot, length
from multinash_ros.encounter.game import ScenarioGame
from multinash_ros.encounter.passing import Passing
from multinash_ros.encounter.rules import CONTROL, STATE

GIVE = 1e-3  # of a meeting, relative to the agents; sides that exclude each other are then only dear
CRAWL = 0.3  # m/s; a slower agent steps aside as if it had this speed
HASTE = 0.5  # the share of the open conflicts' own costs by which a partial class is put back
MOST_NODES = 20_000


def cheapest_first(game: ScenarioGame, passing: Passing) -> Iterator[tuple[float, Array]]:
    """Each class's bound, and its paths (steps + 1, agents, 2). It is a bound for the springs, not for the game."""
    misses, needed, responses, compliance, tied = _meetings(game, passing)
    root, own = np.linalg.cholesky(compliance), np.diag(compliance)
    order = count()
    queue = [(0.0, next(order), np.zeros(len(misses)))]  # the side of each meeting, or 0 while that is open
    for _ in range(MOST_NODES):
        if not queue:
            return
        sides = heapq.heappop(queue)[-1]
        forces = _forces(root, sides, needed - sides * misses)
        moved = compliance @ forces
        cost, now, open_ = float(forces @ moved), misses + moved, np.flatnonzero(sides == 0)
        leaning = np.where(now < 0, -1.0, 1.0)
        stay, change = (np.maximum(needed + sign * np.abs(now), 0) ** 2 / own * (sides == 0) for sign in (-1, 1))
        if stay.any():
            n = stay.argmax()
            for side, extra in ((leaning[n], stay[n]), (-leaning[n], change[n])):
                child = sides.copy()
                child[tied[n]] = side
                heapq.heappush(queue, (cost + extra + HASTE * (stay.sum() - stay[n]), next(order), child))
            continue
        yield cost, game.reference[..., POSITION] + np.tensordot(forces, responses, 1)
        for n in open_[np.argsort(change[open_])[::-1]]:
            if not sides[n]:
                child = sides.copy()
                child[tied[n]], sides[tied[n]] = -leaning[n], leaning[n]
                heapq.heappush(queue, (cost + change[n], next(order), child))


def _forces(root: Array, sides: Array, shortfalls: Array) -> Array:
    """At each meeting, the least that make up the shortfalls on the given sides: Lawson and Hanson's reduction."""
    forces, given = np.zeros(len(sides)), np.flatnonzero(sides)
    if len(given):
        matrix, target = np.vstack([root[given].T * sides[given], shortfalls[given]]), np.zeros(len(sides) + 1)
        target[-1] = 1.0
        shares = nnls(matrix, target, maxiter=100 * len(given))[0]
        forces[given] = sides[given] * shares / max(1 - shortfalls[given] @ shares, 1e-12)
    return forces


def _meetings(game: ScenarioGame, passing: Passing) -> tuple[Array, Array, Array, Array, Array]:
    """By how much each misses on the references, and must; how a unit force there moves all paths
    (meetings, steps + 1, agents, 2); how it changes the miss of each; and which must be on one side."""
    offsets, reference = passing.offsets(game.reference), game.reference
    when = length(offsets).argmin(axis=1)
    meet = np.flatnonzero((when > 0) & (when < game.rules.steps))
    when, each = when[meet], np.arange(len(meet))
    closing = offsets[meet, when + 1] - offsets[meet, when - 1]
    normals = np.column_stack([-closing[:, Y], closing[:, X]]) / np.maximum(length(closing), 1e-9)[:, None]
    pushes = passing.incidence[meet, : len(game.start), None] * normals[:, None]  # (meetings, agents, 2)

    forward, responses = direction(reference[..., HEADING]), np.zeros((len(meet), *reference.shape[:2], 2))
    for axis, spring in zip((forward, forward[..., ::-1] * [-1, 1]), _springs(game)):
        responses += (spring[:, when].transpose(1, 2, 0) * dot(pushes, axis[when])[:, None])[..., None] * axis
    compliance = np.einsum("pqai,qai->pq", responses[:, when], pushes)
    compliance[each, each] = (1 + GIVE) * compliance[each, each] + 1e-9
    return dot(normals, offsets[meet, when]), passing.margins[meet], responses, compliance, passing.tied[meet][:, meet]


def _springs(game: ScenarioGame) -> list[Array]:
    """Along and across the reference: how far a unit force at one time moves an agent at each, (agents, time, time)."""
    rules, weights = game.rules, game.weights.swapaxes(0, 1)
    period, speeds = rules.dt * rules.stride, np.maximum(game.reference[1:, :, SPEED].T, CRAWL)
    rate = (np.eye(rules.steps) - np.eye(rules.steps, k=-1)) / period
    state, effort = weights[..., STATE], weights[..., CONTROL] * rules.dt**2
    along = [state[..., X], state[..., SPEED], effort[..., 0]]
    across = [
        state[..., Y],
        *(weight / speeds**2 for weight in (state[..., HEADING], state[..., TURN], effort[..., 1])),
    ]
    derivatives = [np.eye(rules.steps), rate, rate @ rate, rate @ rate @ rate]
    springs = np.zeros((2, len(weights), rules.steps + 1, rules.steps + 1))
    for spring, axis in zip(springs, (along, across)):
        spring[:, 1:, 1:] = np.linalg.inv(sum(d.T @ (w[..., None] * d) for d, w in zip(derivatives, axis)))
    return list(springs)
