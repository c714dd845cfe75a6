# A person comes up from behind.
version: 1
duration: 10.0
dt: 0.1
clearance: 0.8
agents:
  robot: {model: turtlebot4, start: [-1.5, 0], goal: [1.5, 0]}
  human: {model: person, start: [-6, 0], goal: [4, 0]}
