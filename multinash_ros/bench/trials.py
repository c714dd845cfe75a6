"""The paper's trials on the robot, in simulation: a person walks at it, and yields to a random side."""

from __future__ import annotations

from itertools import product

import numpy as np
from tqdm import tqdm

from multinash_ros.bench import people
from multinash_ros.bench.rivals import OURS, PAPER
from multinash_ros.report.sheets import Row


def measure(runs: int) -> list[Row]:
    """Both methods meet the same people."""
    sides = np.random.default_rng(0).choice(["right", "left"], runs).tolist()
    rows = []
    for method, (number, side) in tqdm(list(product((PAPER, OURS), enumerate(sides, 1))), unit="trial"):
        outcome = people.trial(method, "head_on", side, seed=number)
        succeeded = outcome.side == side and not outcome.contact and bool(np.isfinite(outcome.lost[0]))
        rows.append(
            {"method": method, "trial": number, "person keeps": side, "they pass": outcome.side}
            | {"succeeded": succeeded, "least m": outcome.least_distance, "robot loses s": outcome.lost[0]}
        )
    return rows


def summary(rows: list[Row]) -> list[Row]:
    groups = {method: [row for row in rows if row["method"] == method] for method in (PAPER, OURS)}
    return [
        {
            "method": method,
            "succeeded": f"{sum(row['succeeded'] for row in group)}/{len(group)}",
            "least m": min(row["least m"] for row in group),
            "robot loses s (median)": np.median([row["robot loses s"] for row in group]),
        }
        for method, group in groups.items()
    ]
