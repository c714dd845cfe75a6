"""A constrained potential game: players with costs of their own, coupled only by shared constraints."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import casadi as ca
import numpy as np

from multinash_ros.basics.errors import InputError
from multinash_ros.game.player import Player
from multinash_ros.game.tracing import traced

LIMITS = {"players": 12, "states": 100, "controls": 50, "steps": 1000, "constraints": 500}  # of all players together
START_TOLERANCE = 1e-6  # by which a start may break a constraint, as the state of an earlier solution does


class Game:
    """`constraints` takes a list of the players' states and one of their controls, and must not be positive."""

    def __init__(self, players: Sequence[Player], constraints: Callable[[Any, Any], Any] | None = None) -> None:
        self.players = _checked(players)
        self.names = tuple(player.name for player in self.players)
        self.steps = len(self.players[0].reference) - 1
        states = [ca.SX.sym("x", len(player.start)) for player in self.players]
        controls = [ca.SX.sym("u", len(player.R)) for player in self.players]
        joint = [ca.vertcat(*states), ca.vertcat(*controls)]

        # Each function gets copies, because a CasADi matrix can be assigned to.
        following = [_dynamics(player, ca.SX(x), ca.SX(u)) for player, x, u in zip(self.players, states, controls)]
        rows = {}
        if constraints is not None:
            copies = [[ca.SX(symbol) for symbol in symbols] for symbols in (states, controls)]
            rows["constraints"] = _constraints(constraints, copies, "the game's constraints")
        for player, x, u in zip(self.players, states, controls):
            if player.constraints is not None:
                what = f"player {player.name!r}: constraints"
                rows[f"{player.name}.constraints"] = _constraints(player.constraints, [ca.SX(x), ca.SX(u)], what)
        self.constraint_names = tuple(f"{name}[{n}]" for name, own in rows.items() for n in range(own.numel()))
        _limit("constraints", len(self.constraint_names))
        results = [ca.vertcat(*following), ca.vertcat(ca.SX(0, 1), *rows.values())]
        self.formulas = ca.Function("formulas", joint, results, {"allow_free": True})  # (x, u) -> next x, constraints
        if self.formulas.has_free():
            raise InputError(
                f"the game's functions use symbols that are not their arguments: {self.formulas.get_free()}"
            )
        self._check_start()

    def __repr__(self) -> str:
        return f"Game({', '.join(self.names)}; {self.steps} steps, {len(self.constraint_names)} constraints)"

    def _check_start(self) -> None:
        start = np.concatenate([player.start for player in self.players])
        following, values = (result.full().ravel() for result in self.formulas(start, 0))
        owners = [player.name for player in self.players for _ in player.start]
        for row in np.flatnonzero(~np.isfinite(following)):
            raise InputError(f"player {owners[row]!r}: dynamics gives {following[row]} at the start, with no control")
        controlled = set(self.formulas.jac_sparsity(1, 1).row())
        for row in np.flatnonzero(~(values <= START_TOLERANCE)):
            if row not in controlled:
                involved = self.formulas.jac_sparsity(1, 0)
                names = dict.fromkeys(owners[j] for i, j in zip(*involved.get_triplet()) if i == row)
                who = " and ".join(map(repr, names)) or "the game"
                raise InputError(f"the start of {who} breaks {self.constraint_names[row]}, which is {values[row]:.3g}")


def _checked(players: Sequence[Player]) -> tuple[Player, ...]:
    if not isinstance(players, (list, tuple)) or not players or not all(isinstance(one, Player) for one in players):
        raise InputError(f"a game takes a list of one or more Players, but got {players!r:.80}")
    name, count = Counter(player.name for player in players).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} players are named {name!r}")
    first = players[0]
    for player in players:
        if len(player.reference) != len(first.reference):
            raise InputError(
                f"player {player.name!r}: reference has {len(player.reference)} rows, "
                f"but that of {first.name!r} has {len(first.reference)}"
            )
    _limit("players", len(players))
    _limit("states", sum(len(player.start) for player in players))
    _limit("controls", sum(len(player.R) for player in players))
    _limit("steps", len(first.reference) - 1)
    return tuple(players)


def _limit(what: str, count: int) -> None:
    if count > LIMITS[what]:
        raise InputError(f"the game has {count} {what}, and the limit is {LIMITS[what]}")


def _constraints(function: Callable[[Any, Any], Any], arguments: list[Any], what: str) -> ca.SX:
    rows = traced(function, arguments, what)
    for n in range(rows.numel()):
        if rows[n].op() in (ca.OP_LT, ca.OP_LE, ca.OP_EQ):
            raise InputError(f"{what}[{n}] is a comparison; for a <= b, return a - b")
    return rows


def _dynamics(player: Player, state: ca.SX, control: ca.SX) -> ca.SX:
    sizes = f"{state.numel()} states (as in start) and {control.numel()} controls (as in R)"
    following = traced(player.dynamics, [state, control], f"player {player.name!r}: dynamics, given {sizes},")
    if following.numel() != len(player.start):
        raise InputError(
            f"player {player.name!r}: dynamics returns {following.numel()} states, but start has {len(player.start)}"
        )
    return following
