"""What the names in a plain table's header mean."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from multinash_ros.recordings.units import PER_SECOND, is_unit, symbol

_BRACKETED_UNIT = re.compile(r"[\[(]([^\])]*)[\])]$")
_WORD = re.compile(r"[^\W\d_]+|\d+|°")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_ROLES = {
    **{prefix + axis: axis for axis in "xyz" for prefix in ("", "t", "p", "pos")},
    **{axis + "pos": axis for axis in "xyz"},
    **{prefix + axis: "q" + axis for axis in "xyzw" for prefix in ("q", "quat")},
    **dict.fromkeys(("yaw", "heading", "theta"), "heading"),
    "w": "w",
}
_TIME_WORDS = {"t", "ts", "time", "times", "timestamp", "timestamps", "stamp", "datetime", "elapsed", "epoch"}
_IDENTITY = re.compile(
    r"(track|agent|object|person|ped|pedestrian|subject|body|marker|robot|child_frame)(_?(id|name))?|id|name|label"
)


@dataclass(frozen=True)
class Column:
    """`Robot_X [mm]` has the role "x", the owner "robot" and the unit "mm"."""

    index: int
    label: str  # in lower case, without the unit
    role: str  # x, y, z, w, qx, qy, qz, qw, heading, or ""
    owner: str
    unit: str  # "" if none is stated


def parse_column(index: int, name: str, unit: str = "") -> Column:
    name = _CAMEL_HUMP.sub("_", name.lstrip("#% ")).lower()
    words = list(_WORD.finditer(name))
    if bracket := _BRACKETED_UNIT.search(name):
        name, unit = name[: bracket.start()], bracket[1]
    elif len(words) > 1 and is_unit(words[-1][0]) and not _names_a_body(words):
        name, unit = name[: words[-1].start()], words[-1][0]
    label = re.sub(r"\s+", "_", name.strip(" _./-"))
    for word in reversed(list(_WORD.finditer(label))):
        if word[0] in _ROLES:
            owner = "_".join(
                filter(None, (part.strip("_./-:") for part in (label[: word.start()], label[word.end() :])))
            )
            return Column(index, label, _ROLES[word[0]], owner, _unit(unit))
    return Column(index, label, "", label, _unit(unit))


def time_column(columns: Sequence[Column]) -> Column | None:
    """The first column called time or the like, else the first with such a word in its name, else one of seconds."""
    others = [column for column in columns if not column.role]
    candidates = (
        [column for column in others if column.label.replace("_", "") in _TIME_WORDS]
        + [column for column in others if _TIME_WORDS.intersection(_WORD.findall(column.label))]
        + [column for column in others if len(column.label) > 2 and symbol(column.label) in PER_SECOND]
    )
    return next(iter(candidates), None)


def fraction_column(columns: Sequence[Column], time: Column) -> Column | None:
    """The nanoseconds beside a column of whole seconds, as ROS keeps them."""
    if (time.unit or symbol(time.label)) != "s":
        return None
    return next((c for c in columns if symbol(c.label) == "ns" or (c.label, c.unit) == (time.label, "ns")), None)


def identity_column(columns: Sequence[Column]) -> Column | None:
    """The column that says whose row it is, in a table whose bodies share columns."""
    candidates = [column for column in columns if _IDENTITY.fullmatch(column.label)]
    return min(candidates, key=lambda column: column.label in ("id", "label"), default=None)


def _names_a_body(words: Sequence[re.Match[str]]) -> bool:
    """Whether the last word is not a unit after all, as in `x_s` or `left_x_foot`."""
    last = words[-1][0]
    return last in ("foot", "feet") or (symbol(last) in PER_SECOND and words[-2][0] in _ROLES)


def _unit(spelling: str) -> str:
    return symbol(spelling.strip("[]()- "))
