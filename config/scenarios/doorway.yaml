# Both want through a door that is 0.9 m wide, so one must go first.
version: 1
duration: 12.0
dt: 0.1
clearance: 0.8
agents:
  robot: {model: turtlebot4, start: [-1.6, 0], goal: [1.2, 0]}
  human: {model: person, start: [4.5, 0], goal: [-6.3, 0]}
walls:
  - {from: [0, 0.45], to: [0, 12]}
  - {from: [0, -0.45], to: [0, -12]}
arena: [[-3, -2], [3, -2], [3, 2], [-3, 2]]
