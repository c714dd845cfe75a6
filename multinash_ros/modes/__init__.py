"""Finding the game's equilibria. `find.py` holds the algorithm."""
