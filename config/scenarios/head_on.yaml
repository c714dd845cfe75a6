# A TurtleBot 4 and a person walk straight at each other.
version: 1
duration: 10.0
dt: 0.1
clearance: 0.8
agents:
  robot: {model: turtlebot4, start: [-1.5, 0], goal: [1.5, 0]}
  human: {model: person, start: [5.5, 0], goal: [-3.5, 0]}
