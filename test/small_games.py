"""Games that compile quickly, and whose modes can be told without a solver."""

import casadi as ca
import numpy as np

from multinash_ros import Game, Player

STEPS = 20


def walker(name="a", start=(-5, 0), goal=(5, 0), unit=1.0, **changes):
    """Its control is its step. `unit` is how many of its lengths make a metre."""
    reference = unit * np.linspace(start, goal, STEPS + 1)
    weights = {"Q": np.ones(2) / unit**2, "R": 4 * np.ones(2) / unit**2, "Qf": 10 * np.ones(2) / unit**2}
    given = {"dynamics": lambda x, u: x + u, "start": reference[0], "reference": reference} | weights
    return Player(name, **given | changes)


def swap(aside=0.0, unit=1.0):
    """Two walkers, whose lines are so far apart, keep 2 m between them."""
    players = [walker("a", unit=unit), walker("b", (5, aside), (-5, aside), unit)]
    return Game(players, lambda x, u: (2 * unit) ** 2 - ca.sumsqr(x[0] - x[1]))


def side(mode):
    """1 where a passes above b."""
    return int(np.sign(mode["a"].states[STEPS // 2, 1] - mode["b"].states[STEPS // 2, 1]))


def one_step():
    """From 0 toward 2, but not beyond 0.5: u² + (u - 2)² is 2.5 there, and falls by 2 for each metre of room."""
    return Game([Player("p", lambda x, u: x + u, [0], [[0], [2]], [1], [1], [1], (0,), lambda x, u: 4 * x - 2)])
