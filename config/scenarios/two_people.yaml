# Two people come toward the robot, one after the other.
version: 1
duration: 10.0
dt: 0.1
clearance: 0.8
agents:
  robot: {model: turtlebot4, start: [-2, 0], goal: [2, 0]}
  first: {model: person, start: [5, 0.2], goal: [-5, 0.2]}
  second: {model: person, start: [10, -0.3], goal: [-4, -0.3], speed: 1.0}
