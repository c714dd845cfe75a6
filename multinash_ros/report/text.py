"""Tables and summaries for a terminal."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from multinash_ros.basics.arrays import arc_lengths
from multinash_ros.control.frame import Frame
from multinash_ros.recordings.notices import listing, printable
from multinash_ros.replay.metrics import measure
from multinash_ros.replay.run import TURNS, Meeting, Run
from multinash_ros.replay.strangers import called
from multinash_ros.report.stance import Stance

BAR = 20  # characters for all people together


def table(header: Sequence[str], rows: Sequence[Sequence[str]], text_columns: int = 1) -> str:
    """The first `text_columns` are set flush left, and the numbers after them flush right."""
    lines = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines)]
    return "\n".join(
        "  ".join(c.ljust(w) if n < text_columns else c.rjust(w) for n, (c, w) in enumerate(zip(row, widths))).rstrip()
        for row in lines
    )


def table_of(rows: Sequence[Mapping[str, Any]]) -> str:
    """Rows with the same keys. Fractions get three digits."""

    def cell(value: Any) -> str:
        if isinstance(value, float):
            return f"{value:.3g}" if abs(value) < 100 else f"{value:.0f}"
        return "-" if value is None else str(value)

    words = max((n for n, value in enumerate(rows[0].values(), 1) if isinstance(value, str)), default=0)
    return table(list(rows[0]), [[cell(value) for value in row.values()] for row in rows], words)


def belief_line(frame: Frame, time: float) -> str:
    """A robot that is alone has no beliefs, and tells how much of its route is left."""
    parts, people = [], [name for name in frame.world.scenario.names if name in frame.belief.right]
    for person in people:
        stance, bar = Stance.toward(person, frame.belief), BAR // len(people)
        mark = round(stance.share * bar)
        scale = f"{stance.low} [{'-' * mark}o{'-' * (bar - mark)}] {stance.high}"
        parts.append(f"{printable(person)}: {scale} {stance.share:4.0%}  {stance.verdict or 'undecided':9}")
    middle = "  ".join(parts) or f"{arc_lengths(frame.route)[-1]:5.1f} m of route left"
    return f"{time:5.1f} s  {middle}  {frame.command.linear:.2f} m/s  {printable(frame.command.reason)}".rstrip()


def cast_line(run: Run) -> str:
    """Who is who in a replay."""
    robot, parts = run.scenario.robot, []
    for agent in run.scenario.agents:
        track = run.names.get(agent.name)
        if agent is robot and run.closed_loop:
            parts.append(f"a simulated {robot.model.name}")
        elif track is not None:
            named = agent.name if track == agent.name else f"{agent.name} = {printable(track)}"
            parts.append(f"{named} (model {robot.model.name})" if agent is robot else named)
    if run.visits:
        parts.append(f"{_strangers(len(run.visits))} ({listing(run.visits, limit=4)})")
    return f"Robot: {parts[0]}. People: {', '.join(parts[1:]) or 'none'}."


def summary(run: Run) -> str:
    lines = [_meeting_line(meeting, meeting.person) for meeting in run.meetings]
    lines += _crowd_lines(run, run.crowd) if run.crowd else []
    if tracks := {name for tracked in run.tracked for name in tracked}:
        players = tracks & {name for seats in run.seats for name in seats}
        lines.append(f"The robot's tracks of strangers: {len(tracks)}; in the cast at some time: {len(players)}.")
    if run.strangers is None:
        lines.append("People are as the lidar tracked them: whom it missed is not counted, and a track may be nobody.")
    if reasons := Counter(stop.reason for stop in run.stops):
        commonest = "; ".join(f"{reason} ({count}×)" for reason, count in reasons.most_common(3))
        lines.append(f"Stops and escapes: {commonest}{'; and others' * (len(reasons) > 3)}.")
    if not run.closed_loop:
        metrics = measure(run)
        outcome = {True: f" and arrived at {metrics.arrived_at or 0:.1f} s", False: " and did not arrive", None: ""}
        span = f"from {run.times[0]:.1f} to {run.times[-1]:.1f} s"
        lines.append(f"Replayed {span}; the robot moved as recorded{outcome[metrics.success]}.")
    elif run.arrival is None:
        reason = run.reasons[-1]
        lines.append(f"Did not arrive within {run.times[-1] - run.start:.1f} s{f': {reason}' * bool(reason)}.")
    else:
        lines.append(f"Arrived after {run.arrival - run.start:.1f} s.")
    return "\n".join(map(printable, lines))


def _crowd_lines(run: Run, crowd: Meeting) -> list[str]:
    """All of them in one line, and the nearest in another."""
    if len(run.encounters) == 1:
        return [_meeting_line(one, called(one.person)) for one in run.encounters]
    touched = [called(one.person) for one in run.encounters if one.approach.contact]
    contact = {True: f"CONTACT with {listing(touched, 4)}", False: "no contact", None: "a contact may have gone unseen"}
    count = f"{_strangers(len(run.encounters))}, up to {max(map(len, run.places))} at once"
    nearest = next((_meeting_line(one, called(one.person)) for one in run.encounters if one.person == crowd.person), "")
    unknown = "The least distance is unknown: someone may have been nearest unseen."
    return [f"Among {count}: {contact[crowd.approach.contact]}.", f"The nearest: {nearest}" if nearest else unknown]


def _strangers(count: int) -> str:
    return f"{count} stranger{'s' * (count != 1)}"


def _meeting_line(meeting: Meeting, person: str) -> str:
    met, contact = meeting.approach, ": CONTACT" * bool(meeting.approach.contact)
    if met.passes is None:
        return f"The closest approach to {person} was not seen: the pass and the least distance are unknown{contact}."
    if met.least_distance is None:
        return f"Did not meet {person}."
    distance = f"least distance {met.least_distance:.2f} m at {met.closest_at:.1f} s{contact}"
    if met.side is None:
        return f"Did not pass {person}{' where they were nearest' * bool(met.passes)}: {distance}."
    choice = TURNS.get(meeting.decided_leads, f"on {meeting.decided_side}")
    decided = f"decided {choice} at {meeting.decided_at:.1f} s" if meeting.decided_side else "undecided"
    which = f" {met.passes} times; at the nearest" * (met.passes > 1)
    return f"Passed {person}{which}, both keeping {met.side}: {decided}, {distance}."
