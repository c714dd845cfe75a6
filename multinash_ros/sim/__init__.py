"""A simulated lab: the robot's base, people, and the closed loop."""
