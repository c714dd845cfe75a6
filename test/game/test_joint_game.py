import casadi as ca
import numpy as np
import pytest
from small_games import STEPS, one_step, walker

from multinash_ros import Game, NoModeError, Player, find_modes
from multinash_ros.game import ipopt
from multinash_ros.game.newton import minimise
from multinash_ros.game.scaling import transcribed
from multinash_ros.game.solution import Start


def test_the_cost_and_the_multiplier_are_those_worked_out_by_hand():
    (mode,) = find_modes(one_step())
    assert mode["p"].states.ravel() == pytest.approx([0, 0.5], abs=1e-6)
    assert mode.cost == mode["p"].cost == pytest.approx(2.5, abs=1e-5)
    assert mode.active == {"p.constraints[0]": [1]}
    assert mode.multipliers["p.constraints[0]"] == pytest.approx([0, 2 / 4], abs=1e-4)


def test_full_weights_give_the_least_squares_solution():
    Q, R, start = np.array([[2, 1], [1, 3]]), np.array([[4, -1], [-1, 2]]), np.array([-4, 1])
    player = walker(Q=Q, R=R, Qf=5 * Q, start=start)
    sums = np.kron(np.tri(STEPS), np.eye(2))
    weights = np.kron(np.diag([1] * (STEPS - 1) + [5]), Q)
    wished = (player.reference[1:] - start).ravel()
    controls = np.linalg.solve(sums.T @ weights @ sums + np.kron(np.eye(STEPS), R), sums.T @ weights @ wished)
    misses, first = sums @ controls - wished, start - player.reference[0]
    (mode,) = find_modes(Game([player]))
    assert mode["a"].controls.ravel() == pytest.approx(controls, abs=1e-6)
    effort = controls @ np.kron(np.eye(STEPS), R) @ controls
    assert mode.cost == pytest.approx(first @ Q @ first + misses @ weights @ misses + effort)


def test_a_constraint_on_state_and_control_holds_at_the_first_step_and_the_last():
    (mode,) = find_modes(Game([walker(constraints=lambda x, u: x[0] + 30 * u[0] - 1)]))
    states, controls = mode["a"].states[:, 0], np.r_[mode["a"].controls[:, 0], 0]
    assert controls[0] == pytest.approx(6 / 30, abs=1e-5) and mode.active["a.constraints[0]"][0] == 0
    (mode,) = find_modes(Game([walker(constraints=lambda x, u: x[0] - u[0] / 2 - 1)]))
    assert mode["a"].states[-1, 0] == pytest.approx(1, abs=1e-5) and STEPS in mode.active["a.constraints[0]"]
    assert (states + 30 * controls).max() < 1 + 1e-6


def test_our_solver_and_stock_ipopt_agree_on_curved_dynamics_and_a_norm():
    boat = Player(
        "boat",
        lambda x, u: [x[0] + 0.5 * ca.cos(x[2]), x[1] + 0.5 * ca.sin(x[2]), x[2] + u],
        [0, 0, 0],
        np.tile([-2, 0, 0], (STEPS + 1, 1)),
        Q=[0, 0, 0],
        R=[1],
        Qf=[10, 10, 0],
        constraints=lambda x, u: ca.norm_2(u) - 0.4,
    )
    modes = find_modes(Game([boat]))
    assert sorted(np.sign(mode["boat"].states[-1, 2]) for mode in modes[:2]) == [-1, 1]  # by the dynamics alone
    game, variables = modes[0].transcribed()
    ours, theirs = minimise(game, Start(variables + 0.05), 1e-5), ipopt.solve(game, Start(variables + 0.05))
    assert ours.converged and theirs.converged and ours.variables == pytest.approx(theirs.variables, abs=1e-3)


def test_games_that_differ_only_in_numbers_share_their_kernels():
    first, second = Game([walker()]), Game([walker(start=(1, 2), reference=np.zeros((9, 2)), Q=[3, 0])])
    assert transcribed(first).stage is transcribed(second).stage


def test_with_no_mode_the_error_names_a_constraint():
    with pytest.raises(NoModeError, match=r"cannot all hold.*a\.constraints\[[01]\]"):
        find_modes(Game([walker(constraints=lambda x, u: [1 - u[0], x[0]])]))
