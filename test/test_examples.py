import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

pytestmark = pytest.mark.slow


def run(name, monkeypatch):
    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", lambda: plt.gcf().canvas.draw() or plt.close("all"))
    return runpy.run_path(Path(__file__).parents[1] / "examples" / f"{name}.py")


def test_the_car_merges_into_each_gap(monkeypatch):
    ends = [{name: one.states[-1] for name, one in mode.players.items()} for mode in run("merge", monkeypatch)["modes"]]
    assert sorted(sum(end[name][0] > end["ego"][0] for name in end) for end in ends) == [0, 1, 2]
    assert all(abs(end["ego"][1]) < 0.2 for end in ends)


def test_each_drone_flies_over_the_cable_or_under_it(monkeypatch):
    def is_over(flight):
        return flight.states[np.abs(flight.states[:, 0]).argmin(), 2] > 1.5

    assert len({(is_over(mode["east"]), is_over(mode["west"])) for mode in run("drones", monkeypatch)["modes"]}) == 4


def test_along_the_sweep_each_label_keeps_its_order_and_the_costs_cross_in_the_middle(monkeypatch):
    costs = run("sweep", monkeypatch)["costs"]
    assert list(costs) == ["A: van first", "B: bus first"]
    van, bus = (np.array(list(curve.values())) for curve in costs.values())
    assert (np.diff(van) > 0).all() and (np.diff(bus) < 0).all() and van[4] == pytest.approx(bus[4], rel=1e-4)
