"""The messages of an MCAP file."""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from multinash_ros.recordings.bags.records import (
    DamageError,
    Message,
    decompress,
    read_exactly,
    read_integer,
    read_string,
    read_up_to,
    ros2_type,
)

MAGIC = b"\x89MCAP0\r\n"

_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK, _DATA_END = 0x02, 0x03, 0x04, 0x05, 0x06, 0x0F


def messages(path: Path) -> Iterator[Message]:
    types: dict[int, str] = {}
    channels: dict[int, tuple[str, str, str]] = {}
    with path.open("rb") as file:
        file.seek(len(MAGIC))
        for opcode, record in _records(file):
            if opcode == _SCHEMA:
                schema = read_integer(record, 2)
                types[schema] = ros2_type(read_string(record))
            elif opcode == _CHANNEL:
                channel, schema = read_integer(record, 2), read_integer(record, 2)
                topic, encoding = read_string(record), read_string(record)
                channels[channel] = topic, types.get(schema, ""), encoding
            elif opcode == _MESSAGE:
                channel, _sequence, arrival, _published = (read_integer(record, size) for size in (2, 4, 8, 8))
                if channel not in channels:
                    raise DamageError("a message has no channel")
                yield Message(*channels[channel], arrival, record.read())


def _records(file: BinaryIO) -> Iterator[tuple[int, BytesIO]]:
    """Opcode and content of every record of the data section, with chunks unpacked."""
    while (opcode := read_integer(file, 1)) not in (_DATA_END, _FOOTER):
        size = read_integer(file, 8)
        if opcode == 0:
            raise DamageError("it ends in zeros")
        if opcode != _CHUNK:
            yield opcode, BytesIO(read_exactly(file, size))
            continue
        content = _unpacked(BytesIO(read_up_to(file, size)))
        chunk = BytesIO(content)
        while chunk.tell() < len(content):
            yield read_integer(chunk, 1), BytesIO(read_exactly(chunk, read_integer(chunk, 8)))


def _unpacked(chunk: BytesIO) -> bytes:
    _start, _end, size, checksum = (read_integer(chunk, width) for width in (8, 8, 8, 4))
    compression = read_string(chunk)
    content = read_up_to(chunk, read_integer(chunk, 8))
    if compression:
        content = decompress(content, compression)
    if checksum and len(content) == size and zlib.crc32(content) != checksum:
        raise DamageError("a chunk fails its checksum")
    return content
