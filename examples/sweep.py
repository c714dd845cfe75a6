"""Who goes first at a junction, as one vehicle starts further and further back? Each mode keeps its label."""

import matplotlib.pyplot as plt
import numpy as np

from multinash_ros import Game, Player, find_modes

DT, STEPS, SPEED = 0.2, 40, 5.0


def vehicle(name, distance):
    """On a fixed path: its place past the crossing and its speed; its acceleration."""
    reference = np.linspace([-distance, SPEED], [SPEED * DT * STEPS - distance, SPEED], STEPS + 1)
    return Player(
        name,
        dynamics=lambda x, u: [x[0] + DT * x[1], x[1] + DT * u],
        start=reference[0],
        reference=reference,
        Q=[0, 1],
        R=[2],
        Qf=[0, 5],
        position=(0,),
        constraints=lambda x, u: [u - 2, -u - 4, -x[1]],
    )


def crossing(states, controls):
    return 5**2 - states[0][0] ** 2 - states[1][0] ** 2


modes, costs = [], {}
for distance in np.linspace(16, 24, 9):
    game = Game([vehicle("bus", 20), vehicle("van", distance)], constraints=crossing)
    modes = find_modes(game, guesses=modes)
    for mode in modes:
        first = max(game.names, key=lambda name: mode[name].states[STEPS // 2, 0])
        costs.setdefault(f"{mode.label}: {first} first", {})[distance] = mode.cost
    print(f"van at {distance:g} m: {modes}")

for label, curve in costs.items():
    plt.plot(list(curve), list(curve.values()), "o-", label=label)
plt.gca().set(xlabel="the van's distance (m)", ylabel="potential")
plt.legend()
plt.show()
