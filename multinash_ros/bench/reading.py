"""Time and memory for reading a table of a million rows."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from multinash_ros.report.sheets import Row

ROWS = 1_000_000
_TABLES: dict[str, tuple[str, Callable[[int], str]]] = {
    "two bodies in each row": (
        "t,robot_x,robot_y,human_x,human_y",
        lambda k: f"{k / 100:.2f},{k * 3e-3:.5f},{k * 1e-4:.5f},{5 - k * 1e-2:.5f},{1 - k * 1e-4:.5f}",
    ),
    "four bodies by `id`": (
        "t,id,x,y,yaw",
        lambda k: f"{k // 4 / 100:.2f},person{k % 4},{k * 3e-3:.5f},{k % 4:.5f},{k * 1e-7:.5f}",
    ),
}
_READERS = {
    "`read_tracks`": "from multinash_ros.recordings import read_tracks; read_tracks(path)",
    "`csv.reader`, cells only": "import csv, multinash_ros.recordings; list(csv.reader(open(path)))",
}
# A process of its own, timed from before its imports. Unlike ru_maxrss, VmHWM is not inherited from the parent.
_MEASURED = """
import sys, time
began, path = time.process_time(), sys.argv[1]
{}
print(time.process_time() - began, open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def measure(rows: int = ROWS) -> list[Row]:
    results = []
    with TemporaryDirectory() as scratch:
        path = Path(scratch, "table.csv")
        for name, (header, row) in _TABLES.items():
            with path.open("w", encoding="utf-8") as file:
                print(header, file=file)
                file.writelines(row(k) + "\n" for k in range(rows))
            for reader, code in _READERS.items():
                case = {"table": name, "reader": reader, "file MB": path.stat().st_size / 1e6}
                results.append(case | _cost(code, path))
    return results


def _cost(code: str, path: Path) -> Row:
    seconds, kibibytes = subprocess.check_output([sys.executable, "-c", _MEASURED.format(code), path]).split()
    return {"CPU s": float(seconds), "peak MB": int(kibibytes) * 1024 / 1e6}
