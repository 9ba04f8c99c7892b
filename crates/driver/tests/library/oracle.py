"""Prints seeded questions for the program of one module, each with the answer of Python's library
or of coreutils' `factor`."""

import base64
import binascii
import decimal
import hashlib
import io
import math
import random
import re
import struct
import subprocess
import sys
import zlib
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

Cases = Iterator[tuple[str, object]]
rng = random.Random(1)


def integer(*sizes: int) -> int:
    return rng.choice([-1, 1]) * rng.getrandbits(rng.choice(sizes))


def crc32c(data: bytes) -> int:
    crc = 0xFFFFFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0x82F63B78 * (crc & 1)
    return crc ^ 0xFFFFFFFF


def checksum() -> Cases:
    assert crc32c(b"123456789") == 0xE3069283
    pieces = [(rng.randbytes(length), 1) for length in range(1100)]
    for piece, count in [*pieces, (b"\xff", 300_000), (rng.randbytes(997), 150)]:
        data = piece * count
        cut = rng.choice([0, rng.randint(0, len(data))])
        sums = f"{zlib.crc32(data)} {crc32c(data)} {zlib.adler32(data)}"
        yield f"{piece.hex()} {count} {cut}", f"{sums} {hashlib.sha256(data).hexdigest()}"


def utf16(data: bytes, order: str) -> str:
    is_marked = data[:2] in (b"\xfe\xff", b"\xff\xfe")
    try:
        return data.decode("utf-16" if is_marked else f"utf-16-{order}").encode().hex()
    except UnicodeDecodeError:
        return "error"


def encoding() -> Cases:
    for text in ["a", "a===", "aG=", "aGk==", "aG=k", "=", "aGk=aGk=", "aG*k", "aGké"]:
        yield f"from_base64:{text}", "error"
    for _ in range(500):
        data = rng.randbytes(rng.randrange(40))
        plain = base64.b64encode(data).decode()
        url = base64.urlsafe_b64encode(data).decode().rstrip("=")
        yield f"hex:{data.hex()}", data.hex().upper()
        yield f"base64:{data.hex()}", plain
        yield f"url:{data.hex()}", url
        for text in [plain, url, f" {plain[:5]}\t{plain[5:]} "]:
            yield f"from_base64:{text}", data.hex()
        digits = "".join(rng.choices("0123456789abcdefABCDEFg/", k=rng.randrange(6)))
        try:
            yield f"from_hex:{digits}", binascii.unhexlify(digits).hex()
        except binascii.Error:
            yield f"from_hex:{digits}", "error"
        yield f"latin1:{data.hex()}", data.decode("latin-1").encode().hex()
        windows = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in data)
        yield f"windows1252:{data.hex()}", windows.encode().hex()
        codes = "".join(chr(rng.randrange(2 ** rng.choice([7, 11, 16, 20]))) for _ in range(4))
        for order in ["le", "be"]:
            units = (rng.choice(["", "\ufeff"]) + codes).encode(f"utf-16-{order}", "surrogatepass")
            for some in [units, units[: rng.randrange(len(units))], data]:
                yield f"utf16{order}:{some.hex()}", utf16(some, order)
                yield f"utf16be:{some.hex()}", utf16(some, "be")


def bit_fields(data: bytes, widths: bytes, step: int) -> str:
    """The step is -1 where the lowest bit comes first."""
    stream = "".join(f"{byte:08b}"[::step] for byte in data)
    at, values = 0, []
    for width in (width % 57 for width in widths):
        if at + width > len(stream):
            break
        values.append(int("0" + stream[at : at + width][::step], 2))
        at += width
    padded = stream[:at] + "0" * (-at % 8)
    written = bytes(int(padded[i : i + 8][::step], 2) for i in range(0, len(padded), 8))
    more = int(stream[at : at + 3][::step], 2) if at + 3 <= len(stream) else "end_of_input"
    return f"{values} {written.hex()} {len(data) - len(written)} {more}"


def to_leb128(value: int, signed: bool) -> bytes:
    length = max(1, math.ceil((max(value, ~value).bit_length() + signed) / 7))
    return bytes(value >> 7 * i & 0x7F | 0x80 * (i < length - 1) for i in range(length))


def cursor(data: bytes) -> str:
    stream = io.BytesIO(data)

    def take(count: int) -> bytes | None:
        return stream.read(count) if stream.tell() + count <= len(data) else None

    def leb128(signed: bool) -> object:
        rest = data[stream.tell() :][:10]
        length = next((i + 1 for i, byte in enumerate(rest) if byte < 0x80), None)
        if length is None:
            return "overflow_error" if len(rest) == 10 else "end_of_input"
        value = sum((byte & 0x7F) << 7 * i for i, byte in enumerate(rest[:length]))
        value -= signed * (value >> (7 * length - 1) << 7 * length)
        if not 0 <= value + signed * 2**63 < 2**64:
            return "overflow_error"
        take(length)
        return value

    word, triple, byte, pair = take(4), take(3), take(1), take(2)
    fixed = [
        word and int.from_bytes(word, "little"),
        triple and int.from_bytes(triple, "big", signed=True),
        byte and byte[0],
        pair and list(pair),
    ]
    found = [*fixed, leb128(False), leb128(True), stream.tell()]
    return " ".join("end_of_input" if part is None else str(part) for part in found)


def runs(data: bytes, stops: bytes) -> str:
    one_of = re.escape(stops)
    found = re.findall(b"(?=.)([^%b]*)[%b]?([\0-\x7f]*)" % (one_of, one_of), data, re.DOTALL)
    return str([len(part) for pair in found for part in pair])


def pieces(data: bytes, width: int, order: int) -> list[int]:
    held, values = "", []
    for at in range(0, len(data), 3):
        held += "".join(f"{byte:08b}"[::order] for byte in data[at : at + 3])
        values.append(int(held[width : width + 56].ljust(56, "0")[::order], 2))
        if len(held) >= width:
            values.append(int("0" + held[:width][::order], 2))
            held = held[width:]
    return values


def bits() -> Cases:
    for _ in range(600):
        near = bytes(rng.choices([0, 1, 2, 127, 128, 129, 254, 255], k=3 + rng.randrange(40)))
        yield f"runs:{near[3:].hex()}:{near[:3].hex()}", runs(near[3:], near[:3])
        data, widths = rng.randbytes(rng.randrange(30)), rng.randbytes(rng.randrange(9))
        yield f"lsb:{data.hex()}:{widths.hex()}", bit_fields(data, widths, -1)
        yield f"msb:{data.hex()}:{widths.hex()}", bit_fields(data, widths, 1)
        width = rng.choice([0, 3, 12, 24, 41, 56])
        yield (
            f"pieces:{data.hex()}:{width:02x}",
            f"{pieces(data, width, -1)} {pieces(data, width, 1)}",
        )
        unsigned, signed = abs(integer(7, 14, 40, 64)), integer(6, 7, 40, 63)
        both = to_leb128(unsigned, False) + to_leb128(signed, True)
        yield f"leb128:{unsigned}:{signed}", both.hex()
        long = to_leb128(abs(integer(64, 66, 75)), False) + to_leb128(integer(64, 75), True)
        for some in [data, rng.randbytes(10) + both, rng.randbytes(10) + long]:
            yield f"cursor:{some.hex()}:", cursor(some)


def factored(numbers: list[int]) -> list[list[int]]:
    text = " ".join(map(str, numbers))
    lines = subprocess.run(["factor"], input=text, capture_output=True, text=True, check=True)
    rows = (line.split(":") for line in lines.stdout.splitlines())
    found = {int(number): [int(word) for word in factors.split()] for number, factors in rows}
    return [found[number] for number in numbers]


def primes() -> Cases:
    numbers = [*range(1, 200), 2**64 - 1, 2**64 + 1, 4294967291**2, 1031**3, 1031 * 1033]
    numbers += [abs(integer(20, 40, 64)) + 1 for _ in range(1500)]
    numbers += [math.prod(rng.getrandbits(28) + 1 for _ in range(3 + i % 4)) for i in range(40)]
    for number, factors in zip(numbers, factored(numbers), strict=True):
        yield f"factor {number}", factors
    ranges = [(start, end) for start in range(12) for end in range(28)]
    ranges += [(start, start + 500) for start in [65_300, 2**32 - 250, 10**12]] + [(1, 200_001)]
    for start, end in ranges:
        each = factored(list(range(start, end)))
        yield f"between {start} {end}", [factors[0] for factors in each if len(factors) == 1]
    yield "count 0 10000000", 664579


MODES = ["HALF_EVEN", "HALF_UP", "HALF_DOWN", "UP", "DOWN", "CEILING", "FLOOR", "05UP"]
# The decimal mark and the separator of groups.
CONVENTIONS = {
    "plain": (".", ""),
    "english": ".,",
    "german": ",.",
    "french": ",\xa0",
    "swiss": ".'",
}
WRITTEN = {
    "indian;12,34,567.8": "1234567.80",
    "indian;1,234,567": "bad_grouping(at=2)",
    "english;1,23": "bad_grouping(at=2)",
    "english;1234,567": "bad_grouping(at=0)",
    "english;0,123": "bad_grouping(at=0)",
    "english;1.234,50": "not_a_number(at=5)",
    "english;(1.2301)": "too_precise(places=2)",
    "english;1,234,": "not_a_number(at=5)",
    "german;1,234": "too_precise(places=2)",
    "german;1.234": "1234.00",
    "german;12.5": "bad_grouping(at=3)",
    "french;1 234\u202f567,5\xa0": "1234567.50",
    "swiss;1\u2019234": "1234.00",
    "plain;.5": "0.50",
    "plain;5.": "5.00",
    "plain;1.2300": "1.23",
    "plain;": "not_a_number(at=0)",
    "plain;-.": "not_a_number(at=1)",
    "plain;(1": "not_a_number(at=2)",
    "plain;(-1)": "not_a_number(at=1)",
    "plain;-1-": "not_a_number(at=2)",
    "plain;1e3": "not_a_number(at=1)",
    "plain;1,000": "not_a_number(at=1)",
}


def shown(value: Decimal, places: int = 2, mode: str = "DOWN") -> str:
    return f"{value.quantize(Decimal(10) ** -places, f'ROUND_{mode}'):zf}"


def allocated(amount: Decimal, weights: list[int]) -> str:
    if sum(weights) == 0:
        return "bad_weights"
    exact = [Fraction(abs(amount)) * 100 * weight / sum(weights) for weight in weights]
    order = sorted(range(len(weights)), key=lambda i: -(exact[i] % 1))
    favoured = order[: int(sum(share % 1 for share in exact))]
    cents = (Decimal(int(share) + (i in favoured)) for i, share in enumerate(exact))
    return f"[{', '.join(shown(share.copy_sign(amount) / 100) for share in cents)}]"


def decimals() -> Cases:
    decimal.getcontext().prec = 200
    yield from ((f"parse;{text}", answer) for text, answer in WRITTEN.items())
    yield "format;-123456789;indian", "-12,34,56,789.00"
    for _ in range(1200):
        a, b = (Decimal(integer(4, 12, 40, 62, 130) * rng.choice([1, 50])) / 100 for _ in "ab")
        rate = Decimal(integer(3, 16, 70) * rng.choice([1, 2500])) / 10_000
        mode = rng.choice(MODES)
        exact = [*map(shown, [a + b, a - b, -a * 3, abs(a)]), str(a < b).lower(), shown(a, 5)]
        quotient = shown(a / rate, 2, mode) if rate else "none"
        rounded = [shown(a * rate, 2, mode), quotient, shown(a * 7 / -12, 2, mode)]
        answer = " ".join([*exact, *rounded, shown(a, 0, mode)])
        yield f"arithmetic;{a:f};{b:f};{rate:f};{MODES.index(mode)}", answer
        weights = [abs(integer(1, 3, 30)) for _ in range(rng.randrange(1, 6))]
        yield f"allocate;{a:f};{';'.join(map(str, weights))}", allocated(a, weights)
        name, marks = rng.choice(list(CONVENTIONS.items()))
        digits = f"{abs(a):,.2f}".translate({ord("."): marks[0], ord(","): marks[1]})
        yield f"format;{a:f};{name}", "-" * (a < 0) + digits
        negative = ["-{}", "( {} )", "{}-", "\u2212\xa0{}"]
        written = rng.choice(negative if a < 0 else ["{}", "+{}", "\xa0{} "]).format(digits)
        yield f"parse;{name};{written}", shown(a)


def ratio() -> Cases:
    for _ in range(2000):
        a, b = (Fraction(integer(3, 30, 62, 200), abs(integer(3, 30, 62, 200)) + 1) for _ in "ab")
        a *= Fraction(2) ** rng.choice([0, 0, 0, 0, -1060, 1000])
        divided = f"{a / b} {b**-3}" if b else "none"
        try:
            nearest, back = float(a), str(Fraction(float(a)))
        except OverflowError:
            nearest, back = (math.inf if a > 0 else -math.inf), "overflow_error"
        whole = f"{math.floor(a)} {math.ceil(a)} {round(a)}"
        (pattern,) = struct.unpack("<Q", struct.pack("<d", nearest))
        exact = f"{a + b} {a - b} {a * b} {divided} {(a > b) - (a < b)}"
        question = f"{-6 * a.numerator}/{-6 * a.denominator} {b}"
        yield question, f"{exact} {whole} {round(a, 3)} {pattern} {back}"


MODULES = {
    "bits": bits,
    "checksum": checksum,
    "decimal": decimals,
    "encoding": encoding,
    "primes": primes,
    "ratio": ratio,
}

for question, answer in MODULES[sys.argv[1]]():
    sys.stdout.buffer.write(f"{question} => {answer}\n".encode())
