"""What the storage formats share: a raw message, exact reads, and compression."""

from __future__ import annotations

import bz2
import sys
from typing import Any, BinaryIO, NamedTuple

import lz4.frame

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"

_MAX_RECORD = 1 << 30  # bytes; a larger length is damage, and must not be allocated
_DECOMPRESSORS: dict[str, Any] = {
    "bz2": bz2.BZ2Decompressor,
    "lz4": lz4.frame.LZ4FrameDecompressor,
    "zstd": zstd.ZstdDecompressor,
}


class Message(NamedTuple):
    topic: str
    type: str  # as ROS 2 spells it: geometry_msgs/msg/Pose
    encoding: str  # "cdr" or "ros1"
    arrival: int  # ns
    data: bytes


class DamageError(Exception):
    """The file cannot be followed beyond this point."""


def ros2_type(name: str) -> str:
    parts = name.split("/")
    return f"{parts[0]}/msg/{parts[-1]}"


def read_up_to(stream: BinaryIO, size: int) -> bytes:
    if not 0 <= size <= _MAX_RECORD:
        raise DamageError(f"a record claims {size} bytes")
    return stream.read(size)


def read_exactly(stream: BinaryIO, size: int) -> bytes:
    data = read_up_to(stream, size)
    if len(data) < size:
        raise DamageError("it ends early")
    return data


def read_integer(stream: BinaryIO, size: int) -> int:
    return int.from_bytes(read_exactly(stream, size), "little")


def read_sized(stream: BinaryIO) -> bytes:
    """The bytes that follow a 32-bit length."""
    return read_exactly(stream, read_integer(stream, 4))


def read_string(stream: BinaryIO) -> str:
    return read_sized(stream).decode(errors="replace")


def decompress(data: bytes, compression: str) -> bytes:
    """As much as can be had, even if the end of `data` is missing."""
    if compression not in _DECOMPRESSORS:
        raise DamageError(f"the compression {compression[:20]!r} is unknown")
    try:
        return _DECOMPRESSORS[compression]().decompress(data)
    except (OSError, RuntimeError, zstd.ZstdError) as error:
        raise DamageError(f"its {compression} data is invalid") from error


def unpack_zstd(source: BinaryIO, target: BinaryIO) -> bool:
    """Decompress a stream piece by piece, and say whether it was whole."""
    try:
        with zstd.open(source) as packed:
            while piece := packed.read1(1 << 20):
                target.write(piece)
    except (EOFError, zstd.ZstdError):
        return False
    return True
