"""MultiNash-PF: filter, cluster, refine. A homotopy search steers each round toward the missing modes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from multinash_ros.basics.arrays import Array
from multinash_ros.basics.settings import Settings, setting
from multinash_ros.game import ipopt
from multinash_ros.game.solution import Solution, Start
from multinash_ros.game.transcription import Transcription
from multinash_ros.modes.cluster import cluster
from multinash_ros.modes.homotopy import Classes, HomotopySearch, K
from multinash_ros.modes.particle_filter import run_filter

ROUNDS = 16  # of the filter, at most
COARSE_ERROR = 0.03  # by which a mode may be cheaper than its coarse solution


@dataclass(frozen=True)
class ModeSettings(Settings):
    max_modes: int = setting(8, "How many of the cheapest modes to keep.", within=(1, 64))
    particles: int = setting(50, "The most particles in one run of the filter.", within=(2, 500))
    search: str = setting(
        "steered",
        "`published` runs the paper's filter once, and IPOPT from each cluster. `unfiltered` leaves the filter out. "
        "`none` solves only the guesses and the restarts, or else from the references.",
        choices=("steered", "published", "unfiltered", "none"),
    )
    restarts: int = setting(0, "Solves from random starts, which are added to the search.", within=(0, 2000))


def explore(search: HomotopySearch, settings: ModeSettings, rounds: int = ROUNDS) -> None:
    """Leaves the search with a solution for each cluster of particles that is worth a solve."""
    game = search.refiner.game
    coarse = search.refiner.coarse
    if settings.search == "published":
        for start in warm_starts(search, game, np.repeat(game.references()[None], settings.particles, axis=0), None):
            solution = game.solve(Start(start), ipopt.solve)
            search.iterations.append(solution.iterations)
            search.keep(solution)
    steered = settings.search in ("steered", "unfiltered")
    for _ in range(rounds if steered else 0):
        if not len(starts := search.next_proposals(settings.particles)):
            break
        if settings.search == "steered":
            starts = warm_starts(search, coarse, starts, search.classes)
        for start in filter(search.is_open, starts):
            search.solve(start)
    for _ in range(settings.restarts + steered * search.restarts):
        search.solve(coarse.perturbed(1, search.rng)[0])
    if not search.iterations:
        search.solve(coarse.references())
    if steered or settings.restarts:
        search.polish()


def warm_starts(search: HomotopySearch, game: Transcription, proposals: Array, classes: Classes | None) -> Array:
    """Run the filter, cluster its particles, and give each cluster's mean, the likeliest first."""
    particles, log_likelihoods = run_filter(game, proposals, search.rng)
    sound = ~game.is_hopeless(particles)
    particles = particles[sound]
    log_likelihoods = log_likelihoods[sound]
    kinds = classes.of_particles(particles) if classes else np.zeros((len(particles), 0))
    clusters = cluster(game.positions(particles), kinds, radius=game.length_scale)
    clusters.sort(key=lambda members: -log_likelihoods[members].max())
    search.clusters += [(game, particles[members]) for members in clusters]
    return np.array([particles[members].mean(axis=0) for members in clusters])


def certified(
    search: HomotopySearch[K], candidates: list[Solution], settings: ModeSettings, by_ipopt: bool = True
) -> dict[K, Solution]:
    """The cheapest mode of each of the cheapest classes. Always the most promising candidate is refined next."""
    refiner = search.refiner
    published = settings.search == "published"
    found: dict[K, Solution] = {}
    # Each with whether it is exact, as IPOPT's own solutions are.
    queue = [
        (one, published and one.is_equilibrium and one.variables.shape == refiner.game.shape) for one in candidates
    ]
    while queue and len(found) < search.wanted:
        queue.sort(key=lambda entry: -entry[0].potential * (1 if entry[1] else 1 - COARSE_ERROR))
        solution, exact = queue.pop()
        if not exact and len(candidates) > search.wanted and refiner.can_halve(solution):
            queue += [(better, False)] if np.isfinite((better := refiner.halved(solution)).potential) else []
        elif not exact:
            queue += [(better, True)] if (better := refiner.exact(solution)).is_equilibrium else []
        elif (kind := search.classes.of(solution.variables)) not in found:
            solution = ipopt.confirm(refiner.game, solution) if by_ipopt and not published else solution
            found |= {kind: solution} if solution.is_equilibrium else {}
    return found
