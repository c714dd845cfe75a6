import math

import casadi as ca
import numpy as np
import pytest
from small_games import STEPS, walker

from multinash_ros import Game, InputError


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"reference": np.zeros((21, 3))}, r"reference must have shape \(steps \+ 1, 2\), but has \(21, 3\)"),
        ({"reference": [[0, 0], [1]]}, "reference must be an array of numbers"),
        ({"reference": [[0, 0], [1, np.nan]]}, r"reference is not finite at \[1, 1\]"),
        ({"Q": [1, 1, 1]}, r"Q must have shape \(2,\) or \(2, 2\)"),
        ({"Q": ["1", "1"]}, "Q must be an array of numbers"),
        ({"Qf": [[1, 2], [2, 1]]}, "Qf must be positive semidefinite"),
        ({"Q": [1, -1e-12]}, "Q must be positive semidefinite"),
        ({"Q": [[1, 0], [0.5, 1]]}, "Q must be symmetric"),
        ({"R": [1, 0]}, "R must be positive definite"),
        ({"position": (0, 2)}, "position must list different rows from 0 to 1"),
        ({"dynamics": None}, "must be a function"),
        ({"dynamics": lambda x, u: x[0] + u[0]}, "dynamics returns 1 states, but start has 2"),
        ({"dynamics": lambda x, u: x + u[2]}, r"2 controls \(as in R\), failed"),
        ({"dynamics": lambda x, u: x + u if x[0] > 0 else x}, "cannot branch with `if`"),
        ({"dynamics": lambda x, u: [math.cos(x[0]), u[1]]}, "casadi's functions"),
        ({"dynamics": lambda x, u: x + u / (x[0] + 5)}, "dynamics gives nan at the start"),
        ({"constraints": lambda x, u: np.array([x[0], x[1]], dtype=float)}, "casadi's functions"),
        ({"constraints": lambda x, u: None}, "must return a vector of expressions"),
        ({"constraints": lambda x, u: x[0] < 3}, "is a comparison"),
    ],
)
def test_an_error_names_the_player_and_the_cause(changes, cause):
    with pytest.raises(InputError, match=f"player 'odd'.*{cause}"):
        Game([walker(), walker("odd", **changes)])


@pytest.mark.parametrize(
    ("players", "constraints", "cause"),
    [
        ([], None, "a list of one or more Players"),
        ([walker(), walker()], None, "2 players are named 'a'"),
        ([walker(), walker("b", reference=np.zeros((5, 2)))], None, f"'b': reference has 5 rows.*has {STEPS + 1}"),
        ([walker(str(n)) for n in range(13)], None, "13 players, and the limit is 12"),
        ([walker(reference=np.zeros((1002, 2)))], None, "1001 steps, and the limit is 1000"),
        (
            [walker(), walker("b")],
            lambda x, u: [-1, 1 - ca.sumsqr(x[0] - x[1])],
            r"'a' and 'b' breaks constraints\[1\]",
        ),
        ([walker(constraints=lambda x, u: -x[0])], None, r"start of 'a' breaks a.constraints\[0\], which is 5"),
        ([walker()], lambda x, u: x[0][0] - ca.SX.sym("wall"), "not their arguments.*wall"),
    ],
)
def test_a_game_that_cannot_be_played_is_refused(players, constraints, cause):
    with pytest.raises(InputError, match=cause):
        Game(players, constraints)


def test_a_player_keeps_floats_of_its_own():
    weights = np.array([1, 2])
    player = walker(Q=weights)
    weights[0] = 7
    assert player.Q.tolist() == [[1.0, 0.0], [0.0, 2.0]] and player.Q.dtype == float
