"""Guides: rough joint paths that steer particles toward the passing classes that are still missing."""

from __future__ import annotations

import casadi as ca
import numpy as np

from multinash_ros.basics.arrays import HEADING, POSITION, SPEED, Array, direction, length, sample, wrap
from multinash_ros.basics.kernel import Kernel, stocked, symbols
from multinash_ros.encounter.game import ScenarioGame, as_moves
from multinash_ros.encounter.references import states_along
from multinash_ros.encounter.rules import STATE


def propose(game: ScenarioGame, known: list[Array], count: int, rng: np.random.Generator) -> Array:
    """Variations (count, steps + 1, agents, 5) of the reference and of known (steps + 1, agents, 5) states."""
    parents = np.array([game.reference, *known])[..., POSITION]
    paths = parents[rng.integers(len(parents), size=count)]
    chosen = rng.random(count) < 0.4
    paths[chosen] = _retimed(paths[chosen], rng)
    for share in (1.0, 0.5, 0.25):
        chosen = rng.random(count) < share
        paths[chosen] = _dodged(game, paths[chosen], rng)
    paths[-1] = parents[0]
    return along(game, paths)


def along(game: ScenarioGame, paths: Array) -> Array:
    """Guides (n, steps + 1, agents, 5) near (n, steps + 1, agents, 2) paths."""
    wished = game.reference[..., HEADING]
    states = states_along(_separated(game, paths), game.rules.dt * game.rules.stride, wished[0])
    # Where a reference rests, a guide's small steps would wind the heading up, and no solver unwinds a whole turn.
    states[..., HEADING] = wished + wrap(states[..., HEADING] - wished) * (game.reference[..., SPEED] > 0)
    return states


def staggered(reference: Array, lag: float) -> Array:
    """At half-time the agents are in turn ahead of their (time, agents, 5) states and behind, by a share of all."""
    now = np.arange(len(reference))
    lead = lag * now[-1] * np.sin(np.pi * now / now[-1]) ** 2
    return np.stack([sample(states, now + (-1) ** n * lead) for n, states in enumerate(reference.swapaxes(0, 1))], 1)


def halted(guides: Array, dt: float, rng: np.random.Generator) -> Array:
    """The same, but one agent of each stops for good at some time: all that is left where the way is shut."""
    count, times, agents = guides.shape[:3]
    last = np.where(
        np.arange(agents) == rng.integers(agents, size=(count, 1)), rng.integers(times, size=(count, 1)), times
    )
    index = np.minimum(np.arange(times)[:, None], last[:, None])[..., None]
    return states_along(np.take_along_axis(guides[..., POSITION], index, axis=1), dt, guides[0, 0, :, HEADING])


def appraise(game: ScenarioGame, guides: Array) -> tuple[Array, Array]:
    """Each guide's potential (n,), and the price (n,) of what it still breaks. Their sum estimates its mode's cost."""
    moves = as_moves(guides)
    potential, overlaps = game.potential(moves), np.minimum(game.gaps(moves), 0)
    stiffness = game.weights[0, :, STATE][:, POSITION].mean()
    potential[game.cut_by(guides)] = np.inf
    speeding = np.maximum(guides[..., SPEED] - [model.max_speed for model in game.rules.models], 0)
    return potential, 20 * stiffness * ((overlaps**2).sum(axis=(1, 2)) + (speeding**2).sum(axis=(1, 2)))


def _dodged(game: ScenarioGame, paths: Array, rng: np.random.Generator) -> Array:
    """One agent of each joint path swerves to a random side of an agent or an obstacle."""
    count, times, agents = paths.shape[:3]
    each, mover = np.arange(count), rng.integers(agents, size=count)
    spots = game.rooms[0].obstacles
    fixed = np.broadcast_to(np.reshape([spot.center for spot in spots], (-1, 2)), (count, times, len(spots), 2))
    margins = np.array([spot.radius for spot in spots]) + np.array([m.radius for m in game.rules.models])[mover, None]
    margins = np.concatenate([np.full((count, agents), game.rules.clearance), margins], axis=1)

    # Near things are picked more often: dodging a far one is dear.
    offsets = np.concatenate([paths, fixed], axis=2) - paths[each, :, mover][:, :, None]
    distances = length(offsets[:, 1:-1])
    odds = rng.exponential(size=margins.shape) / (distances.min(axis=1) + margins) ** 2
    odds[each, mover] = -1
    other = odds.argmax(axis=1)
    when = distances[each, :, other].argmin(axis=1) + 1

    closing = offsets[each, when + 1, other] - offsets[each, when - 1, other]
    angle = np.arctan2(closing[:, 1], closing[:, 0]) + rng.choice([-0.5, 0.5], count) * np.pi
    aside = (
        direction(angle + rng.normal(0, 0.3, count)) * (margins[each, other] * rng.uniform(0.8, 1.3, count))[:, None]
    )
    swerve = _bump(times, when, rng)[..., None] * (offsets[each, when, other] + aside)[:, None]

    # Two agents share a swerve.
    shared = other < agents
    own = np.where(shared & (other != mover), rng.uniform(0.1, 0.9, count), 1.0)[:, None, None]
    paths[each, :, mover] += own * swerve
    paths[each[shared], :, other[shared]] -= ((1 - own) * swerve)[shared]
    return paths


def _separated(game: ScenarioGame, paths: Array) -> Array:
    """Pushed straight away from things and from each other, which keeps the class and makes it plain."""
    rules, later = game.rules, paths[:, 1:]
    for n, (room, model) in enumerate(zip(game.rooms, rules.models)):
        for _ in range(min(len(room.features), 2)):
            distances, ways = room.surroundings(later[:, :, n])
            later[:, :, n] += np.maximum(model.radius - distances, 0)[..., None] * ways
    for i, j in rules.pairs:
        pair = [later[:, :, i], later[:, :, j]]
        _parting().bind([*pair, np.array([rules.clearance])], pair)()
    return paths


@stocked()
def _parting() -> Kernel:
    first, second, clearance = arguments = symbols(2, 2, 1)
    push = (first - second) / 2 * ca.fmax(clearance / (ca.norm_2(first - second) + 1e-9) - 1, 0)
    return Kernel(arguments, [first + push, second - push])


def _retimed(paths: Array, rng: np.random.Generator) -> Array:
    """Every agent keeps its path but hurries or hangs back."""
    count, times, agents = paths.shape[:3]
    now = np.arange(times)[:, None]
    peak = rng.uniform(0.3, 0.7, count) * (times - 1)
    lead = _bump(times, peak, rng)[..., None] * rng.laplace(0, 0.1 * times, (count, 1, agents))
    index = np.maximum.accumulate(np.clip(now + lead, 0, times - 1), axis=1)[..., None]
    below = np.minimum(index.astype(int), times - 2)
    before, after = (np.take_along_axis(paths, below + n, axis=1) for n in (0, 1))
    return before + (index - below) * (after - before)


def _bump(times: int, peak: Array, rng: np.random.Generator) -> Array:
    """cos² bumps (n, times) of random width that are 1 at `peak` and 0 at both ends."""
    peak, width = peak[:, None], rng.uniform(0.2, 0.6, (len(peak), 1)) * times
    offset = np.arange(times) - peak
    reach = np.minimum(width, np.where(offset < 0, peak, times - 1 - peak))
    return np.cos(np.pi / 2 * np.clip(offset / reach, -1, 1)) ** 2
