"""Writes seeded PNG files into a folder: `good-*` of every kind, and `mutant-*` with right CRCs."""

import random
import struct
import sys
import zlib
from pathlib import Path

CHANNELS = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}
DEPTHS = {0: [1, 2, 4, 8, 16], 2: [8, 16], 3: [1, 2, 4, 8], 4: [8, 16], 6: [8, 16]}
KINDS = [(colour, depth) for colour in DEPTHS for depth in DEPTHS[colour]]
ADAM7 = [
    (0, 0, 8, 8),
    (4, 0, 8, 8),
    (0, 4, 4, 8),
    (2, 0, 4, 4),
    (0, 2, 2, 4),
    (1, 0, 2, 2),
    (0, 1, 1, 2),
]
rng = random.Random(15948)


def rows(width, height, bits, interlaced, common):
    """Any bytes are a row under any filter. Unfiltered rows repeat `common`, the transparent pixel."""
    data = bytearray()
    for left, top, right, down in ADAM7 if interlaced else [(0, 0, 1, 1)]:
        size = (len(range(left, width, right)) * bits + 7) // 8
        for _ in range(top, height, down) if size else []:
            kind, row = rng.randrange(5), bytearray(rng.randbytes(size))
            for at in range(0, size, len(common)) if kind == 0 else []:
                row[at : at + len(common)] = common
                row[at + rng.randrange(len(common))] ^= rng.choice([0, 1])
            data += bytes([kind]) + row
    return data


def image(colour, depth, interlaced, transparent, width, height):
    """Gives the chunks before the data, and the data."""
    bits = CHANNELS[colour] * depth
    chunks = [(b"IHDR", struct.pack(">2I5B", width, height, depth, colour, 0, 0, interlaced))]
    chunks.append((b"gAMA", struct.pack(">I", 70000)))
    common = rng.randbytes((bits + 7) // 8)
    entries = rng.choice([1 << min(depth, 8), rng.randint(1, 256)])
    if colour == 3 or (colour in (2, 6) and rng.random() < 0.3):
        chunks.append((b"PLTE", rng.randbytes(3 * entries)))
    if transparent and colour == 3:
        chunks.append((b"tRNS", rng.randbytes(rng.randint(1, entries))))
    elif transparent:
        samples = [bytes([0, byte % (1 << depth)]) for byte in common]
        chunks.append((b"tRNS", common if depth == 16 else b"".join(samples)))
    return chunks, rows(width, height, bits, interlaced, common)


def with_data(chunks, data):
    packed = zlib.compress(data, rng.choice([0, 1, 9]))
    cuts = sorted(rng.randrange(len(packed)) for _ in range(rng.choice([0, 2, 9])))
    pieces = [packed[a:b] for a, b in zip([0, *cuts], [*cuts, len(packed)], strict=True)]
    return [*chunks, *[(b"IDAT", piece) for piece in pieces], (b"tEXt", b"a\0b"), (b"IEND", b"")]


def file(chunks):
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))
        for name, body in chunks
    )


def damaged(data):
    data, at = bytearray(data), rng.randrange(len(data) + 1)
    data[at : at + rng.choice([1, 1, 1, 0, 3, 999])] = bytes([rng.choice([0, 1, 2, 4, 8, 16, 255])])
    return bytes(data)


def mutant(chunks, data):
    kind = rng.randrange(5)
    chunks = with_data(chunks, damaged(data) if kind == 0 else data)
    at = rng.choice([0, rng.randrange(len(chunks)), rng.randrange(len(chunks))])
    if kind == 1:
        chunks.insert(rng.randrange(len(chunks)), rng.choice([chunks.pop, chunks.__getitem__])(at))
    elif kind > 1:
        chunks[at] = (chunks[at][0], damaged(chunks[at][1]))
    return chunks


def main(folder):
    sizes = {"tiny": (1, 4), "small": (5, 40), "odd": (1, 19)}
    for colour, depth in KINDS:
        for interlaced, transparent in [(0, 0), (0, 1), (1, 0), (1, 1)]:
            kind = (colour, depth, interlaced, transparent)
            name = "-".join(map(str, kind))
            for size, ends in sizes.items():
                parts = image(*kind, rng.randint(*ends), rng.randint(*ends))
                (folder / f"good-{size}-{name}").write_bytes(file(with_data(*parts)))
            for n in range(15):
                (folder / f"mutant-{name}-{n}").write_bytes(file(mutant(*parts)))
    # These outgrow the decoder's window: one in many rows, and one in each row.
    for name, kind in {"high": (2, 8, 1, 1, 333, 401), "wide": (6, 16, 0, 0, 30001, 3)}.items():
        (folder / f"good-{name}").write_bytes(file(with_data(*image(*kind))))
    for name, width, height in [("many-pixels", 8193, 8192), ("long-side", 2**31 - 1, 1)]:
        header = struct.pack(">2I5B", width, height, 8, 6, 0, 0, 0)
        (folder / name).write_bytes(file(with_data([(b"IHDR", header)], b"")))


main(Path(sys.argv[1]))
