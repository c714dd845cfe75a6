"""A process and its parent: it does not outlive that, and may be started again by it."""

from __future__ import annotations

import ctypes
import os
import sys
from pathlib import Path

_PR_SET_PDEATHSIG = 1
LATCH = "MULTINASH_LATCH"  # the variable in which a launch names a file that lasts as long as it does


class Latch:
    """Keeps the emergency stop for a planner that is started again."""

    def __init__(self) -> None:
        self._file = Path(os.environ[LATCH]) if LATCH in os.environ else None

    @property
    def engaged(self) -> bool:
        return bool(self._file and self._file.exists())

    def set(self, engaged: bool) -> None:
        if self._file and engaged:
            self._file.touch()
        elif self._file:
            self._file.unlink(missing_ok=True)


def end_with_parent(signal: int) -> None:
    """Have this process sent a signal when its parent ends, even if that is killed outright. Linux only."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal))
