"""Writes a member with a long name, stored noise, and then zeros: large.py MEBIBYTES_OF_ZEROS FILE"""

import struct
import sys
import zlib
from pathlib import Path
from random import Random

MEBIBYTE = 1 << 20


def flushed(data: bytes, level: int) -> bytes:
    """Whole blocks that refer to nothing before them."""
    compressor = zlib.compressobj(level, zlib.DEFLATED, -15)
    return compressor.compress(data) + compressor.flush(zlib.Z_FULL_FLUSH)


def main(mebibytes: int, file: str) -> None:
    noise = Random(1).randbytes(12 * MEBIBYTE)
    header = bytes([0x1F, 0x8B, 8, 8, 0, 0, 0, 0, 0, 3]) + b"n" * (6 * MEBIBYTE) + b"\0"
    body = flushed(noise, 0) + flushed(bytes(MEBIBYTE), 9) * mebibytes + b"\x03\0"
    # The polynomial is primitive, so 2**32 - 1 zeros leave a CRC as it was.
    crc = zlib.crc32(bytes(mebibytes * MEBIBYTE % (2**32 - 1)), zlib.crc32(noise))
    length = (len(noise) + mebibytes * MEBIBYTE) % 2**32
    Path(file).write_bytes(header + body + struct.pack("<II", crc, length))


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])
