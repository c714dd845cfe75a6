# Head-on in a corridor that is 2.2 m wide.
version: 1
duration: 10.0
dt: 0.1
clearance: 0.8
agents:
  robot: {model: turtlebot4, start: [-1.5, 0], goal: [1.5, 0]}
  human: {model: person, start: [5.5, 0], goal: [-3.5, 0]}
walls:
  - {from: [-4.5, 1.1], to: [6.5, 1.1]}
  - {from: [-4.5, -1.1], to: [6.5, -1.1]}
