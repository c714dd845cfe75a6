"""The potential game, stated once, and the solvers that find its minimisers."""
