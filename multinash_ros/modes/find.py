"""MultiNash-PF: filter, cluster, refine. Passing classes steer each round toward the modes that are still missing."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from multinash_ros.arrays import Array, Point
from multinash_ros.game import ipopt
from multinash_ros.game.game import Game
from multinash_ros.game.newton import Solution
from multinash_ros.game.rules import CONTROL
from multinash_ros.modes.blocking import no_mode
from multinash_ros.modes.cluster import cluster
from multinash_ros.modes.mode import Mode, Modes
from multinash_ros.modes.particle_filter import run_filter
from multinash_ros.modes.passing import Passing, PassingClass
from multinash_ros.modes.refine import certify, coarse_grid, is_mode, sketch
from multinash_ros.modes.steering import Steering
from multinash_ros.scenario import Scenario
from multinash_ros.settings import Settings, setting

SKETCH_ERROR = 0.03  # how much cheaper than its sketch a mode may turn out, as a share


@dataclass(frozen=True)
class ModeSettings(Settings):
    max_modes: int = setting(8, "How many of the cheapest modes to keep.", within=(1, 64))
    particles: int = setting(50, "The most particles in one run of the filter.", within=(2, 500))
    search: str = setting(
        "steered",
        "`published` runs the paper's filter once, and IPOPT from each cluster.",
        choices=("steered", "published"),
    )


def find_modes(scenario: Scenario, seed: int = 0, **settings: Any) -> Modes:
    """The scenario's equilibria, one for each passing class, cheapest first."""
    return search(scenario, Game.of(scenario), ModeSettings.of(settings), seed)


def search(scenario: Scenario, game: Game, settings: ModeSettings, seed: int, goal: Point | None = None) -> Modes:
    """The modes of a game among the scenario's agents, in which the robot may have another `goal`."""
    rng, passing, wanted = np.random.default_rng(seed), Passing(game), settings.max_modes
    explore = steered if settings.search == "steered" else as_published
    sketches = sorted(explore(game, passing, settings, rng), key=lambda rough: rough.potential)

    found: dict[PassingClass, Solution] = {}
    failed, more = [], False
    for rough in sketches:
        costs = sorted(solution.potential for solution in found.values())
        if more := len(costs) >= wanted and (1 - SKETCH_ERROR) * rough.potential > costs[wanted - 1]:
            break
        solution = certify(game, rough, rng)
        kind = passing.of(solution.moves)
        if not is_mode(solution):
            failed.append(solution)
        elif kind not in found or solution.potential < found[kind].potential:
            found[kind] = solution
    if not found:
        raise no_mode(game, failed)

    kinds = sorted(found, key=lambda kind: found[kind].potential)[:wanted]
    modes = tuple(
        Mode(label, found[kind].potential, game.states(found[kind].moves), found[kind].moves[..., CONTROL])
        for kind, label in zip(kinds, passing.labels(kinds))
    )
    return Modes(scenario, modes, goal or scenario.robot.route[-1], more or len(found) > wanted)


def steered(game: Game, passing: Passing, settings: ModeSettings, rng: np.random.Generator) -> list[Solution]:
    """A rough solution for each promising class, on a coarse grid."""
    coarse = coarse_grid(game)
    steering = Steering(coarse, passing, settings.max_modes, settings.particles, rng)
    while len(guides := steering.next_guides()):
        particles, log_likelihoods = run_filter(coarse, guides, rng)
        kinds = passing.classes(coarse.states(particles))
        for warm_start in cluster_means(coarse, particles, log_likelihoods, kinds):
            if steering.is_open(passing.of(warm_start)):
                steering.record(sketch(coarse, warm_start))
    return steering.sketches


def as_published(game: Game, passing: Passing, settings: ModeSettings, rng: np.random.Generator) -> list[Solution]:
    guides = np.broadcast_to(game.reference, (settings.particles, *game.reference.shape))
    particles, log_likelihoods = run_filter(game, guides, rng)
    no_kinds = np.zeros((len(particles), 0))
    return [ipopt.solve(game, mean) for mean in cluster_means(game, particles, log_likelihoods, no_kinds)]


def cluster_means(game: Game, particles: Array, log_likelihoods: Array, kinds: Array) -> Iterator[Array]:
    """The mean of each cluster, the likeliest first."""
    clusters = cluster(game.states(particles), kinds, radius=game.rules.clearance)
    for members in sorted(clusters, key=lambda members: -log_likelihoods[members].max()):
        yield particles[members].mean(axis=0)
