"""A YAML file whose values know where they stand, so that each complaint names the file, the key and the cause."""

from __future__ import annotations

import json
import math
import os
import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

import yaml

from multinash_ros.basics.arrays import Point
from multinash_ros.basics.errors import InputError
from multinash_ros.basics.files import read_text
from multinash_ros.basics.settings import suggestion

MAX_BYTES = 100_000
MAX_COORDINATE = 10_000.0  # m
_MAX_MERGED = 1000  # keys in one mapping
_REMEDIES = {"'\\t'": "; use spaces, not tabs", "'`'": "; remove the ``` lines around it"}


class _Loader(yaml.SafeLoader):
    """Keeps keys as written, refuses repeated ones, and reads numbers as YAML 1.2 does: 1e-1 is one, 010 is ten."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict:
        seen = set()
        for key, _ in node.value:
            if not isinstance(key, yaml.ScalarNode) or key.value in seen:
                problem = f"the key {key.value!r} is there twice" if key.id == "scalar" else "a key must be a name"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(key.value)
        self.flatten_mapping(node)
        return {key.value: self.construct_object(value, deep=True) for key, value in node.value}

    def flatten_mapping(self, node: yaml.MappingNode) -> None:
        super().flatten_mapping(node)
        if len(node.value) > _MAX_MERGED:  # merges of merges grow exponentially
            problem = f"a mapping has over {_MAX_MERGED} keys; write them out instead of merging with <<"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark)

    def construct_whole_number(self, node: yaml.ScalarNode) -> int | str:
        return int(node.value) if re.fullmatch(r"[-+]?\d{1,18}", node.value) else node.value


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"), list("-+.0123456789")
)
_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.construct_whole_number)


@dataclass(frozen=True)
class Entry:
    value: Any
    file: str
    key: str = ""

    def fail(self, cause: str) -> NoReturn:
        raise InputError(f"{self.file}: {self.key}: {cause}" if self.key else f"{self.file}: {cause}")

    def expected(self, what: str, remedy: str = "") -> NoReturn:
        names = {dict: "a mapping", type(None): "nothing"}
        found = f"a list of {len(self.value)}" if isinstance(self.value, list) else names.get(type(self.value))
        self.fail(f"expected {what}, found {found or repr(self.value)[:60]}{remedy and '; '}{remedy}")

    def named(self) -> dict[str, Entry]:
        if not isinstance(self.value, dict):
            self.expected("a mapping of names to values")
        return {name: Entry(v, self.file, f"{self.key}.{name}".lstrip(".")) for name, v in self.value.items()}

    def fields(self, required: Collection[str], optional: Collection[str] = ()) -> dict[str, Entry]:
        """The entries of a mapping with known keys. An optional key with no value counts as left out."""
        entries = self.named()
        for name, entry in entries.items():
            if name not in required and name not in optional:
                entry.fail(f"unknown key; {suggestion(name, [*required, *optional])}")
        for name in required:
            if name not in entries:
                self.fail(f"the key {name!r} is missing; add it")
        return {name: entry for name, entry in entries.items() if name in required or entry.value is not None}

    def items(self, at_most: int) -> list[Entry]:
        if not isinstance(self.value, list):
            self.expected("a list")
        if len(self.value) > at_most:
            self.fail(f"has {len(self.value)} entries; the limit is {at_most}")
        return [Entry(value, self.file, f"{self.key}[{n}]") for n, value in enumerate(self.value, 1)]

    def number(self, low: float, high: float, remedy: str = "") -> float:
        if isinstance(self.value, bool) or not isinstance(self.value, int | float) or not math.isfinite(self.value):
            self.expected("a finite number", "write it like 0.5, without quotes or a unit")
        if not low <= self.value <= high:
            self.expected(f"a number from {low:g} to {high:g}", remedy)
        return float(self.value)

    def numbers(self, count: int, low: float, high: float, remedy: str = "") -> tuple[float, ...]:
        if not isinstance(self.value, list) or len(self.value) != count:
            self.expected(f"a list of {count} numbers", remedy)
        return tuple(item.number(low, high, remedy) for item in self.items(count))

    def point(self, remedy: str = "write [x, y] in metres") -> Point:
        x, y = self.numbers(2, -MAX_COORDINATE, MAX_COORDINATE, remedy)
        return x, y

    def angle(self) -> float:
        return self.number(-2 * math.pi, 2 * math.pi, "angles are in radians, so 90° is 1.571")

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            self.expected("true or false")
        return self.value

    def text(self) -> str:
        if not isinstance(self.value, str) or not self.value or "\0" in self.value:
            self.expected("text")
        return self.value

    def choice(self, known: Collection[str]) -> str:
        if not isinstance(self.value, str):
            self.expected(f"one of {', '.join(known)}")
        if self.value not in known:
            self.fail(f"{self.value!r} is not known; {suggestion(self.value, known)}")
        return self.value


def as_document(value: Any, origin: str) -> Entry:
    """Python's own values, in which tuples and arrays stand for lists, and paths for text."""

    def plain(other: Any) -> Any:
        return other.tolist() if hasattr(other, "tolist") else os.fspath(other)

    try:
        return Entry(json.loads(json.dumps(value, default=plain)), origin)
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"{origin}: may hold only numbers, text, lists and dicts ({error})") from None


def read_document(path: Path) -> Entry:
    return parse_document(read_text(path, MAX_BYTES), str(path))


def parse_document(text: str, origin: str) -> Entry:
    # Editors and web pages leave no-break spaces and trailing tabs, which YAML would read as text or refuse.
    text = re.sub(r"[ \t]+$", "", text.replace("\u00a0", " "), flags=re.MULTILINE)
    try:
        return Entry(yaml.load(text, _Loader), origin)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        hint = next((remedy for sign, remedy in _REMEDIES.items() if sign in str(error.problem)), "")
        raise InputError(f"{origin}: {line}not valid YAML: {error.problem}{hint}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{origin}: not valid YAML: {str(error).splitlines()[0]}") from None
