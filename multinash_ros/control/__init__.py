"""From a belief to a command: the game MPC, and the safety stage that has the last word."""
