"""The messages of a ROS 1 bag, format 2.0."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from multinash_ros.recordings.bags.records import (
    DamageError,
    Message,
    decompress,
    read_integer,
    read_sized,
    read_up_to,
    ros2_type,
)

MAGIC = b"#ROSBAG V2.0\n"

_MESSAGE, _CHUNK, _CONNECTION = b"\x02", b"\x05", b"\x07"
_OPEN_CHUNK = 1 << 26  # bytes read of a chunk that was never closed; the recorder closes one after 768 kB


def messages(path: Path) -> Iterator[Message]:
    connections: dict[bytes, tuple[str, str]] = {}
    with path.open("rb") as file:
        file.seek(len(MAGIC))
        bag_header, _padding = _fields(read_sized(file)), read_sized(file)
        if bag_header["encryptor"]:
            raise DamageError("it is encrypted; run `rosbag decrypt`")
        index = int.from_bytes(bag_header["index_pos"], "little")
        for header, data in _records(file, end=index or path.stat().st_size):
            if header["op"] == _CONNECTION:
                topic, kind = (text.decode(errors="replace") for text in (header["topic"], _fields(data)["type"]))
                connections[header["conn"]] = topic, ros2_type(kind)
            elif header["op"] == _MESSAGE:
                if header["conn"] not in connections:
                    raise DamageError("a message has no connection")
                time = BytesIO(header["time"])
                arrival = read_integer(time, 4) * 10**9 + read_integer(time, 4)
                yield Message(*connections[header["conn"]], "ros1", arrival, data)
    if not index:
        raise DamageError("it was never closed")


def _records(stream: BinaryIO, end: int) -> Iterator[tuple[dict[str, bytes], bytes]]:
    """Header and data of every record, with chunks unpacked."""
    while stream.tell() < end:
        header = _fields(read_sized(stream))
        if not header["op"]:
            raise DamageError("a record has no type")
        if header["op"] != _CHUNK:
            yield header, read_sized(stream)
            continue
        size = read_integer(stream, 4)
        if header["compression"] != b"none":  # otherwise its records simply follow
            content = decompress(read_up_to(stream, size or _OPEN_CHUNK), header["compression"].decode("latin-1"))
            yield from _records(BytesIO(content), len(content))


def _fields(header: bytes) -> dict[str, bytes]:
    """The name=value pairs of a header; a missing one reads as empty."""
    fields: dict[str, bytes] = defaultdict(bytes)
    stream = BytesIO(header)
    while stream.tell() < len(header):
        name, _, value = read_sized(stream).partition(b"=")
        fields[name.decode("latin-1")] = value
    return fields
