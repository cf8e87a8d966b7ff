"""The bytes of one checkpoint file. The format is set out in docs/clusters.md."""

import hashlib
import json
import math
import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

VERSION = 1

_FIRST_LINE = re.compile(rb"relpoly checkpoint ([1-9][0-9]{0,8})\n")
_DTYPE = re.compile(r"[<|][fiu][1248]")
_CHECKSUM_BYTES = 32


class Piece(NamedTuple):
    """The results numbered ``start .. stop - 1``: lanes along the last axis, or one batch."""

    start: int
    stop: int
    values: NDArray[Any]


class Damaged(Exception):
    """The file is not as it was written."""


class Foreign(Exception):
    """The file may be sound, but it is not for this job or this release."""


def encode(job: str, pieces: list[Piece]) -> bytes:
    arrays = [np.asarray(x.values, x.values.dtype.newbyteorder("<")) for x in pieces]
    entries = [
        {"start": piece.start, "stop": piece.stop, "dtype": array.dtype.str, "shape": array.shape}
        for piece, array in zip(pieces, arrays, strict=True)
    ]
    header = json.dumps({"job": job, "pieces": entries}, separators=(",", ":"))
    lines = f"relpoly checkpoint {VERSION}\n{header}\n".encode()
    body = b"".join([lines, *(array.tobytes() for array in arrays)])
    return body + hashlib.sha256(body).digest()


def decode(job: str, data: bytes) -> list[Piece]:
    """The pieces in a file of ``job``, as read-only views of ``data``."""
    first = _FIRST_LINE.match(data)
    if first is None:
        raise Damaged("its first line is wrong")
    if (version := int(first[1])) > VERSION:
        raise Foreign(f"it has format version {version}, from a later release of relpoly")
    body = memoryview(data)[:-_CHECKSUM_BYTES]
    if hashlib.sha256(body).digest() != data[-_CHECKSUM_BYTES:]:
        raise Damaged("its checksum is wrong")
    try:
        offset = data.index(b"\n", first.end()) + 1
        header = json.loads(data[first.end() : offset])
        if header["job"] != job:
            raise Foreign("it belongs to another problem")
        pieces = []
        for entry in header["pieces"]:
            pieces.append(_piece(entry, body[offset:]))
            offset += pieces[-1].values.nbytes
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError):
        raise Damaged("its header is wrong") from None
    if offset != len(body):
        raise Damaged("its length is wrong")
    return pieces


def _piece(entry: dict[str, Any], data: memoryview) -> Piece:
    start, stop, dtype, shape = entry["start"], entry["stop"], entry["dtype"], entry["shape"]
    whole = all(type(x) is int and x >= 0 for x in (start, stop, *shape))
    if not whole or not _DTYPE.fullmatch(dtype) or stop - start not in (1, *shape[-1:]):
        raise ValueError
    return Piece(start, stop, np.frombuffer(data, dtype, math.prod(shape)).reshape(shape))
