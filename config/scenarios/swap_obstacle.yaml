# The paper's second scene: the swap around an obstacle. It has 6 cheap modes and 2 dear ones.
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
obstacles:
  - center: [0, 0]
    radius: 4.0
