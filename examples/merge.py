"""A car on a ramp joins two on a motorway: before both, between them, or behind both."""

import casadi as ca
import matplotlib.pyplot as plt
import numpy as np

from multinash_ros import Game, Player, find_modes

DT, STEPS = 0.25, 32
WHEELBASE, LANE, RAMP_END = 2.8, 3.6, 120.0  # m


def bicycle(state, control):
    _, _, heading, speed = ca.vertsplit(state)
    acceleration, steering = ca.vertsplit(control)
    turn = speed * ca.tan(steering) / WHEELBASE
    return state + DT * ca.vertcat(speed * ca.cos(heading), speed * ca.sin(heading), turn, acceleration)


def car(name, x, y, speed):
    """It would keep its speed in the lane at y = 0. From the ramp, it must be there before the ramp ends."""

    def limits(state, control):
        ramp = -y * (1 - ca.tanh((state[0] - RAMP_END) / 12)) / 2
        return [state[1] - 0.1, -state[1] - 0.1 - ramp, control[0] - 2.5, -control[0] - 4]

    reference = np.linspace([x, 0, 0, speed], [x + speed * DT * STEPS, 0, 0, speed], STEPS + 1)
    weights = {"Q": [0, 0.2, 10, 1], "R": [2, 300], "Qf": [0, 5, 100, 5]}
    return Player(name, bicycle, [x, y, 0, speed], reference, constraints=limits, **weights)


def apart(states, controls):
    """Each pair keeps out of an ellipse 10 m ahead and behind, and 2.5 m to either side."""
    offsets = [a - b for n, a in enumerate(states) for b in states[:n]]
    return [1 - (offset[0] / 10) ** 2 - (offset[1] / 2.5) ** 2 for offset in offsets]


game = Game([car("ego", 0, -LANE, 20), car("lead", 5, 0, 21), car("follower", -9, 0, 21)], constraints=apart)
modes = find_modes(game, max_modes=3)
for mode in modes:
    order = sorted(game.names, key=lambda name: -mode[name].states[-1, 0])
    print(f"{mode.label}: {', '.join(order)}; each pays {[round(mode[name].cost, 1) for name in order]}")

modes.plot()
plt.show()
