"""Writes files for the program in `batch`, and what zlib makes of each: cases.py KIND INPUT ANSWERS

An answer has the outcomes that are right, between bars, and then the length and CRC-32 of the
output, unless zlib raised an exception, which loses it.
"""

import struct
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path
from random import Random

from streams import FIXED_SYMBOLS, Stream, member, random_stream

GZIP, ZLIB, RAW = 31, 15, -15
WHOLE = 1 << 30
STRATEGIES = [
    zlib.Z_DEFAULT_STRATEGY,
    zlib.Z_FILTERED,
    zlib.Z_HUFFMAN_ONLY,
    zlib.Z_RLE,
    zlib.Z_FIXED,
]
BAD_CODE = "oversubscribed_code|incomplete_code"

CAUSES = {
    "incorrect header check": "not_gzip|not_zlib",
    "unknown compression method": "unknown_method|not_zlib",
    "invalid window size": "not_zlib",
    "unknown header flags set": "reserved_flags",
    "header crc mismatch": "wrong_header_crc",
    "invalid block type": "bad_block_type",
    "invalid stored block lengths": "bad_stored_length",
    "too many length or distance symbols": "too_many_symbols",
    "invalid code lengths set": BAD_CODE,
    "invalid bit length repeat": "bad_length_repeat",
    "invalid code -- missing end-of-block": "no_end_of_block|unassigned_code",
    "invalid literal/lengths set": BAD_CODE,
    "invalid distances set": BAD_CODE,
    "invalid literal/length code": "bad_symbol|unassigned_code",
    "invalid distance code": "bad_distance_symbol|unassigned_code",
    "invalid distance too far back": "distance_too_far",
    "incorrect data check": "wrong_crc|wrong_adler32",
    "incorrect length check": "wrong_length",
}

# A format, a file, and the size of its pieces.
Case = tuple[int, bytes, int]

draw = Random(1)


def compressed(data: bytes, form: int, level: int = 6, strategy: int = 0, memory: int = 8) -> bytes:
    compressor = zlib.compressobj(level, zlib.DEFLATED, form, memory, strategy)
    return compressor.compress(data) + compressor.flush()


def sample(size: int) -> bytes:
    """Text, noise, few letters of very different frequencies, and repeats of every short period."""
    text, data = Path(__file__).read_bytes(), bytearray()
    while len(data) < size:
        length, start = draw.randrange(size // 30 + 9), draw.randrange(len(text))
        match draw.randrange(4):
            case 0:
                data += text[start : start + length]
            case 1:
                data += draw.randbytes(length // 4)
            case 2:
                data += bytes(draw.getrandbits(16).bit_length() for _ in range(length // 4))
            case _:
                data += (draw.randbytes(draw.randint(1, 40)) * length)[:length]
    return bytes(data[:size])


def wrapped(body: bytes, flags: int = 0, size: int = 5) -> bytes:
    return member(body, zlib.decompress(body, RAW), flags, size)


def some_piece() -> int:
    return draw.choice([1, 7, 100, 4096, WHOLE, WHOLE])


def levels() -> Iterator[Case]:
    for data in [b"", b"a", sample(3000), sample(400_000), bytes(1_000_000)]:
        for level in range(10):
            for strategy in STRATEGIES:
                form = draw.choice([GZIP, ZLIB])
                file = compressed(data, form, level, strategy, draw.randint(1, 9))
                yield (
                    form,
                    file,
                    some_piece() if len(file) < 5000 else draw.choice([333, 65536, WHOLE]),
                )
    compressor, flushed = zlib.compressobj(6, zlib.DEFLATED, GZIP), b""
    for mode in 50 * [zlib.Z_PARTIAL_FLUSH, zlib.Z_SYNC_FLUSH, zlib.Z_FULL_FLUSH, zlib.Z_BLOCK]:
        flushed += compressor.compress(sample(draw.randrange(200))) + compressor.flush(mode)
    yield GZIP, flushed + compressor.flush(), 1


def unusual() -> Iterator[Case]:
    for most_symbols in 150 * [40] + 15 * [3000]:
        yield GZIP, wrapped(random_stream(draw, most_symbols)), some_piece()
    # The longest match at the farthest distance, wherever the window has just moved, and each short one.
    for start in [32768, 32769, 65535]:
        stream = Stream()
        stream.stored(draw.randbytes(start), False)
        codes = stream.fixed(True)
        for _ in range(1500):
            stream.match(codes, draw.choice([(28, 0), (27, 31), (0, 0)]), (29, 8191))
        stream.bits += codes[0][256]
        yield GZIP, wrapped(stream.packed()), WHOLE
    periods = b"".join(
        (draw.randbytes(period) * 300)[: period + n] for period in range(1, 40) for n in range(70)
    )
    yield GZIP, compressed(periods, GZIP, 9), WHOLE

    body = compressed(sample(100), RAW)
    for flags in range(256):
        yield from (
            (GZIP, wrapped(body, flags, size), piece)
            for size, piece in [(0, 1), (9, 1), (9, WHOLE)]
        )
    yield from ((GZIP, wrapped(body, 31, 0xFFFF), piece) for piece in [1, 1000, WHOLE])
    members = [
        wrapped(compressed(sample(size), RAW), draw.randrange(32))
        for size in [50, 0, 200_000, 0, 9]
    ]
    for tail in [b"", b"\0", bytes(600), b"\0\0x", b"\n", b"\x1f", b"\x1f\x9d", b"\0" + members[0]]:
        yield GZIP, b"".join(members) + tail, some_piece()
    yield from (
        (ZLIB, bytes([first, second]) + compressed(b"", ZLIB)[2:], 1)
        for first in range(8, 256, 16)
        for second in range(256)
    )
    yield from invalid()


def invalid() -> Iterator[Case]:
    """Each fault of a block, both where the input ends soon after it and where it does not."""
    first = wrapped(compressed(b"an earlier member", RAW))
    letters = [0] * 97 + [2, 2] + [0] * 157 + [2, 2]
    blocks = [
        (letters, [1], "00 11 0"),
        (letters, [1], "11 0"),
        (letters, [1], "00 11 1"),
        (letters, [0], "00 11 0"),
        (letters, [2], ""),
        (letters, [1, 2], ""),
        (letters, [1, 1, 1], ""),
        (letters, [1] + [0] * 30, ""),
        (letters + [0] * 29, [1], ""),
        (letters + [15], [1], ""),
        (letters[:-1], [1], ""),
        ([1, 1] + [0] * 255, [1], ""),
        ([0] * 256 + [1], [0], "1"),
        ([0] * 256 + [2], [0], "00"),
        (FIXED_SYMBOLS, [], "11000110"),
        (FIXED_SYMBOLS, [], "11000111"),
        (FIXED_SYMBOLS, [], "00110000 0000001 11110"),
        (FIXED_SYMBOLS, [], "00110000 0000001 11111"),
        (FIXED_SYMBOLS, [], "00110000 0000001 00001"),
    ]
    for symbols, distances, bits in blocks:
        stream = Stream()
        if distances:
            stream.dynamic(draw, symbols, distances, True)
        else:
            stream.fixed(True)
        stream.bits += bits.replace(" ", "")
        yield from (
            (GZIP, first + member(stream.packed(), b"")[:-8] + bytes(n), WHOLE) for n in [2, 40]
        )


def small_files() -> Iterator[tuple[int, bytes]]:
    for form in [GZIP, ZLIB]:
        yield form, compressed(sample(100), form, 0)
        yield form, compressed(sample(400), form, 6, zlib.Z_FIXED)
        yield form, compressed(sample(1500), form, 9, 0, 1)
    yield GZIP, b"".join(wrapped(compressed(sample(150), RAW), flags) for flags in [31, 0, 8])
    yield from ((GZIP, wrapped(random_stream(draw, 20))) for _ in range(8))


def truncated() -> Iterator[Case]:
    for form, file in small_files():
        yield from ((form, file[:end], some_piece()) for end in range(len(file)))


def mutated() -> Iterator[Case]:
    for form, file in small_files():
        for _ in range(1000):
            damaged = bytearray(file)
            for _ in range(draw.choice([1, 1, 3])):
                at = draw.randrange(draw.choice([min(len(damaged), 60), len(damaged)]))
                flipped = bytes([damaged[at] ^ 1 << draw.randrange(8)])
                damaged[at : at + 1] = draw.choice(
                    [flipped, flipped, draw.randbytes(draw.randrange(3))]
                )
            yield form, bytes(damaged), draw.choice([5, 100, WHOLE, WHOLE])


def inflate(form: int, file: bytes) -> tuple[str, bytes, bytes]:
    """The outcome of one stream, its output, and the input after it."""
    decoder = zlib.decompressobj(form)
    try:
        output = decoder.decompress(file)
    except zlib.error as error:
        return CAUSES.get(str(error).partition(": ")[2], "needs_dictionary"), b"", b""
    return "()" if decoder.eof else "truncated", output, decoder.unused_data


def answer(form: int, file: bytes) -> str:
    outcome, output, rest = inflate(form, file)
    while form == GZIP and outcome == "()" and rest.startswith(b"\x1f"):
        outcome, more, rest = inflate(form, rest)
        output += more
    if form == GZIP and outcome == "()" and any(rest):
        outcome = "trailing_garbage"
    is_known = outcome in ["()", "truncated", "trailing_garbage"]
    return f"{outcome} {len(output)} {zlib.crc32(output)}" if is_known else outcome


def main(kind: str, inputs: str, answers: str) -> None:
    cases = list({own.__name__: own for own in [levels, unusual, truncated, mutated]}[kind]())
    heads = [
        struct.pack("<cII", b"g" if form == GZIP else b"z", piece, len(file))
        for form, file, piece in cases
    ]
    Path(inputs).write_bytes(
        b"".join(head + case[1] for head, case in zip(heads, cases, strict=True))
    )
    Path(answers).write_text("".join(answer(form, file) + "\n" for form, file, _ in cases))


if __name__ == "__main__":
    main(*sys.argv[1:])
