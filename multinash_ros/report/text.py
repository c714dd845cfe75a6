"""Tables and summaries for a terminal."""

from __future__ import annotations

from collections.abc import Sequence

from multinash_ros.modes.mode import SIDE_NAMES
from multinash_ros.run import Frame, Run

BAR = 20  # characters


def table(header: Sequence[str], rows: Sequence[Sequence[str]], text_columns: int = 1) -> str:
    """The first `text_columns` are set flush left, and the numbers after them flush right."""
    widths = [max(map(len, column)) for column in zip(header, *rows)]
    return "\n".join(
        "  ".join(c.ljust(w) if n < text_columns else c.rjust(w) for n, (c, w) in enumerate(zip(row, widths))).rstrip()
        for row in (header, *rows)
    )


def belief_line(frame: Frame, time: float) -> str:
    parts = []
    for person, right in frame.belief.right.items():
        mark = round(right * BAR)
        side = SIDE_NAMES.get(frame.belief.sides.get(person, 0), "undecided")
        parts.append(f"{person}: left [{'-' * mark}o{'-' * (BAR - mark)}] right {right:4.0%}  {side:9}")
    return f"{time:5.1f} s  {'  '.join(parts)}  {frame.command.linear:.2f} m/s  {frame.command.reason}".rstrip()


def summary(run: Run) -> str:
    lines = []
    for meeting in run.meetings:
        keeping = f"both keeping {meeting.side}"
        decided = "never decided" if meeting.decided_at is None else f"decided at {meeting.decided_at:.1f} s"
        distance = f"least distance {meeting.least_distance:.2f} m at {meeting.closest_at:.1f} s"
        lines.append(f"Passed {meeting.person}, {keeping}: {decided}, {distance}{': CONTACT' * meeting.contact}.")
    if run.arrival is None:
        reason = run.frames[-1].command.reason
        lines.append(f"Did not arrive within {run.times[-1]:.1f} s{f': {reason}' * bool(reason)}.")
    else:
        lines.append(f"Arrived after {run.arrival:.1f} s.")
    return "\n".join(lines)
