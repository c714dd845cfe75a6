"""What `demo` and `simulate` do with a run: show the belief as it goes, and sum it up."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from multinash_ros.report.text import belief_line, summary
from multinash_ros.run import Frame, Run

LINE_PERIOD = 1.0  # s, unless a decision comes sooner


def narrate(frames: Iterable[Frame]) -> list[Frame]:
    kept: list[Frame] = []
    shown = -LINE_PERIOD
    for frame in frames:
        decides = bool(kept) and frame.belief.sides != kept[-1].belief.sides
        kept.append(frame)
        time = frame.world.time - kept[0].world.time
        if decides or time - shown >= LINE_PERIOD - 0.01:
            print(belief_line(frame, time), flush=True)
            shown = time
    return kept


def conclude(run: Run, folder: Path, overwrite: bool) -> int:
    """The exit code: 0 if the robot arrived without contact."""
    from multinash_ros.report.figures import run_figure, save_figure

    print(f"\n{summary(run)}")
    save_figure(run_figure(run), folder / "run.png", overwrite)
    print(f"Picture: {folder / 'run.png'}")
    return int(run.arrival is None or any(meeting.contact for meeting in run.meetings))
