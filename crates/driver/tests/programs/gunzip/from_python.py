"""Uses the package's wheel, unpacked in a folder: from_python.py FOLDER"""

import gzip
import importlib
import sys
from collections.abc import Iterator
from random import Random
from unittest import TestCase

sys.path.insert(0, sys.argv[1])
gunzip = importlib.import_module("gunzip")
expect = TestCase()


def parts(file: bytes, piece: int) -> Iterator[bytes]:
    decoder, buffer = gunzip.Gunzip(), bytearray()
    for at in range(0, len(file), piece):
        buffer[:] = file[at : at + piece]
        decoder.feed(buffer)
        # The decoder has its own copy.
        buffer[:] = bytes(len(buffer))
        yield from iter(decoder.read, b"")
    decoder.finish()


data = Random(1).randbytes(20_000) * 100 + bytes(3_000_000)
file = gzip.compress(data) + gzip.compress(b"more")
for piece in [1, 1000, len(file)]:
    # Two decoders in turn share nothing, and each part outlives the window that it came from.
    pairs = list(zip(parts(file, piece), parts(file, piece), strict=True))
    assert all(one == other and len(one) <= 161 * 1024 for one, other in pairs)
    assert b"".join(one for one, _ in pairs) == data + b"more"

assert gunzip.decompress(file, limit=len(data) + 4) == data + b"more"
expect.assertRaises(gunzip.TooLarge, gunzip.decompress, file, limit=len(data) + 3)
expect.assertRaises(gunzip.Truncated, list, parts(file[:-1], 1000))
expect.assertRaises(gunzip.WrongLength, list, parts(file[:-1] + b"\1", 1000))
expect.assertRaises(gunzip.Error, gunzip.decompress, b"plain text", 100)
print("ok")
