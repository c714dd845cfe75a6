"""Telling the user what was left out or adjusted."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from pathlib import Path


def warn(path: Path, text: str) -> None:
    warnings.warn(printable(f"{path}: {text}"), stacklevel=2)


def printable(text: str) -> str:
    """With control characters spelled out, so that a name from a file cannot steer the terminal."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def listing(names: Iterable[str], limit: int = 12) -> str:
    """Names for a message, cut short so that a wide file cannot flood the terminal."""
    names = [printable(name[:60]) for name in names]
    rest = f" and {len(names) - limit} more" if len(names) > limit else ""
    return ", ".join(names[:limit]) + rest
