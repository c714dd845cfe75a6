"""Telling the user what was left out or adjusted."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from pathlib import Path


def warn(path: Path, text: str) -> None:
    warnings.warn(f"{path}: {text}", stacklevel=2)


def listing(names: Iterable[str], limit: int = 12) -> str:
    """Names for a message, cut short so that a wide file cannot flood the terminal."""
    names = [name[:60] for name in names]
    rest = f" and {len(names) - limit} more" if len(names) > limit else ""
    return ", ".join(names[:limit]) + rest
