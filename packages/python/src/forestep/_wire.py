"""The bytes between this package and the engine. `services/cli/src/bridge/wire.ts` describes them."""

import os
import struct
from collections.abc import Iterator, Mapping
from typing import IO, Any

import numpy as np
import numpy.typing as npt
import pandas as pd


class Doubles:
    """Marks an array that crosses as one block of doubles, and not as a list."""

    def __init__(self, values: npt.ArrayLike) -> None:
        self.values = values


def _head(tag: bytes, count: int) -> bytes:
    return tag + struct.pack("<I", count)


def encode(value: Any) -> Iterator[bytes | memoryview]:
    """Yields the bytes in pieces, so that only one column is copied at a time."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None:
        yield b"N"
    elif isinstance(value, bool):
        yield b"T" if value else b"F"
    elif isinstance(value, int | float):
        yield b"D" + struct.pack("<d", value)
    elif isinstance(value, str | os.PathLike):
        text = os.fsdecode(value).encode()
        yield _head(b"S", len(text)) + text
    elif isinstance(value, bytes):
        yield _head(b"B", len(value))
        yield value
    elif isinstance(value, Doubles):
        values = np.ascontiguousarray(value.values, dtype="<f8")
        yield _head(b"V", len(values))
        yield values.view("u1").data
    elif isinstance(value, Mapping):
        yield _head(b"M", len(value))
        for name, item in value.items():
            yield from encode(str(name))
            yield from encode(item)
    elif isinstance(value, list | tuple | set | range | np.ndarray | pd.Index):
        yield _head(b"L", len(value))
        for item in value:
            yield from encode(item)
    else:
        raise TypeError(type(value).__name__)


def decode(stream: IO[bytes]) -> Any:
    """Reads one value. It raises EOFError if the stream ends first."""

    def take(length: int) -> bytes:
        data = stream.read(length)
        if len(data) < length:
            raise EOFError
        return data

    tag = take(1)
    if tag in b"NTF":
        return None if tag == b"N" else tag == b"T"
    if tag == b"D":
        return struct.unpack("<d", take(8))[0]
    (count,) = struct.unpack("<i", take(4))
    if tag == b"I":
        return count
    if tag == b"S":
        return take(count).decode()
    if tag == b"B":
        return take(count)
    if tag == b"V":
        return np.frombuffer(take(8 * count), dtype="<f8")
    if tag == b"L":
        return [decode(stream) for _ in range(count)]
    if tag == b"M":
        return {decode(stream): decode(stream) for _ in range(count)}
    raise EOFError
