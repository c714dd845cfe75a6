"""Find the equilibria of a trajectory game, infer which one a person is playing, and drive a robot along it.

The public surface is what docs/reference.md lists. All else is private and may change.
"""

from multinash_ros.api import find_modes, load_modes, save_modes
from multinash_ros.basics.errors import InputError, NoModeError
from multinash_ros.game.game import Game
from multinash_ros.game.player import Player
from multinash_ros.navigator import Navigator
from multinash_ros.scenario.file import load_scenario
from multinash_ros.scenario.models import Model

__all__ = [
    "Game",
    "InputError",
    "Model",
    "Navigator",
    "NoModeError",
    "Player",
    "find_modes",
    "load_modes",
    "load_scenario",
    "save_modes",
]
