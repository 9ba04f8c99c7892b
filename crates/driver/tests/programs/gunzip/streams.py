"""Writes DEFLATE streams and gzip members that zlib's compressor never would."""

import struct
import zlib
from random import Random

LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]
LENGTH_BITS = [0] * 8 + [n for n in range(1, 6) for _ in range(4)] + [0]
DISTANCE_BITS = [0, 0] + [n for n in range(14) for _ in range(2)]
LENGTH_BASES = [3 + sum(1 << n for n in LENGTH_BITS[:i]) for i in range(28)] + [258]
DISTANCE_BASES = [1 + sum(1 << n for n in DISTANCE_BITS[:i]) for i in range(30)]
FIXED_SYMBOLS = [8] * 144 + [9] * 112 + [7] * 24 + [8] * 8

Code = dict[int, str]


def canonical(lengths: list[int]) -> Code:
    code, value, previous = {}, 0, 0
    for length, symbol in sorted((length, i) for i, length in enumerate(lengths) if length):
        value <<= length - previous
        code[symbol], value, previous = f"{value:0{length}b}", value + 1, length
    return code


def complete_lengths(draw: Random, symbols: list[int], count: int, longest: int) -> list[int]:
    """Splits leaves until there is one for each symbol; half of the time the latest, for long codes."""
    leaves = [1, 1]
    while len(leaves) < len(symbols):
        shallow = [i for i, depth in enumerate(leaves) if depth < longest]
        leaves += 2 * [leaves.pop(draw.choice([shallow[-1], draw.choice(shallow)])) + 1]
    depths = dict(zip(draw.sample(symbols, len(symbols)), leaves, strict=False))
    return [depths.get(symbol, 0) for symbol in range(count)]


class Stream:
    """Bits as text, in the order in which they are read."""

    def __init__(self) -> None:
        self.bits = ""
        self.written = 0

    def put(self, value: int, count: int) -> None:
        self.bits += f"{value:0{count}b}"[::-1][:count]

    def packed(self) -> bytes:
        return int(self.bits[::-1], 2).to_bytes((len(self.bits) + 7) // 8, "little")

    def stored(self, data: bytes, is_last: bool) -> None:
        self.put(is_last, 3)
        self.put(0, -len(self.bits) % 8)
        whole = struct.pack("<HH", len(data), len(data) ^ 0xFFFF) + data
        self.put(int.from_bytes(whole, "little"), 8 * len(whole))
        self.written += len(data)

    def fixed(self, is_last: bool) -> tuple[Code, Code]:
        self.put(is_last | 1 << 1, 3)
        return canonical(FIXED_SYMBOLS), canonical([5] * 32)

    def dynamic(
        self, draw: Random, symbols: list[int], distances: list[int], is_last: bool
    ) -> tuple[Code, Code]:
        self.put(is_last | 2 << 1, 3)
        self.put(len(symbols) - 257 | len(distances) - 1 << 5 | 15 << 10, 14)
        short = complete_lengths(draw, list(range(19)), 19, 7)
        for symbol in LENGTH_ORDER:
            self.put(short[symbol], 3)
        # A run may go on from the one code into the other.
        code, lengths, at = canonical(short), symbols + distances, 0
        while at < len(lengths):
            run = next(
                (n for n, length in enumerate(lengths[at:]) if length != lengths[at]),
                len(lengths) - at,
            )
            ways = [(lengths[at], 1, 0)]
            ways += [(16, 3, 2)] if lengths[at - 1 : at] == [lengths[at]] else []
            ways += [(17, 3, 3), (18, 11, 7)] if lengths[at] == 0 else []
            symbol, least, extra = draw.choice([way for way in ways if way[1] <= run])
            more = min(run - least, (1 << extra) - 1)
            self.bits += code[symbol]
            self.put(more, extra)
            at += least + more
        return canonical(symbols), canonical(distances)

    def match(
        self, codes: tuple[Code, Code], length: tuple[int, int], distance: tuple[int, int]
    ) -> None:
        """Each of the two is the number of a range, and an offset into it."""
        self.bits += codes[0][257 + length[0]]
        self.put(length[1], LENGTH_BITS[length[0]])
        self.bits += codes[1][distance[0]]
        self.put(distance[1], DISTANCE_BITS[distance[0]])
        self.written += LENGTH_BASES[length[0]] + length[1]

    def random_symbols(self, draw: Random, codes: tuple[Code, Code], count: int) -> None:
        """Symbols with long codes are as common as any, and so are the ends of each range."""
        for symbol in draw.choices(
            [own for own in codes[0] if own != 256 and own < 286] or [0], k=count
        ):
            reach = [own for own in codes[1] if own < 30 and DISTANCE_BASES[own] <= self.written]
            if symbol < 256 and symbol in codes[0]:
                self.bits += codes[0][symbol]
                self.written += 1
            elif symbol > 256 and reach:
                back = draw.choice(reach)
                most = min((1 << DISTANCE_BITS[back]) - 1, self.written - DISTANCE_BASES[back])
                length = symbol - 257, near_ends(draw, (1 << LENGTH_BITS[symbol - 257]) - 1)
                self.match(codes, length, (back, near_ends(draw, most)))
        self.bits += codes[0][256]


def near_ends(draw: Random, most: int) -> int:
    return draw.choice([0, most, draw.randint(0, most)])


def random_stream(draw: Random, most_symbols: int) -> bytes:
    stream = Stream()
    for is_last in [False] * draw.randrange(5) + [True]:
        kind = draw.randrange(5)
        if kind == 0:
            stream.stored(draw.randbytes(near_ends(draw, min(0xFFFF, 20 * most_symbols))), is_last)
            continue
        if kind == 1:
            codes = stream.fixed(is_last)
        else:
            counts = draw.randint(257, 286), draw.randint(1, 30)
            symbols = {256, *draw.sample(range(counts[0]), draw.choice([0, 1, 30, counts[0]]))}
            distances = draw.sample(range(counts[1]), near_ends(draw, counts[1]))
            lengths = complete_lengths(draw, sorted(symbols), counts[0], 15)
            codes = stream.dynamic(
                draw, lengths, complete_lengths(draw, distances, counts[1], 15), is_last
            )
        stream.random_symbols(draw, codes, draw.randrange(most_symbols))
    return stream.packed()


def member(body: bytes, data: bytes, flags: int = 0, size: int = 5) -> bytes:
    """With the optional fields that the flags ask for, each of that size."""
    header = bytes([0x1F, 0x8B, 8, flags, 1, 2, 3, 4, 2, 3])
    header += struct.pack("<H", size) + bytes(size) if flags & 4 else b""
    header += b"\xe9" * size + b"\0" if flags & 8 else b""
    header += b"c" * size + b"\0" if flags & 16 else b""
    header += struct.pack("<H", zlib.crc32(header) & 0xFFFF) if flags & 2 else b""
    return header + body + struct.pack("<II", zlib.crc32(data), len(data))
