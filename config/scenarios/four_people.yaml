# Two people come toward the robot, one crosses, and one overtakes.
version: 1
duration: 10.0
dt: 0.1
clearance: 0.8
agents:
  robot: {model: turtlebot4, start: [-2, 0], goal: [2, 0]}
  first: {model: person, start: [5, 0.2], goal: [-5, 0.2]}
  second: {model: person, start: [7, -1.3], goal: [-5, -1.3], speed: 1.1}
  crossing: {model: person, start: [0.3, -9], goal: [0.3, 5], speed: 1.0}
  overtaking: {model: person, start: [-12, 1.2], goal: [5, 1.2], speed: 1.1}
