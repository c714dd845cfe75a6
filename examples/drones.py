"""Two drones swap places past a cable. The plots show the stages of the search."""

import casadi as ca
import matplotlib.pyplot as plt
import numpy as np

from multinash_ros import Game, Player, find_modes

DT, STEPS = 0.2, 30
CABLE_HEIGHT = 1.5  # m; it runs along y
DOWNWASH = np.array([0.6, 0.6, 1.8])  # m, the half axes of what one drone must keep out of around the other


def dynamics(state, acceleration):
    return state + DT * ca.vertcat(state[3:] + DT / 2 * acceleration, acceleration)


def limits(state, acceleration):
    return [ca.sumsqr(acceleration) - 4**2, 0.4**2 - state[0] ** 2 - (state[2] - CABLE_HEIGHT) ** 2]


def drone(name, start, goal):
    """It starts at rest, and cares only for where it ends and for what that costs."""
    reference = np.tile([*goal, 0, 0, 0], (STEPS + 1, 1))
    weights = {"Q": [0] * 6, "R": [1] * 3, "Qf": [100] * 6}
    return Player(name, dynamics, [*start, 0, 0, 0], reference, position=(0, 1, 2), constraints=limits, **weights)


game = Game(
    [drone("east", (-3, 0, 1.6), (3, 0.1, 1.5)), drone("west", (3, 0, 1.4), (-3, 0, 1.6))],
    constraints=lambda states, _: 1 - ca.sumsqr((states[0] - states[1])[:3] / DOWNWASH),
)
modes = find_modes(game)
print(modes)
print("Active in the cheapest:", modes[0].active)

figure = plt.figure(figsize=(15, 4), constrained_layout=True)
for column, stage in enumerate(["particles", "clusters", "modes"], 1):
    modes.plot(figure.add_subplot(1, 3, column, projection="3d"), stage)
plt.show()
