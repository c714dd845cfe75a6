# Every key of version 1.
version: 1
duration: 2.0
dt: 0.2
clearance: 0.8
agents:
  tb:
    model: turtlebot4
    start: [0, 0]
    goal: [0.5, 0]
    waypoints: [[0.25, 0]]
    heading: 0.1
    speed: 0.25
    radius: 0.18
    max_speed: 0.46
    weights: [40, 10, 5, 5, 2]
    effort: [8, 3]
  ann: {model: person, start: [2, 1.2], goal: [-1, 1.2], optional: true}
obstacles:
  - {center: [0, -1], radius: 0.3}
walls:
  - {from: [-2, 2.5], to: [3, 2.5]}
arena: [[-2, -2], [2, -2], [2, 2], [-2, 2]]
