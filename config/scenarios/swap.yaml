# The paper's first scene: two agents swap places. It has 2 modes.
version: 1
duration: 10.0
dt: 0.1
clearance: 3.0
agents:
  robot:
    model: unicycle
    start: [-10, 0]
    goal: [10, 0]
  human:
    model: unicycle
    start: [10, 0]
    goal: [-10, 0]
